"""Least-squares dating and the sup-F tests of Baltagi, Kao and Wang (2021), on arrays."""

import math
from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.errors import InputError
from factorbreaks.factors.regimes import regime_bounds, regime_components
from factorbreaks.inference.critical_values.lookup import Limits, largest_of_independent
from factorbreaks.inference.critical_values.simulation import breaks_that_fit
from factorbreaks.inference.hac import Kernel, long_run_covariance
from factorbreaks.methods.factor_moments.dynamic_programme import joint_partitions, split_savings
from factorbreaks.methods.factor_moments.segment_costs import SquaredError
from factorbreaks.methods.factor_moments.selection import (
    SEARCH_FUNCTIONS,
    Positions,
    RegimeTest,
    Search,
)

_SINGULAR = 1e-10


class SingularCovarianceError(InputError):
    """The HAC matrix of the second moments has no inverse."""


@dataclass(frozen=True)
class RegimeStatistic:
    """One regime's term of F(l+1|l), with the number of factors that it rests on."""

    start: int
    end: int
    position: int
    statistic: float
    n_factors: int


def n_moments(n_factors: int) -> int:
    """q, the length of vech(ff′)."""
    return n_factors * (n_factors + 1) // 2


def second_moments(factors: Floats) -> Floats:
    """vech(fₜfₜ′ − I), one row a date."""
    rows, columns = np.triu_indices(factors.shape[1])
    return factors[:, rows] * factors[:, columns] - (rows == columns)


def normalized_moments(factors: Floats, kernel: Kernel, bandwidth: float) -> Floats:
    """Ω̃^(−½) vech(fₜfₜ′ − I), whose plain sums of squares are the SSNE of (8) and (9)."""
    n_obs, n_factors = factors.shape
    if n_moments(n_factors) < n_obs:
        moments = second_moments(factors)
        variances, axes = np.linalg.eigh(long_run_covariance(moments, bandwidth, kernel))
        if variances[0] > _SINGULAR * max(variances[-1], 1.0):
            return moments @ axes / np.sqrt(variances)
    raise SingularCovarianceError(
        f"The HAC matrix is singular: {n_factors} factors have {n_moments(n_factors)} second "
        f"moments, which {n_obs} observations do not determine. Lower n_factors or max_factors, "
        "or use test='likelihood-ratio'."
    )


def trimmed_length(trim: float, n_obs: int) -> int:
    """The least length of a regime: εT rounded up, but leaving room for two regimes."""
    return min(math.ceil(trim * n_obs - 1e-9), n_obs // 2)


@dataclass(frozen=True, eq=False)
class SupFProcedure:
    """The paper's estimates and tests for a panel and its pseudo factors g̃."""

    values: Floats
    factors: Floats
    trim: float
    level: float = 0.05
    kernel: Kernel = "bartlett"
    bandwidth: float | None = None
    threads: int | None = None

    @property
    def min_length(self) -> int:
        return trimmed_length(self.trim, len(self.values))

    @property
    def bandwidths(self) -> tuple[float, float]:
        """For the tests of no break, and for those of l against l + 1 (footnote 15)."""
        if self.bandwidth is not None:
            return self.bandwidth, self.bandwidth
        n_obs = len(self.values)
        later = 2 * n_obs ** (1 / 5)
        return (n_obs ** (1 / 3) if self.kernel == "bartlett" else later), later

    def partitions(self, search: Search, max_breaks: int) -> list[Positions]:
        """The estimates of (5), or of section 3.2, for 0, 1, … breaks."""
        cost = SquaredError(second_moments(self.factors))
        found = SEARCH_FUNCTIONS[search](cost, self.min_length, self._fitting(max_breaks))
        return [partition.positions for partition in found]

    def dating_profile(self) -> tuple[Ints, Floats]:
        """The fall in the sum of squares (4) from one break at each position."""
        return self._savings(second_moments(self.factors))

    def test_profile(self) -> tuple[Ints, Floats]:
        """q·F for one break at each position."""
        return self._savings(normalized_moments(self.factors, self.kernel, self.bandwidths[0]))

    def sup_f(self, max_breaks: int) -> list[float]:
        """q·sup F = (SSNE₀ − min SSNE)/l for l = 1, 2, … breaks."""
        cost = SquaredError(normalized_moments(self.factors, self.kernel, self.bandwidths[0]))
        none, *others = joint_partitions(cost, self.min_length, self._fitting(max_breaks))
        return [(none.cost - other.cost) / len(other.positions) for other in others]

    def limits(self, max_breaks: int) -> Limits:
        """The null distributions of `sup_f`."""
        q = n_moments(self.factors.shape[1])
        return Limits(q, self.trim, self._fitting(max_breaks), self.threads)

    def regime_statistic(self, start: int, end: int) -> RegimeStatistic | None:
        """The fall in SSNE, (10) to (12), from a break in one regime; None if it has no factors."""
        whole = end - start == len(self.values)
        factors = self.factors
        if not whole:
            factors = regime_components(self.values[start:end], factors.shape[1]).factors
        if factors.shape[1] == 0 or end - start < 2:
            return None
        bandwidth = self.bandwidths[0 if whole else 1]
        positions, savings = self._savings(normalized_moments(factors, self.kernel, bandwidth))
        best = savings.argmax()
        return RegimeStatistic(
            start, end, start + int(positions[best]), float(savings[best]), factors.shape[1]
        )

    def regime_statistics(
        self, positions: Positions
    ) -> tuple[list[RegimeStatistic], dict[tuple[int, int], SingularCovarianceError]]:
        """The terms of F(l+1|l), and the regimes (start, end) whose HAC matrix is singular."""
        found, skipped = [], {}
        for start, end in regime_bounds(positions, len(self.values)):
            try:
                found.append(self.regime_statistic(start, end))
            except SingularCovarianceError as error:
                skipped[start, end] = error
        return [regime for regime in found if regime is not None], skipped

    def judge(self, regimes: list[RegimeStatistic]) -> list[RegimeTest]:
        """Compare each term of F(l+1|l) with the law of their largest (Theorem 8)."""
        laws = [
            Limits(n_moments(regime.n_factors), self.trim, 1, self.threads).law("sup-F", 1)
            for regime in regimes
        ]
        return [
            RegimeTest(
                r.start, r.end, r.position, largest_of_independent(r.statistic, laws, self.level)
            )
            for r in regimes
        ]

    def _fitting(self, max_breaks: int) -> int:
        return min(max_breaks, breaks_that_fit(self.trim))

    def _savings(self, moments: Floats) -> tuple[Ints, Floats]:
        n_obs = len(moments)
        return split_savings(SquaredError(moments), 0, n_obs, trimmed_length(self.trim, n_obs))
