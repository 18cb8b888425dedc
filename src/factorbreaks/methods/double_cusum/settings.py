"""The defaults and size limits of `double_cusum`."""

import math

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_between, check_integer, check_memory
from factorbreaks._core.parallel import available_threads
from factorbreaks.inference.window_thresholds import KEPT_BYTES
from factorbreaks.methods.double_cusum.bootstrap import MOST_LAGS

SCALES = 2
"""The two finest Haar scales, as in section 6."""
FEWEST_ROWS = 20
AFFORDABLE_CELLS = 2.5e6
AFFORDABLE_PRODUCTS = 1.5e9
"""With pairs, a hundred series over a year of days stay within both, and take under a minute."""


def checked_spacing(min_spacing: int | None, n_obs: int, lost_rows: int) -> int:
    """`min_spacing` or its default, once `n_obs` less `lost_rows` is known to be enough for it."""
    if min_spacing is None:
        min_spacing = max(6, int(math.log(n_obs) ** 2 / 4))
    check_integer("min_spacing", min_spacing, 1)
    if n_obs < FEWEST_ROWS + lost_rows:
        raise InputError(
            f"double-cusum needs at least {FEWEST_ROWS + lost_rows} observations, and the panel "
            f"has {n_obs}. Use a longer period, and check that time runs down the rows."
        )
    if n_obs - lost_rows < 2 * min_spacing:
        raise InputError(
            f"min_spacing={min_spacing} leaves no date to test among {n_obs} observations. "
            f"Use at most {(n_obs - lost_rows) // 2}."
        )
    return min_spacing


def check_test(level: float, draws: int) -> None:
    """Require enough draws for a p-value as small as `level`."""
    check_between("level", level, 0, 1)
    check_integer("draws", draws, 1)
    if level * (draws + 1) + 1e-9 < 1:
        raise InputError(
            f"draws={draws} is too few for a test at level={level:g}. "
            f"Use at least {math.ceil(1 / level - 1)} draws, or a higher level."
        )


def checked_pairs(
    pairs: bool | None, change: str, n_obs: int, n_series: int, threads: int | None
) -> tuple[bool, list[str]]:
    """Whether pairs are used, and any warning about that, once the panel is known to fit."""
    if change == "mean":
        if pairs:
            raise InputError("pairs=True needs change='covariance'. Add that, or leave pairs out.")
        _check_size(n_obs, n_series, threads, "Use")
        return False, []
    warnings, all_pairs = [], SCALES * n_series * (n_series + 1) // 2
    if pairs is None:
        cells = n_obs * all_pairs
        pairs = cells <= AFFORDABLE_CELLS and cells * min(n_obs, all_pairs) <= AFFORDABLE_PRODUCTS
        if not pairs:
            warnings.append(
                "To save time on this large panel, pairs of series were left out, so a change in "
                "correlations alone is missed. pairs=True includes them."
            )
    if pairs:
        _check_size(n_obs, all_pairs, threads, "Use pairs=False,")
    else:
        _check_size(n_obs, SCALES * n_series, threads, "Use")
    return pairs, warnings


def _check_size(n_obs: int, width: int, threads: int | None, advice: str) -> None:
    """Count the copies of a T × `width` panel and its lagged covariance matrices."""
    copies = 10 + 5 * (threads or available_threads())
    needed = 8 * (copies * n_obs * width + 2 * MOST_LAGS * min(n_obs, width) ** 2) + KEPT_BYTES
    check_memory("double-cusum", needed, f"{advice} fewer series or fewer threads.")
