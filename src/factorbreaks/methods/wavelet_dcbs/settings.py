"""The settings of `wavelet_dcbs` that depend on the panel: their checks and their defaults."""

from math import ceil, isqrt

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_between, check_choice, check_integer, check_memory
from factorbreaks._core.parallel import available_threads
from factorbreaks.factors.number import count_factors
from factorbreaks.methods.wavelet_dcbs.tree import (
    TreeSettings,
    default_depth,
    default_scales,
)
from factorbreaks.search.spacing import default_spacing

FEWEST_OBSERVATIONS = 20
# The most entries of transformed panels that one bootstrap draw goes through by default.
PAIRS_BUDGET, SCREENING_BUDGET = 4.5e7, 2.5e7


def checked_search(
    n_obs: int,
    scales: int | None,
    min_spacing: int | None,
    max_depth: int | None,
    level: float,
    draws: int,
    sequential: bool,
    threads: int | None,
) -> TreeSettings:
    """The search that these arguments ask for, with the paper's rules in place of None."""
    if n_obs < FEWEST_OBSERVATIONS:
        raise InputError(
            f"wavelet-dcbs needs at least {FEWEST_OBSERVATIONS} observations, and the panel has "
            f"{n_obs}. Use a longer sample, with time in the rows."
        )
    check_between("level", level, 0, 1)
    check_integer("draws", draws, 1)
    if draws * level < 1 - 1e-9:
        raise InputError(
            f"{draws} draws cannot test at level {level:g}. Use at least {ceil(1 / level)}."
        )
    check_choice("sequential", sequential, (True, False))
    coarsest = int(np.log2(n_obs)) - 2
    if scales is None:
        scales = coarsest if sequential else default_scales(n_obs)
    check_integer("scales", scales, 1, coarsest)
    if min_spacing is None:
        min_spacing = default_spacing(n_obs)
    check_integer("min_spacing", min_spacing, 1)
    widest = (n_obs - 2 ** (1 if sequential else scales)) // 4
    if min_spacing > widest:
        raise InputError(
            f"min_spacing={min_spacing} leaves nothing to search in {n_obs} observations, since a "
            f"segment must be over four times as long. Use at most {widest}."
        )
    if max_depth is None:
        max_depth = default_depth(n_obs)
    check_integer("max_depth", max_depth, 1)
    return TreeSettings(n_obs, scales, min_spacing, max_depth, level, draws, sequential, threads)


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


def default_candidates(
    eigenvalues: Floats, shape: tuple[int, ...], search: TreeSettings
) -> tuple[list[int], list[str]]:
    """The paper's range, unless it is too slow or would only screen noise; and the warnings."""
    span = factor_range(eigenvalues, shape)
    if count_factors(eigenvalues, shape, "ic3", span[-1]) == 0:
        return [1], [
            "The panel shows no common factor, so one was used and no others were screened: that "
            "would only multiply false alarms. A break may be assigned to either part."
        ]
    count = max(int(SCREENING_BUDGET / _entries(shape[1], search)), 2)
    if count >= len(span):
        return list(span), []
    return [round(float(k)) for k in np.linspace(span[0], span[-1], count)], [
        f"To save time on this large panel, only {count} numbers of factors from {span[0]} to "
        f"{span[-1]} were screened. max_factors={span[-1]} screens them all."
    ]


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
