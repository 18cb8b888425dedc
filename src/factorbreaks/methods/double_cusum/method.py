"""Breaks in the means of a panel, and the series that shift: Cho (2016)."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Literal

import numpy as np

from factorbreaks._core.options import check_between, check_choice, check_run
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.inference.hac import bartlett_lags
from factorbreaks.inference.window_thresholds import WindowThresholds
from factorbreaks.methods.double_cusum import settings as rules
from factorbreaks.methods.double_cusum.bootstrap import (
    Calibration,
    paper_calibration,
    paper_depth,
    studentized_calibration,
)
from factorbreaks.methods.double_cusum.search import (
    Check,
    CusumSplit,
    Segmenter,
    halfway_window,
    largest_statistic,
    neighbour_window,
    trimmed_cusums,
)
from factorbreaks.methods.double_cusum.statistic import (
    aggregate,
    double_cusum_weights,
    sorted_moduli,
)
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.records import Break, Profile, Step, build_result
from factorbreaks.results.result import Result
from factorbreaks.search.binary_segmentation import Node
from factorbreaks.search.haar import wavelet_panel

_WINDOWS = {"neighbours": neighbour_window, "paper": halfway_window}


def double_cusum(
    panel: PanelLike,
    *,
    change: Literal["mean", "covariance"] = "mean",
    phi: float | Literal["combined"] = "combined",
    pairs: bool | None = None,
    min_spacing: int | None = None,
    level: float = 0.05,
    draws: int = 100,
    bootstrap: Literal["studentized", "paper"] = "studentized",
    post_process: Literal["neighbours", "paper", "off"] = "neighbours",
    standardize: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Result:
    """Find breaks in the means of a panel, and name the series that shift at each.

    Each series is divided by its flat-top long-run deviation (8). With the moduli of the N CUSUMs
    at a date ordered as a₁ ≥ … ≥ a_N, the double CUSUM statistic (4) is

        D(m) = {m(2N − m)/(2N)}^φ · {(a₁ + … + a_m)/m − (a_{m+1} + … + a_N)/(2N − m)}.

    Its maximum over dates and m tests a segment, dates the break, and gives the number m̂ of series
    behind it (6). Binary segmentation finds further breaks, and each is then tested again.
    Thresholds come from a bootstrap of a generalised dynamic factor model (section 4.2).

    Parameters
    ----------
    panel
        Series that are stationary apart from the breaks, with time in the rows.
    change
        "mean", or "covariance" for breaks in variances, covariances and autocovariances: these
        are breaks in the means of the Haar transforms at the two finest scales (section 6).
    phi
        φ from 0 to 1: 0 suits a shift in a few series, 0.5 one in many. "combined" is
        log(N)·D⁰ + D^½ (section 4.1), for when that is unknown.
    pairs
        With ``change="covariance"``, whether to include every pair of series, N(N + 1) transforms
        in all. By default they are included unless the panel is large, which gives a warning.
    min_spacing
        The fewest observations between two breaks, or a break and an end: the paper's d_T + 1.
        Default max(6, ⌊log²T / 4⌋).
    level
        The level of each test. It is not corrected for the number of tests.
    draws
        Bootstrap samples.
    bootstrap
        "paper" resamples the scaled residuals, as in section 4.2. It raises too many false alarms
        on white noise and far too many on persistent series. "studentized" resamples the centred
        panel, with a lag window fitted to its persistence, and estimates the long-run variances
        again in every sample.
    post_process
        Where each break is tested again: between its "neighbours"; as in the "paper" (Remark 3.4),
        within half the distance to the nearer one, which loses many true breaks; or "off".
    standardize
        Scale the series to unit variance before pairs are formed. Nothing else depends on units.
    seed
        Seed of the bootstrap.
    threads
        Default: all cores. The result does not depend on it.

    Returns
    -------
    Result
        Each break has ``n_shifted`` (m̂), those ``series``, largest CUSUM first, and its ``order``
        (its level in the tree). The component is always "mean". With ``change="covariance"``, m̂
        counts transforms, and ``series`` names each series or pair once.

    Notes
    -----
    m̂ is no consistent estimate of the number of series that shift: φ = 0 tends to name too few
    and φ = 0.5 too many. A Haar transform spans four observations, so the date of a break in
    covariance can be up to three late.

    The R package hdbinseg has the same statistic, but another scaling, a static factor model in
    its bootstrap, and one threshold for all segments.

    References
    ----------
    Cho (2016), Change-point detection in panel data via double CUSUM statistic, Electronic Journal
    of Statistics, doi:10.1214/16-EJS1155.
    """
    data = as_panel(panel)
    check_run(seed, threads)
    check_choice("change", change, ("mean", "covariance"))
    if phi != "combined":
        check_between("phi, unless it is 'combined',", phi, 0, 1, closed=True)
    check_choice("pairs", pairs, (True, False, None))
    check_choice("bootstrap", bootstrap, ("studentized", "paper"))
    check_choice("post_process", post_process, (*_WINDOWS, "off"))
    check_choice("standardize", standardize, (True, False))
    rules.check_test(level, draws)
    lost_rows = 0 if change == "mean" else 2**rules.SCALES - 1
    min_spacing = rules.checked_spacing(min_spacing, data.n_obs, lost_rows)
    pairs, warnings = rules.checked_pairs(pairs, change, data.n_obs, data.n_series, threads)

    with single_threaded_blas():
        values, names = data.values, data.names
        if change == "covariance":
            series = standardized(values) if standardize else values
            values, names = wavelet_panel(series, rules.SCALES, pairs), _wavelet_names(names, pairs)
        if bootstrap == "paper":
            calibration = paper_calibration(values, paper_depth(len(values)))
        else:
            calibration = studentized_calibration(values, min_spacing)
        weights = double_cusum_weights(len(names), phi)
        # Step 4.3 of the paper does not trim the bootstrap statistic.
        statistic = partial(
            largest_statistic,
            weights=weights,
            min_spacing=1 if bootstrap == "paper" else min_spacing,
        )
        rng = np.random.default_rng(seed)
        thresholds = WindowThresholds(
            calibration.sample, values.shape, statistic, draws, rng, threads
        )
        search = Segmenter(calibration.scaled, weights, thresholds, level, min_spacing)
        nodes = search.segment()
        found = [node.decision.position for node in nodes if node.decision.significant]
        checks = {} if post_process == "off" else search.post_process(found, _WINDOWS[post_process])

    if found and not thresholds.exact_lengths:
        warnings.append(
            "To save time on this large panel, a part of the sample takes the threshold of a "
            "segment up to 1.4 times as long, which is slightly higher."
        )
    settings = {
        "change": change,
        "phi": phi,
        "pairs": pairs,
        "min_spacing": min_spacing,
        "level": level,
        "draws": draws,
        "bootstrap": bootstrap,
        "post_process": post_process,
        "standardize": standardize,
        "n_shocks": calibration.n_shocks,
        "n_lags": calibration.n_lags,
        "seed": seed,
    }
    steps = [_step("double CUSUM", n.start, n.end, n.decision, lost_rows) for n in nodes]
    steps += [_step("post-processing", c.start, c.end, c.split, lost_rows) for c in checks.values()]
    return build_result(
        "double-cusum",
        data,
        settings,
        _breaks(nodes, checks, names, lost_rows),
        steps=steps,
        profiles=[_profile(search, nodes[0].decision.threshold, lost_rows)],
        warnings=warnings + (_persistence_warnings(calibration, bootstrap) if found else []),
    )


def _wavelet_names(names: tuple[str, ...], pairs: bool) -> tuple[str, ...]:
    """A name for each column of `wavelet_panel`; the scales share theirs."""
    joined = tuple(f"{one} & {other}" for one, other in combinations(names, 2)) if pairs else ()
    return (names + joined) * rules.SCALES


def _step(test: str, start: int, end: int, split: CusumSplit, lost_rows: int) -> Step:
    rows = (start + lost_rows if start else 0, end + lost_rows, split.position + lost_rows)
    outcome = (split.statistic, split.threshold, split.p_value)
    return Step(test, "mean", *rows, *outcome, split.significant)


def _breaks(
    nodes: Sequence[Node[CusumSplit]],
    checks: Mapping[int, Check],
    names: Sequence[str],
    lost_rows: int,
) -> list[Break]:
    breaks: list[Break] = []
    for node in nodes:
        split = node.decision
        check = checks.get(split.position)
        if split.significant and (check is None or check.split.significant):
            breaks.append(
                Break(
                    split.position + lost_rows,
                    "mean",
                    len(breaks) + 1,
                    split.statistic,
                    split.threshold,
                    split.p_value,
                    series=tuple(dict.fromkeys(names[column] for column in split.series)),
                    details={"n_shifted": len(split.series), "order": node.depth},
                )
            )
    return breaks


def _profile(search: Segmenter, threshold: float, lost_rows: int) -> Profile:
    first, cusums = trimmed_cusums(search.scaled, search.min_spacing)
    statistic = aggregate(sorted_moduli(cusums), search.weights).statistic
    positions = first + lost_rows + np.arange(len(statistic))
    return Profile("double CUSUM", "mean", positions, statistic, threshold)


def _persistence_warnings(calibration: Calibration, bootstrap: str) -> list[str]:
    n_obs, persistence = len(calibration.scaled), calibration.persistence
    wanted = bartlett_lags(persistence, n_obs)
    if wanted <= min(calibration.n_lags, 0.7 * np.sqrt(n_obs)):
        return []
    cure = "Use bootstrap='studentized', or difference" if bootstrap == "paper" else "Difference"
    return [
        f"The series are persistent (the main factor has autocorrelation {persistence:.2f} between "
        f"the breaks), so slow swings can pass for breaks. {cure} the most persistent series."
    ]
