"""Checks and defaults for the arguments of `wbs_cov`."""

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_between, check_choice, check_integer, check_memory
from factorbreaks.panel.core import Panel
from factorbreaks.search.spacing import default_spacing

POWERS = {"l1": 1.0, "l2": 2.0, "linf": np.inf}
_FEWEST_OBSERVATIONS = 30
_FEWEST_SERIES_FOR_FACTORS = 10
_MOST_PRODUCTS = 7e8  # pairs × observations; a little over 500 series × 5,000 days
_MOST_CUSUMS = 4e9  # pairs × intervals × observations, in one segment


def check_search(
    intervals: int, max_breaks: int, norm: str, penalty: float | None, look_ahead: bool
) -> None:
    check_integer("intervals", intervals, 0, 100_000)
    check_integer("max_breaks", max_breaks, 1)
    check_choice("norm", norm, POWERS)
    check_choice("look_ahead", look_ahead, (True, False))
    if penalty is not None:
        check_between("penalty", penalty, 0, np.inf)


def chosen_margin(n_obs: int, min_spacing: int | None) -> int:
    if n_obs < _FEWEST_OBSERVATIONS:
        raise InputError(
            f"wbs-cov needs at least {_FEWEST_OBSERVATIONS} observations, and the panel has "
            f"{n_obs}. Use a longer sample, with time in the rows."
        )
    if min_spacing is None:
        return default_spacing(n_obs)
    check_integer("min_spacing", min_spacing, 1, (n_obs - 1) // 4)
    return int(min_spacing)


def uses_factors(panel: Panel, factor_model: bool | None, has_factor_settings: bool) -> bool:
    check_choice("factor_model", factor_model, (True, False, None))
    if factor_model is None:
        return has_factor_settings or panel.n_series >= _FEWEST_SERIES_FOR_FACTORS
    if has_factor_settings and not factor_model:
        raise InputError(
            "n_factors, max_factors, threshold and pairs belong to the factor model. "
            "Leave them out, or drop factor_model=False."
        )
    return bool(factor_model)


def most_factors(panel: Panel, n_factors: int | None, max_factors: int | None) -> int:
    smaller = min(panel.n_obs, panel.n_series)
    if smaller < 2:
        raise InputError("A factor model needs at least 2 series. Set factor_model=False.")
    if n_factors is not None:
        check_integer("n_factors", n_factors, 0, smaller - 1)
    if max_factors is None:
        return min(20, max(smaller // 4, 1))
    check_integer("max_factors", max_factors, 1, smaller - 1)
    return max_factors


def affordable_pairs(
    panel: Panel, pairs: bool | None, intervals: int, warnings: list[str]
) -> tuple[bool, int | None]:
    """Whether to screen all pairs, and how many of them may enter the search of a segment."""
    most_pairs = None
    if pairs is None:
        pairs = panel.n_obs * panel.n_series * (panel.n_series + 1) / 2 <= _MOST_PRODUCTS
        if intervals:
            most_pairs = max(int(_MOST_CUSUMS / (intervals * panel.n_obs)), 100)
        if not pairs:
            warnings.append(
                "The panel is large, so the idiosyncratic search covered the variances alone. "
                "Set pairs=True to add the covariances."
            )
    if pairs:
        check_memory_for_pairs(panel)
    return bool(pairs), most_pairs


def check_memory_for_pairs(panel: Panel) -> None:
    check_memory("wbs-cov", 64.0 * panel.n_series**2, "Use the factor model, with pairs=False.")
