"""Several breaks in the loadings, from the second moments of the pseudo factors."""

from typing import Literal, get_args

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import (
    check_between,
    check_choice,
    check_integer,
    check_memory,
    check_run,
)
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.factors.number import CRITERIA, Criterion, count_factors
from factorbreaks.factors.pca import Components, principal_components
from factorbreaks.factors.regimes import regime_bounds
from factorbreaks.factors.volatility import volatility_warnings
from factorbreaks.inference.hac import KERNELS, Kernel
from factorbreaks.methods.factor_moments.findings import by_likelihood, by_sup_f, untested
from factorbreaks.methods.factor_moments.likelihood import SPARE_ROWS, LikelihoodProcedure
from factorbreaks.methods.factor_moments.selection import SEARCHES, Search, regime_components
from factorbreaks.methods.factor_moments.sup_f import SupFProcedure, trimmed_length
from factorbreaks.panel.core import Panel, PanelLike, as_panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.records import build_result
from factorbreaks.results.result import Result

Test = Literal["likelihood-ratio", "sup-f", "wdmax"]
TESTS: tuple[Test, ...] = get_args(Test)

_MIN_OBSERVATIONS = 20


def factor_moments(
    panel: PanelLike,
    *,
    test: Test = "likelihood-ratio",
    search: Search = "joint",
    n_breaks: int | None = None,
    max_breaks: int = 5,
    n_factors: int | None = None,
    max_factors: int = 12,
    criterion: Criterion = "ic1",
    trim: float = 0.1,
    level: float = 0.05,
    draws: int = 499,
    kernel: Kernel = "bartlett",
    bandwidth: float | None = None,
    standardize: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Result:
    """Find and test several breaks in the factor loadings (Baltagi, Kao and Wang, 2021).

    A factor model whose loadings break is also one with stable loadings and more, "pseudo",
    factors gₜ, whose second moments break at the same dates. So the breaks are sought in the
    first r̃ principal components g̃ₜ of the whole sample. Breaks are added while a test of l
    against l + 1 breaks, run on each regime's own factors, rejects.

    Parameters
    ----------
    panel
        T observations of N stationary series; rows are time.
    test
        ``"likelihood-ratio"`` dates by Gaussian likelihood and tests by permutation; it is not the
        paper's (see Notes). ``"sup-f"`` and ``"wdmax"`` are the paper's rules L̂₁ and L̂₂: dates by
        least squares, and a first test by sup-F for one break or by WDmax, then F(l+1|l).
    search
        ``"joint"`` estimates all dates at once, by dynamic programming; ``"sequential"`` adds one
        at a time.
    n_breaks
        Date exactly this many breaks and test nothing. `test` still chooses the way of dating.
    max_breaks
        The most breaks to look for, and the M of UDmax and WDmax.
    n_factors
        r̃, the number of pseudo factors. By default `criterion` chooses it.
    max_factors
        The most that `criterion` may choose; never over N/2 or T/4.
    criterion
        Bai and Ng's ``"ic1"`` to ``"ic3"`` or ``"pc1"`` to ``"pc3"``, or Ahn and Horenstein's
        ``"er"`` or ``"gr"``. A regime's own number is always that of IC₂, at most r̃.
    trim
        ε, the least length of a regime as a fraction of T. The likelihood ratio also needs r̃ + 5
        observations. F(l+1|l) trims each regime by ε of its own length.
    level
        Of each test of l against l + 1 breaks, over all regimes together.
    draws
        Permutations for the likelihood ratio.
    kernel, bandwidth
        Of the HAC matrix in the paper's tests: ``"bartlett"``, ``"parzen"`` or
        ``"quadratic-spectral"``. The default bandwidth is 2·T^(1/5), except T^(1/3) for Bartlett's
        kernel in the tests of no break.
    standardize
        Give each series mean 0 and variance 1 first.
    seed, threads
        Of the permutations. The result does not depend on `threads`.

    Returns
    -------
    Result
        A break of rank l carries the test of l − 1 against l breaks. ``tables["factors"]`` and
        ``tables["loadings"]`` hold each regime's factor space, and ``tables["pseudo_factors"]``
        g̃ₜ.

    Notes
    -----
    The paper's dates minimise Σ‖vech(g̃ₜg̃ₜ′ − Σ̃_κ)‖², equation (5), where Σ̃_κ is the mean of
    g̃ₜg̃ₜ′ in regime κ. Its sup-F statistic is the fall in that sum, weighted by the inverse of a
    HAC matrix, per break. It is reported here without the division by q = r̃(r̃+1)/2, as in Bai and
    Perron's tables, and judged by the limit of Theorem 6 for that q. Since the HAC matrix is
    estimated under the null, the statistic levels off near T/bandwidth however large the breaks,
    and with many factors it has almost no power.

    The default instead takes the innovations of a VAR fitted to the factors, minimises
    Σ n_κ log det Σ̃_κ over partitions, and compares each regime's largest likelihood ratio with
    those of its innovations permuted in short blocks.

    Neither can tell new loadings from a new variance of the factors (the paper's Remark 3).

    References
    ----------
    Baltagi, Kao and Wang (2021), "Estimating and testing high dimensional factor models with
    multiple structural changes", Journal of Econometrics 220, doi:10.1016/j.jeconom.2020.04.005.
    """
    data = as_panel(panel)
    check_choice("test", test, TESTS)
    check_choice("search", search, SEARCHES)
    check_choice("criterion", criterion, CRITERIA)
    check_choice("kernel", kernel, KERNELS)
    check_choice("standardize", standardize, (True, False))
    check_integer("max_breaks", max_breaks, 1)
    check_integer("max_factors", max_factors, 1)
    check_integer("draws", draws, 1)
    check_between("trim", trim, 0.01, 0.5, closed=True)
    check_between("level", level, 0, 1)
    check_run(seed, threads)
    if n_breaks is not None:
        check_integer("n_breaks", n_breaks, 0)
    if bandwidth is not None:
        check_between("bandwidth", bandwidth, 0, data.n_obs)
    _check_size(data, trim)

    values = standardized(data.values) if standardize else data.values
    with single_threaded_blas():
        factors, warnings = _pseudo_factors(values, n_factors, max_factors, criterion)
        procedure: LikelihoodProcedure | SupFProcedure
        if test == "likelihood-ratio":
            min_length = _likelihood_length(factors, trim, warnings)
            procedure = LikelihoodProcedure(
                values, factors, min_length, level, draws, seed, threads
            )
        else:
            procedure = SupFProcedure(values, factors, trim, level, kernel, bandwidth, threads)
        if n_breaks is not None:
            found = untested(procedure, search, n_breaks)
        elif isinstance(procedure, LikelihoodProcedure):
            found = by_likelihood(procedure, search, max_breaks)
        else:
            found = by_sup_f(procedure, search, max_breaks, start_with_wdmax=test == "wdmax")
        bounds = regime_bounds([one.position for one in found.breaks], data.n_obs)
        regimes = [values[start:end] for start, end in bounds]
        if test == "likelihood-ratio":
            regimes = [regime - regime.mean(axis=0) for regime in regimes]
        spaces = [regime_components(regime, factors.shape[1]) for regime in regimes]
        warnings += volatility_warnings(data, [one.position for one in found.breaks])

    settings = {
        "test": test,
        "search": search,
        "n_breaks": n_breaks,
        "max_breaks": max_breaks,
        "n_factors": factors.shape[1],
        "max_factors": max_factors,
        "criterion": criterion,
        "trim": trim,
        "min_spacing": procedure.min_length,
        "level": level,
        "standardize": standardize,
        **found.settings,
    }
    return build_result(
        "factor-moments",
        data,
        settings,
        found.breaks,
        steps=found.steps,
        profiles=[found.profile],
        regime_factors=[space.factors.shape[1] for space in spaces],
        tables=_factor_tables(data, factors, spaces),
        warnings=[
            *warnings,
            *found.warnings,
            *_shortest_regimes(data, bounds, procedure.min_length),
        ],
    )


def _check_size(data: Panel, trim: float) -> None:
    if data.n_obs < _MIN_OBSERVATIONS or data.n_series < 2:
        raise InputError(
            f"factor-moments needs at least {_MIN_OBSERVATIONS} observations of 2 series, and the "
            f"panel has {data.n_obs} of {data.n_series}. Rows must be time."
        )
    if trimmed_length(trim, data.n_obs) < 2:
        raise InputError(
            f"trim={trim:g} allows regimes of a single observation in a sample of {data.n_obs}. "
            f"Raise it to at least {np.ceil(200 / data.n_obs) / 100:g}."
        )
    needed = 8 * (3 * data.values.size + 4 * min(data.values.shape) ** 2)
    check_memory("factor-moments", needed, "Use fewer series or a shorter period.")


def _pseudo_factors(
    values: Floats, n_factors: int | None, max_factors: int, criterion: Criterion
) -> tuple[Floats, list[str]]:
    """Steps 1 and 2 of section 3.1.1, with any warnings."""
    n_obs, n_series = values.shape
    if n_factors is not None:
        check_integer("n_factors", n_factors, 1, min(values.shape))
        components = principal_components(values, n_factors)
        rank = np.count_nonzero(components.eigenvalues)
        if n_factors > rank:
            raise InputError(f"The panel has rank {rank}, so n_factors can be at most {rank}.")
        return components.factors, []
    most = min(max_factors, n_series // 2, n_obs // 4)
    components = principal_components(values, most)
    count = count_factors(components.eigenvalues, values.shape, criterion, most)
    warnings = []
    if count == 0:
        warnings.append(
            f"{criterion.upper()} finds no common factor, so only the first principal component "
            "was examined. wbs-cov and double-cusum do not need factors."
        )
    elif count == max_factors:
        warnings.append(
            f"{criterion.upper()} chose {count} factors, the most allowed. Breaks that move only "
            "weaker factors are missed: raise max_factors to look for them."
        )
    return components.factors[:, : max(count, 1)], warnings


def _likelihood_length(factors: Floats, trim: float, warnings: list[str]) -> int:
    """The least length of a regime; a warning is appended if `trim` alone does not give it."""
    n_obs, n_factors = factors.shape
    asked, needed = trimmed_length(trim, n_obs), n_factors + SPARE_ROWS
    if 2 * needed > n_obs:
        raise InputError(
            f"Two regimes of {n_factors} factors need {2 * needed} observations, and the panel has "
            f"{n_obs}. Lower n_factors to at most {n_obs // 2 - SPARE_ROWS}."
        )
    if needed > asked:
        warnings.append(
            f"Regimes were kept to at least {needed} observations, which {n_factors} factors need, "
            f"rather than the {asked} of trim={trim:g}."
        )
    return max(asked, needed)


def _shortest_regimes(data: Panel, bounds: list[tuple[int, int]], min_length: int) -> list[str]:
    return [
        f"The regime from {data.labels[start]} to {data.labels[end - 1]} is as short as allowed, "
        "so the trimming may have set its dates. It may hold a shorter episode: try a lower trim."
        for start, end in bounds
        if end - start == min_length
    ]


def _factor_tables(
    data: Panel, pseudo_factors: Floats, spaces: list[Components]
) -> dict[str, pd.DataFrame]:
    """Regimes count from 1, and a regime with fewer factors than another has empty columns."""

    def columns(values: Floats) -> dict[str, Floats]:
        return {f"factor_{k + 1}": column for k, column in enumerate(values.T)}

    factors, loadings, start = [], [], 0
    for regime, space in enumerate(spaces, 1):
        labels = data.labels[start : start + len(space.factors)]
        factors.append({"regime": regime, "label": labels, **columns(space.factors)})
        loadings.append({"regime": regime, "series": data.names, **columns(space.loadings)})
        start += len(labels)
    return {
        "pseudo_factors": pd.DataFrame({"label": data.labels, **columns(pseudo_factors)}),
        "factors": pd.concat(map(pd.DataFrame, factors), ignore_index=True),
        "loadings": pd.concat(map(pd.DataFrame, loadings), ignore_index=True),
    }
