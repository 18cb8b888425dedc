"""Breaks in the means of a panel, and the series that shift: Cho (2016)."""

from functools import partial
from typing import Literal

import numpy as np

from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.inference.window_thresholds import WindowThresholds
from factorbreaks.methods.double_cusum.bootstrap import (
    paper_calibration,
    paper_depth,
    studentized_calibration,
)
from factorbreaks.methods.double_cusum.findings import Tests, result_of
from factorbreaks.methods.double_cusum.search import WINDOWS, Segmenter, largest_statistic
from factorbreaks.methods.double_cusum.settings import SCALES, Options
from factorbreaks.methods.double_cusum.statistic import double_cusum_weights
from factorbreaks.methods.scaling import working_values
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.results.result import Result
from factorbreaks.search.haar import wavelet_panel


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
        Bootstrap samples, at most 100,000.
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
    options = Options(
        change=change,
        phi=phi,
        pairs=pairs,
        min_spacing=min_spacing,
        level=level,
        draws=draws,
        bootstrap=bootstrap,
        post_process=post_process,
        standardize=standardize,
        seed=seed,
        threads=threads,
    )
    plan = options.plan(data)
    series = working_values(data, standardize)

    with single_threaded_blas():
        # Section 6: a break in covariance is one in the means of Haar transforms.
        values = data.values if change == "mean" else wavelet_panel(series, SCALES, plan.pairs)
        # Equation (8) and section 4.2: scale the series, and fit the bootstrap. The paper does
        # not trim the bootstrap's statistic.
        if bootstrap == "paper":
            calibration, trim = paper_calibration(values, paper_depth(len(values))), 1
        else:
            calibration, trim = studentized_calibration(values, plan.min_spacing), plan.min_spacing
        weights = double_cusum_weights(values.shape[1], phi)
        statistic = partial(largest_statistic, weights=weights, min_spacing=trim)
        rng = np.random.default_rng(seed)
        thresholds = WindowThresholds(
            calibration.sample, values.shape, statistic, draws, rng, threads
        )
        # Section 3.2: binary segmentation.
        segmenter = Segmenter(calibration.scaled, weights, thresholds, level, plan.min_spacing)
        nodes = segmenter.segment()
        # Remark 3.4: test each break again.
        found = [node.decision.position for node in nodes if node.decision.significant]
        window = WINDOWS.get(post_process)
        checks = segmenter.post_process(found, window) if window else {}
        return result_of(data, plan, Tests(calibration, segmenter, nodes, checks))
