"""The simulation studies: which estimators run on which process, over which grid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from experiments.llf2022 import paper, processes
from experiments.llf2022.log_bcf import find_log_breaks
from factorbreaks.methods.wavelet_dcbs.dates import find_breaks
from factorbreaks.methods.wbs_cov.steps import (
    Tuning,
    common_breaks,
    decompose,
    idiosyncratic_breaks,
)
from factorbreaks.montecarlo import ByScale, Design, Estimator, Sample, grid
from factorbreaks.search.spacing import default_spacing

Outcome = dict[str, Any]


def wbs_cov(sample: Sample, rng: Generator) -> Outcome:
    n_obs = len(sample.values)
    return _search(sample, rng, Tuning(default_spacing(n_obs), 400, np.sqrt(n_obs)))


def both_arms(sample: Sample, rng: Generator) -> list[Outcome]:
    """Section 6.2: ξ is fixed, and the number of factors is estimated or 12."""
    tuning = Tuning(paper.MARGIN, paper.INTERVALS, np.sqrt(len(sample.values)))
    return [
        {"method": method} | _search(sample, rng, tuning, n_factors, paper.THRESHOLD)
        for method, n_factors in (("wbs_cov", None), ("wbs_cov_12", 12))
    ]


def bcf(sample: Sample, rng: Generator, draws: int) -> Outcome:
    return _outcome(*find_breaks(sample.values, draws=draws, seed=int(rng.integers(2**32))))


def bcf_in_logs(sample: Sample, rng: Generator, draws: int) -> Outcome:
    """A reading: BCF on the logarithms of its transforms, at the level 0.01."""
    return _outcome(*find_log_breaks(sample.values, draws, int(rng.integers(2**32))))


def halved_preliminary(sample: Sample, rng: Generator) -> Outcome:
    """A reading: WSBS-Cov with the penalty √n/2 in the search that sets its threshold."""
    n_obs = len(sample.values)
    tuning = Tuning(default_spacing(n_obs), 400, np.sqrt(n_obs))
    factors, residuals = decompose(sample.values, None, 20)
    preliminary = replace(tuning, n_intervals=0, penalty=np.sqrt(n_obs) / 2)
    threshold = idiosyncratic_breaks(residuals, preliminary, rng).threshold
    errors = idiosyncratic_breaks(residuals, tuning, rng, threshold)
    return _outcome(factors.shape[1], [], errors.positions) | {"threshold": threshold}


def variances_only(sample: Sample, rng: Generator) -> Outcome:
    """A reading: WSBS-Cov without the pairs, and with the penalty √n/2."""
    n_obs = len(sample.values)
    tuning = Tuning(default_spacing(n_obs), 400, np.sqrt(n_obs) / 2)
    factors, residuals = decompose(sample.values, None, 20)
    errors = idiosyncratic_breaks(residuals, tuning, rng, pairs=False)
    return _outcome(factors.shape[1], [], errors.positions)


def _search(
    sample: Sample,
    rng: Generator,
    tuning: Tuning,
    n_factors: int | None = None,
    threshold: float | None = None,
) -> Outcome:
    max_factors = min(20, sample.values.shape[1] // 4)
    factors, residuals = decompose(sample.values, n_factors, max_factors)
    common = common_breaks(factors, tuning, rng)
    errors = idiosyncratic_breaks(residuals, tuning, rng, threshold)
    outcome = _outcome(factors.shape[1], common.positions, errors.positions)
    return outcome | {"threshold": errors.threshold}


def _outcome(n_factors: int, common: Sequence[int], idiosyncratic: Sequence[int]) -> Outcome:
    components = ["common"] * len(common) + ["idiosyncratic"] * len(idiosyncratic)
    return {"breaks": [*common, *idiosyncratic], "components": components, "n_factors": n_factors}


WBS_COV = Estimator("wbs_cov", wbs_cov, seconds=0.3)
BCF = Estimator(
    "bcf",
    bcf,
    {"draws": ByScale(smoke=20, quick=60, full=200)},
    seconds=lambda cell, draws: 0.007 * draws,
    replications=ByScale(smoke=2, quick=10, full=300),
)
BCF_IN_LOGS = Estimator(
    "bcf_logs",
    bcf_in_logs,
    {"draws": ByScale(smoke=20, quick=100, full=200)},
    seconds=lambda cell, draws: 0.005 * draws,
    replications=ByScale(smoke=2, quick=2, full=300),
)
HALVED = Estimator("halved", halved_preliminary, seconds=0.2, replications=ByScale(2, 2, 300))
RUNS = ByScale(smoke=2, quick=25, full=300)
CASES = grid(case=range(1, 10))

EXAMPLE_5_1 = Design(
    "example5_1",
    processes.example_5_1,
    grid(rho=(1.0, 0.5, 0.1)),
    [WBS_COV, BCF, HALVED, BCF_IN_LOGS],
    RUNS,
)
EXAMPLE_5_2 = Design("example5_2", processes.example_5_2, CASES, [WBS_COV], RUNS)
EXAMPLE_5_2_SIGNED = Design(
    "example5_2_signed",
    partial(processes.example_5_2, signed=True),
    CASES,
    [WBS_COV, replace(HALVED, replications=ByScale(2, 2, 100))],
    ByScale(smoke=2, quick=10, full=300),
)
EXAMPLE_5_2_COLUMNS = Design(
    "example5_2_columns",
    partial(processes.example_5_2, by_columns=True),
    CASES,
    [Estimator("variances", variances_only, seconds=0.05)],
    ByScale(smoke=2, quick=2, full=300),
)
CALIBRATED = Design(
    "calibrated",
    processes.calibrated,
    [{}],
    [Estimator("wbs_cov", both_arms, seconds=9.0)],
    ByScale(smoke=2, quick=6, full=100),
    calibration="calibration",
)
