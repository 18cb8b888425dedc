"""The settings of `wavelet_dcbs` that depend on the panel: their checks and their defaults."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks._core.options import (
    check_choice,
    check_draws,
    check_integer,
    check_memory,
    check_run,
)
from factorbreaks._core.parallel import available_threads
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import spectrum
from factorbreaks.methods.wavelet_dcbs.tree import (
    TreeSettings,
    default_depth,
    default_scales,
)
from factorbreaks.results import cautions
from factorbreaks.search.spacing import default_spacing

FEWEST_OBSERVATIONS = 20
# The most entries of transformed panels that one bootstrap draw goes through by default.
PAIRS_BUDGET, SCREENING_BUDGET = 4.5e7, 2.5e7


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `wavelet_dcbs`. None stands for the paper's rule."""

    draws: int
    n_factors: int | None = None
    min_factors: int | None = None
    max_factors: int | None = None
    pairs: bool | None = None
    min_spacing: int | None = None
    max_depth: int | None = None
    level: float = 0.05
    scales: int | None = None
    sequential: bool = False
    cap: bool = False
    standardize: bool = True
    seed: int = 0
    threads: int | None = 1

    def plan(self, values: Floats) -> "Plan":
        """Check the options against a centred panel, and choose what they leave open."""
        n_obs, n_series = values.shape
        check_run(self.seed, self.threads)
        check_choice("pairs", self.pairs, (True, False, None))
        check_choice("cap", self.cap, (True, False))
        search = self.search(n_obs)
        if n_series < 2:
            raise InputError("wavelet-dcbs needs at least 2 series. Add series to the panel.")
        pairs = pairs_affordable(n_series, search) if self.pairs is None else self.pairs
        check_size(n_series, pairs, search)
        eigenvalues = spectrum(values)
        candidates, warnings = self._candidates(eigenvalues, values.shape, search)
        if self.pairs is None and not pairs:
            warnings.append(cautions.pairs_left_out("idiosyncratic correlations"))
        return Plan(
            options=self,
            search=search,
            pairs=pairs,
            candidates=candidates,
            most_in_regime=max(candidates[-1], factor_range(eigenvalues, values.shape)[-1]),
            warnings=warnings,
        )

    def search(self, n_obs: int) -> TreeSettings:
        """How so many observations are segmented."""
        if n_obs < FEWEST_OBSERVATIONS:
            raise InputError(
                f"wavelet-dcbs needs at least {FEWEST_OBSERVATIONS} observations, and the panel "
                f"has {n_obs}. Use a longer sample, with time in the rows."
            )
        check_draws(self.draws, self.level, plain=True)
        check_choice("sequential", self.sequential, (True, False))
        coarsest = int(np.log2(n_obs)) - 2
        usual_scales = coarsest if self.sequential else default_scales(n_obs)
        scales = usual_scales if self.scales is None else self.scales
        check_integer("scales", scales, 1, coarsest)
        spacing = default_spacing(n_obs) if self.min_spacing is None else self.min_spacing
        check_integer("min_spacing", spacing, 1)
        widest = (n_obs - 2 ** (1 if self.sequential else scales)) // 4
        if spacing > widest:
            raise InputError(
                f"min_spacing={spacing} leaves nothing to search in {n_obs} observations, since a "
                f"segment must be over four times as long. Use at most {widest}."
            )
        depth = default_depth(n_obs) if self.max_depth is None else self.max_depth
        check_integer("max_depth", depth, 1)
        return TreeSettings(
            n_obs=n_obs,
            n_scales=scales,
            min_spacing=spacing,
            max_depth=depth,
            level=self.level,
            draws=self.draws,
            sequential=self.sequential,
            threads=self.threads,
        )

    def _candidates(
        self, eigenvalues: Floats, shape: tuple[int, ...], search: TreeSettings
    ) -> tuple[list[int], list[Notice]]:
        has_range = (self.min_factors, self.max_factors) != (None, None)
        if self.n_factors is not None:
            if has_range:
                raise InputError(
                    "Give either n_factors or a range (min_factors, max_factors), not both."
                )
            check_factors("n_factors", self.n_factors, eigenvalues)
            return [int(self.n_factors)], []
        span = factor_range(eigenvalues, shape, self.min_factors, self.max_factors)
        count = count_factors(eigenvalues, shape, "ic3", span[-1])
        if self.min_factors is None and count == span[-1] < np.count_nonzero(eigenvalues):
            return [count], [cautions.factor_ceiling("ic3", count)]
        return (list(span), []) if has_range else _default_candidates(span, count, shape[1], search)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The settings in force for one panel."""

    options: Options
    search: TreeSettings
    pairs: bool
    candidates: Sequence[int]
    """The numbers of factors to screen."""
    most_in_regime: int
    """The ceiling of equation (11)."""
    warnings: Sequence[Notice]


def factor_range(
    eigenvalues: Floats,
    shape: tuple[int, ...],
    min_factors: int | None = None,
    max_factors: int | None = None,
) -> range:
    """Section 4.3: from the choice of IC₃ to max(20, ⌊√min(N, T)⌋), if the panel can bear it."""
    rank = int(np.count_nonzero(eigenvalues))
    for name, value in (("min_factors", min_factors), ("max_factors", max_factors)):
        if value is not None:
            check_factors(name, value, eigenvalues)
    if max_factors is None:
        usual = min(max(20, isqrt(min(shape))), min(shape) // 2, rank)
        max_factors = max(usual, min_factors or 1)
    if min_factors is None:
        min_factors = count_factors(eigenvalues, shape, "ic3", max_factors, min_factors=1)
    if min_factors > max_factors:
        raise InputError(f"min_factors={min_factors} exceeds max_factors={max_factors}. Lower it.")
    return range(min_factors, max_factors + 1)


def check_factors(name: str, value: int, eigenvalues: Floats) -> None:
    """Require no more factors than the panel has dimensions, and fewer than min(N, T)."""
    check_integer(name, value, 1, min(int(np.count_nonzero(eigenvalues)), len(eigenvalues) - 1))


def _default_candidates(
    span: range, by_ic3: int, n_series: int, search: TreeSettings
) -> tuple[list[int], list[Notice]]:
    """The paper's range, unless it is too slow or would only screen noise; and the warnings."""
    if by_ic3 == 0:
        text = (
            "The panel shows no common factor, so one was used and no others were screened: that "
            "would only multiply false alarms. A break may be assigned to either part."
        )
        return [1], [Notice(text, "no-factor", doubt=True)]
    count = max(int(SCREENING_BUDGET / _entries(n_series, search)), 2)
    if count >= len(span):
        return list(span), []
    text = (
        f"To save time on this large panel, only {count} numbers of factors from {span[0]} to "
        f"{span[-1]} were screened. max_factors={span[-1]} screens them all."
    )
    spread = [round(float(k)) for k in np.linspace(span[0], span[-1], count)]
    return spread, [Notice(text, "fewer-screened")]


def pairs_affordable(n_series: int, search: TreeSettings) -> bool:
    return _entries(n_series * (n_series + 1) // 2, search) <= PAIRS_BUDGET


def check_size(n_series: int, pairs: bool, search: TreeSettings) -> None:
    """Each thread holds a few copies of the coefficients, and a few numbers for each column."""
    columns = search.n_scales * (n_series * (n_series + 1) // 2 if pairs else n_series)
    each = 16 * search.n_obs * n_series * search.n_scales + 64 * columns
    way_round = "Use pairs=False, fewer threads or fewer series."
    check_memory("wavelet-dcbs", each * (search.threads or available_threads()), way_round)


def _entries(columns_per_scale: int, search: TreeSettings) -> int:
    return search.n_obs * columns_per_scale * (2 if search.sequential else search.n_scales)
