"""Breaks in a large covariance matrix: Li, Li and Fryzlewicz (2022)."""

import numpy as np
import pandas as pd

from factorbreaks.errors import InputError
from factorbreaks.findings import Component, build_result
from factorbreaks.methods.wbs_cov_findings import (
    PAIR_COLUMNS,
    breaks_of,
    moved_pairs,
    profile_of,
    steps_of,
    warnings_of,
)
from factorbreaks.methods.wbs_cov_steps import (
    Segmentation,
    Tuning,
    common_breaks,
    decompose,
    idiosyncratic_breaks,
)
from factorbreaks.panel.core import Panel, PanelLike, as_panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.parallel import single_threaded_blas
from factorbreaks.result import Result
from factorbreaks.search.wild import default_margin
from factorbreaks.settings import (
    check_between,
    check_choice,
    check_integer,
    check_memory,
    check_run,
)

_POWERS = {"l1": 1.0, "l2": 2.0, "linf": np.inf}
_FEWEST_OBSERVATIONS = 30
_FEWEST_SERIES_FOR_FACTORS = 10
_MOST_PRODUCTS = 7e8  # pairs × observations; a little over 500 series × 5,000 days


def wbs_cov(
    panel: PanelLike,
    *,
    factor_model: bool | None = None,
    n_factors: int | None = None,
    max_factors: int | None = None,
    intervals: int = 400,
    min_spacing: int | None = None,
    max_breaks: int = 20,
    norm: str = "l2",
    penalty: float | None = None,
    look_ahead: bool = True,
    threshold: float | None = None,
    pairs: bool | None = None,
    standardize: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Result:
    """Find breaks in the covariance of a panel's common and idiosyncratic components.

    Principal components split the panel into factors and residuals. The product Zₜ of two factors,
    or of two residuals, has on the rows l, …, u the CUSUM

        C(s) = √((s − l + 1)(u − s)/(u − l + 1)) · (mean of Zₗ…Zₛ − mean of Zₛ₊₁…Zᵤ).

    The candidate break maximises the norm of the CUSUMs over s and over random intervals (WBS-Cov,
    2.10). For residuals each CUSUM is divided by the median absolute deviation of Zₜ₊₁ − Zₜ, and
    only pairs that pass a threshold count (WSBS-Cov, 2.12 and 2.13). Candidates are taken strongest
    first, while the gain (T/2) log(σ̂²(k)/σ̂²(k + 1)) of some product reaches the penalty (4.1).

    Parameters
    ----------
    panel
        T × N, rows in the order of time. At least 30 rows.
    factor_model
        False searches the series themselves with WBS-Cov, as suits a few series; their breaks are
        reported as common. Default: False below 10 series, unless one of its settings is given.
    n_factors
        The number of factors of the whole sample, to which breaks in loadings add. With 0 every
        break is idiosyncratic. Default: chosen by Bai and Ng's IC₂ (2.8).
    max_factors
        The most that IC₂ may choose. Default: 20, or a quarter of min(N, T) if that is less.
    intervals
        The number of random intervals, M. With 0 each segment is its own interval (BS-Cov).
    min_spacing
        Δ: the fewest observations between a break and the next, or an end of the sample. Only
        stretches longer than 4Δ are searched. Default: ⌊min(log²T, T^(6/7)/4)⌋.
    max_breaks
        The most breaks in each component.
    norm
        How CUSUMs are aggregated over pairs: "l1", "l2" or "linf".
    penalty
        The gain that a break must reach; the paper takes √T. Default, for each of the P products:
        max(√T/2, κ (log P + 6)), where κ ≥ 1 measures the persistence of its two series.
    look_ahead
        Keep a candidate that falls short if the mean of its gain and the next one's reaches the
        penalty; that mean is then its statistic. The paper does not, and so can miss both ends of
        a passing episode.
    threshold
        ξ, which the scaled CUSUM of a pair of residuals must pass. Default: the largest CUSUM that
        remains after the breaks of a preliminary BS-Cov are removed.
    pairs
        True searches all variances and covariances of the residuals, False the variances alone.
        Default: True, unless N(N + 1)T/2 is above 7 × 10⁸.
    standardize
        Give each series variance 1 first. Series are always centred.
    seed
        Fixes the random intervals.
    threads
        Default: all cores. The result does not depend on it.

    Returns
    -------
    Result
        A break's `statistic` is its gain and its `threshold` the penalty; the method has no
        p-values. `cusum` is the norm that located it, from `n_pairs` products. `series` names the
        pairs that moved most (a single name is a variance), and ``tables["pairs"]`` gives their
        second moments before and after, and the share of their variation that the break explains.

    Notes
    -----
    The authors' R package BSCOV differs from the paper, which is followed here: it limits the depth
    of the search, has another scale, screens only the pairs that passed in the enclosing segment,
    and shuffles the rows before it computes a threshold. Its penalty is √T/2.

    References
    ----------
    Li, Y.-N., Li, D. and Fryzlewicz, P. (2022). Detection of multiple structural breaks in large
    covariance matrices. Journal of Business & Economic Statistics.
    doi:10.1080/07350015.2022.2076686
    """
    panel = as_panel(panel)
    check_run(seed, threads)
    _check_search(intervals, max_breaks, norm, penalty, look_ahead)
    margin = _margin(panel.n_obs, min_spacing)
    tuning = Tuning(margin, intervals, penalty, max_breaks, _POWERS[norm], threads, look_ahead)
    check_choice("standardize", standardize, (True, False))
    check_choice("pairs", pairs, (True, False, None))
    if threshold is not None:
        check_between("threshold", threshold, 0, np.inf, closed=True)
    factor_settings = (n_factors, max_factors, threshold, pairs)
    factor_model = _uses_factors(panel, factor_model, any(v is not None for v in factor_settings))

    warnings = []
    if factor_model:
        max_factors = _most_factors(panel, n_factors, max_factors)
        if pairs is None:
            pairs = panel.n_obs * panel.n_series * (panel.n_series + 1) / 2 <= _MOST_PRODUCTS
            if not pairs:
                warnings.append(
                    "The panel is large, so the idiosyncratic search covered the variances alone. "
                    "Set pairs=True to add the covariances."
                )
    if pairs or not factor_model:
        check_memory("wbs-cov", 64.0 * panel.n_series**2, "Use the factor model, with pairs=False.")

    values = standardized(panel.values) if standardize else panel.values - panel.values.mean(axis=0)
    rng = np.random.default_rng(seed)
    found: dict[Component, Segmentation] = {}
    with single_threaded_blas():
        if factor_model and max_factors is not None:
            factors, residuals = decompose(values, n_factors, max_factors)
            if n_factors is None and factors.shape[1] == max_factors:
                warnings.append(
                    f"The criterion chose max_factors = {max_factors} factors, the most allowed. "
                    "Raise max_factors, or set n_factors."
                )
            n_factors = factors.shape[1]
            if n_factors:
                found["common"] = common_breaks(factors, tuning, rng)
            found["idiosyncratic"] = idiosyncratic_breaks(
                residuals, tuning, rng, threshold, bool(pairs)
            )
            threshold = found["idiosyncratic"].threshold
        else:
            found["common"] = common_breaks(values, tuning, rng)
        settings: dict[str, object] = {
            "factor_model": factor_model,
            "n_factors": n_factors,
            "max_factors": max_factors,
            "intervals": intervals,
            "min_spacing": tuning.margin,
            "max_breaks": max_breaks,
            "norm": norm,
            "penalty": penalty,
            "look_ahead": look_ahead,
            "threshold": threshold,
            "pairs": pairs,
            "standardize": standardize,
            "seed": seed,
        }
        return _result(panel, settings, found, tuning, warnings)


def _check_search(
    intervals: int, max_breaks: int, norm: str, penalty: float | None, look_ahead: bool
) -> None:
    check_integer("intervals", intervals, 0, 100_000)
    check_integer("max_breaks", max_breaks, 1)
    check_choice("norm", norm, _POWERS)
    check_choice("look_ahead", look_ahead, (True, False))
    if penalty is not None:
        check_between("penalty", penalty, 0, np.inf)


def _margin(n_obs: int, min_spacing: int | None) -> int:
    if n_obs < _FEWEST_OBSERVATIONS:
        raise InputError(
            f"wbs-cov needs at least {_FEWEST_OBSERVATIONS} observations, and the panel has "
            f"{n_obs}. Use a longer sample, with time in the rows."
        )
    if min_spacing is None:
        return default_margin(n_obs)
    check_integer("min_spacing", min_spacing, 1, (n_obs - 1) // 4)
    return int(min_spacing)


def _uses_factors(panel: Panel, factor_model: bool | None, has_factor_settings: bool) -> bool:
    check_choice("factor_model", factor_model, (True, False, None))
    if factor_model is None:
        return has_factor_settings or panel.n_series >= _FEWEST_SERIES_FOR_FACTORS
    if has_factor_settings and not factor_model:
        raise InputError(
            "n_factors, max_factors, threshold and pairs belong to the factor model. "
            "Leave them out, or drop factor_model=False."
        )
    return bool(factor_model)


def _most_factors(panel: Panel, n_factors: int | None, max_factors: int | None) -> int:
    smaller = min(panel.n_obs, panel.n_series)
    if smaller < 2:
        raise InputError("A factor model needs at least 2 series. Set factor_model=False.")
    if n_factors is not None:
        check_integer("n_factors", n_factors, 0, smaller - 1)
    if max_factors is None:
        return min(20, max(smaller // 4, 1))
    check_integer("max_factors", max_factors, 1, smaller - 1)
    return max_factors


def _result(
    panel: Panel,
    settings: dict[str, object],
    found: dict[Component, Segmentation],
    tuning: Tuning,
    warnings: list[str],
) -> Result:
    breaks, steps, profiles, moved = [], [], [], []
    for component, part in found.items():
        of_factors = component == "common" and settings["factor_model"]
        rows = [] if of_factors else moved_pairs(part, component, panel.names)
        moved += rows
        breaks += breaks_of(part, component, rows)
        steps += steps_of(part, component)
        profiles.append(profile_of(part, component, tuning.margin))
        warnings += warnings_of(part, component, tuning.max_breaks)
    return build_result(
        "wbs-cov",
        panel,
        settings,
        breaks,
        steps=steps,
        profiles=profiles,
        tables={"pairs": pd.DataFrame(moved, columns=PAIR_COLUMNS)},
        warnings=warnings,
    )
