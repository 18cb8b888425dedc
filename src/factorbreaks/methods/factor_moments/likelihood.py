"""Likelihood dating and the permutation test that `factor-moments` uses by default, on arrays.

New loadings make the pseudo factors' covariance nearly singular within each regime. A
log-determinant responds to that without bound, where the sup-F statistic levels off.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.parallel import map_threads
from factorbreaks.factors.regimes import regime_bounds, regime_components
from factorbreaks.inference.autoregression import innovations, lag_order
from factorbreaks.inference.judgement import Judgement
from factorbreaks.inference.resampling import block_permutations, judge
from factorbreaks.methods.factor_moments.dynamic_programme import split_savings
from factorbreaks.methods.factor_moments.segment_costs import (
    GaussianDeviance,
    largest_deviance_savings,
)
from factorbreaks.methods.factor_moments.selection import (
    SEARCH_FUNCTIONS,
    Positions,
    RegimeTest,
    Search,
)

SPARE_ROWS = 5
"""A regime has at least this many more observations than there are pseudo factors."""

_BATCH = 100
_TIE = 1e-6


def likelihood_ratios(shocks: Floats, min_length: int) -> tuple[Ints, Floats]:
    """2·log of the Gaussian likelihood ratio for a new covariance at each position."""
    return split_savings(GaussianDeviance(shocks), 0, len(shocks), min_length)


def regime_level(level: float, n_regimes: int) -> float:
    """Šidák's level for each of so many independent tests."""
    return 1 - (1 - level) ** (1 / n_regimes)


@dataclass(frozen=True, eq=False)
class _Evidence:
    position: int
    statistic: float
    null: Floats


@dataclass(frozen=True, eq=False)
class LikelihoodProcedure:
    """The default estimates and tests for a panel and its pseudo factors g̃."""

    values: Floats
    factors: Floats
    min_length: int
    level: float
    draws: int
    seed: int
    threads: int | None = None
    _tested: dict[tuple[int, int], _Evidence | None] = field(default_factory=dict, init=False)

    @cached_property
    def _shocks(self) -> Floats:
        return innovations(self.factors)

    def partitions(self, search: Search, max_breaks: int) -> list[Positions]:
        """The quasi-maximum-likelihood estimates for 0, 1, … breaks."""
        cost = GaussianDeviance(self._shocks)
        found = SEARCH_FUNCTIONS[search](cost, self.min_length, max_breaks)
        levels = GaussianDeviance(self.factors, centred=True)
        reach = lag_order(self.factors)
        return [self._sharpened(partition.positions, levels, reach) for partition in found]

    def dating_profile(self) -> tuple[Ints, Floats]:
        """The likelihood ratio for one break at each position."""
        return likelihood_ratios(self._shocks, self.min_length)

    def test_regimes(self, positions: Positions) -> list[RegimeTest]:
        """Test for one more break in each regime that has room for one."""
        bounds = regime_bounds(positions, len(self.values))
        for regime in bounds:
            if regime not in self._tested:
                self._tested[regime] = self._evidence(*regime)
        found = {regime: known for regime in bounds if (known := self._tested[regime])}
        return [
            RegimeTest(*regime, evidence.position, self._judgement(evidence, len(found)))
            for regime, evidence in found.items()
        ]

    def _evidence(self, start: int, end: int) -> _Evidence | None:
        regime = self.values[start:end]
        if len(regime) < 2 * self.min_length or not np.ptp(regime, axis=0).any():
            return None
        shocks = self._shocks
        if len(regime) < len(self.values):
            own = regime_components(regime - regime.mean(axis=0), self.factors.shape[1], 1)
            shocks = innovations(own.factors)

        def largest_ratios(first_draw: int) -> Floats:
            rng = np.random.default_rng([self.seed, start, end, first_draw])
            orders = block_permutations(len(shocks), min(_BATCH, self.draws - first_draw), rng)
            return largest_deviance_savings(shocks, orders, self.min_length)

        batches = range(0, self.draws, _BATCH)
        null = np.concatenate(list(map_threads(largest_ratios, batches, self.threads, "Permuting")))
        positions, ratios = likelihood_ratios(shocks, self.min_length)
        return _Evidence(start + int(positions[ratios.argmax()]), float(ratios.max()), null)

    def _judgement(self, evidence: _Evidence, n_regimes: int) -> Judgement:
        # A permutation that keeps the best split ties with the sample, whatever the rounding.
        alone = judge(evidence.null + _TIE, evidence.statistic, regime_level(self.level, n_regimes))
        return replace(alone, p_value=1 - (1 - alone.p_value) ** n_regimes)

    def _sharpened(self, positions: Positions, levels: GaussianDeviance, reach: int) -> Positions:
        """Let the factors themselves move each break by up to `reach` observations.

        The first innovations after a break mix both regimes, so they cannot place it exactly.
        """
        bounds = [0, *positions, len(self.values)]
        for index in range(1, len(bounds) - 1):
            splits, savings = split_savings(
                levels, bounds[index - 1], bounds[index + 1], self.min_length
            )
            near = np.abs(splits - bounds[index]) <= reach
            bounds[index] = int(splits[near][savings[near].argmax()])
        return tuple(bounds[1:-1])
