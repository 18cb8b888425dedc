"""The simulation studies: size, size-corrected power, several breaks, and Figure 1."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from experiments.cho2016 import processes
from experiments.cho2016.comparators import (
    Jirak,
    enikeeva_harchaoui,
    oracle_threshold,
    sparsified_segmentation,
    sparsified_split,
)
from experiments.cho2016.readings import sustained_split, wide_window_bootstrap
from factorbreaks._core.arrays import Floats, Floats32, Ints
from factorbreaks.inference.window_thresholds import WindowThresholds
from factorbreaks.methods.double_cusum.bootstrap import Scaling, paper_calibration, paper_depth
from factorbreaks.methods.double_cusum.search import (
    Segmenter,
    best_split,
    halfway_window,
    largest_statistic,
)
from factorbreaks.methods.double_cusum.statistic import Phi, double_cusum_weights
from factorbreaks.montecarlo import ByScale, Design, Estimator, Sample, grid
from factorbreaks.montecarlo.design import Cell
from factorbreaks.montecarlo.seeds import stream
from factorbreaks.panel.scaling import standardized

LEVEL = 0.05
MIN_SPACING = 6
"""d_T = 5 dates are left out at either end."""
PHIS: dict[str, Phi] = {"dc_0": 0.0, "dc_half": 0.5, "dc_combined": "combined"}
Outcome = dict[str, Any]
PanelKind = tuple[tuple[str, Any], ...]
"""The noise and the size of a cell's panels, in a form that can key a cache."""
Resample = Callable[[Generator], Floats32]


def bonferroni_level(n_obs: int) -> float:
    """α*/(2^L_T − 1) of section 5.2."""
    return LEVEL / (2 ** paper_depth(n_obs) - 1)


def bootstrap_tests(sample: Sample, rng: Generator, draws: int) -> list[Outcome]:
    """Each test for one break, with the threshold of section 5.1."""
    calibration = paper_calibration(sample.values, depth=1)
    scaled = calibration.scaled
    pairs = _double_cusum_tests(scaled, calibration.sample, rng, draws)
    jirak = Jirak(sample.values, MIN_SPACING)
    pairs["jirak"] = (jirak.statistic, jirak.threshold(rng, draws, LEVEL))
    pairs["eh"] = (enikeeva_harchaoui(scaled, MIN_SPACING, LEVEL), 1.0)
    oracle = _oracle(sample, 1, rng, draws, LEVEL)
    pairs["sbs"] = (sparsified_split(scaled, 0, len(scaled), oracle, MIN_SPACING).largest, oracle)
    return _as_outcomes(pairs)


def rescaled_tests(sample: Sample, rng: Generator, draws: int) -> list[Outcome]:
    """Readings: Jirak's bootstrap on its own scale, and EH on standardised series."""
    jirak = Jirak(sample.values, MIN_SPACING)
    threshold = jirak.threshold(rng, draws, LEVEL, own_scale=True)
    eh = enikeeva_harchaoui(standardized(sample.values), MIN_SPACING, LEVEL, as_printed=False)
    return _as_outcomes({"jirak": (jirak.statistic, threshold), "eh": (eh, 1.0)})


def wide_window_tests(sample: Sample, rng: Generator, draws: int) -> list[Outcome]:
    """A reading: the double CUSUM tests with the lag window of fnets."""
    scaled = Scaling(1).scaled(sample.values)
    resample = wide_window_bootstrap(scaled).sample
    return _as_outcomes(_double_cusum_tests(scaled, resample, rng, draws))


def sustained_test(sample: Sample, rng: Generator, null_panels: int, draws: int) -> Outcome:
    """A reading: SBS for one break as hdbinseg accepts it, at the mean oracle threshold."""
    threshold = _mean_oracle(_panel_of(sample), 1, LEVEL, null_panels, draws)
    scaled = Scaling(1).scaled(sample.values)
    split = sustained_split(scaled, 0, len(scaled), threshold, MIN_SPACING)
    return _found(sample, "sbs", split.largest, split.position, split.series)


def sustained_segmentation(sample: Sample, rng: Generator, null_panels: int, draws: int) -> Outcome:
    """The same reading for section 5.2."""
    depth, level = paper_depth(len(sample.values)), bonferroni_level(len(sample.values))
    threshold = _mean_oracle(_panel_of(sample), depth, level, null_panels, draws)
    scaled = Scaling(depth).scaled(sample.values)
    found = sparsified_segmentation(scaled, threshold, MIN_SPACING, sustained_split)
    return {"method": "sbs", "breaks": found}


def null_statistics(sample: Sample, rng: Generator) -> list[Outcome]:
    outcomes = _statistics(sample, jirak_threshold=np.inf, sbs_threshold=np.inf)
    return [{"method": each["method"], "statistic": each["statistic"]} for each in outcomes]


def size_corrected(sample: Sample, rng: Generator, null_panels: int) -> list[Outcome]:
    """Each test's statistic, date and series; the exhibits apply the critical values."""
    return _statistics(sample, *_series_thresholds(_panel_of(sample), null_panels))


def dated_statistics(sample: Sample, rng: Generator) -> list[Outcome]:
    """Each test's statistic, and its date where that does not depend on a threshold."""
    outcomes = _statistics(sample, jirak_threshold=np.inf, sbs_threshold=np.inf)
    return [
        {"method": each["method"], "statistic": each["statistic"]}
        | ({} if each["method"] in ("eh", "sbs") else {"position": each["position"]})
        for each in outcomes
    ]


def segmentations(sample: Sample, rng: Generator, draws: int) -> list[Outcome]:
    """Section 5.2, with what is left after either window of post-processing."""
    depth, level = paper_depth(len(sample.values)), bonferroni_level(len(sample.values))
    calibration = paper_calibration(sample.values, depth)
    outcomes = []
    for method in ("dc_0", "dc_combined"):
        search = _search(calibration.scaled, calibration.sample, PHIS[method], rng, draws, level)
        found = sorted(n.decision.position for n in search.segment() if n.decision.significant)
        outcome = {"method": method, "breaks": found}
        for name, window in (("halfway", halfway_window), ("whole_way", _whole_way_window)):
            checks = search.post_process(found, window)
            outcome[name] = [at for at in found if checks[at].split.significant]
        outcomes.append(outcome)
    oracle = _oracle(sample, depth, rng, draws, level)
    found = sparsified_segmentation(calibration.scaled, oracle, MIN_SPACING)
    return [*outcomes, {"method": "sbs", "breaks": found}]


def illustration(sample: Sample, rng: Generator) -> Outcome:
    weights = double_cusum_weights(sample.cell["n"], "combined")
    position, _, series = best_split(Scaling(1).scaled(sample.values), weights, 1)
    return _found(sample, "dc_combined", np.nan, position, series)


def _as_outcomes(pairs: dict[str, tuple[float, float]]) -> list[Outcome]:
    return [
        {"method": method, "statistic": statistic, "threshold": threshold}
        for method, (statistic, threshold) in pairs.items()
    ]


def _whole_way_window(before: int, position: int, after: int) -> tuple[int, int]:
    """Remark 3.4 without the halving of d_r."""
    reach = min(position - before, after - position)
    return position - reach, position + reach


def _double_cusum_tests(
    scaled: Floats, resample: Resample, rng: Generator, draws: int
) -> dict[str, tuple[float, float]]:
    pairs = {}
    for method, phi in PHIS.items():
        split = _search(scaled, resample, phi, rng, draws, LEVEL).test(0, len(scaled))
        pairs[method] = (split.statistic, split.threshold)
    return pairs


def _search(
    scaled: Floats, resample: Resample, phi: Phi, rng: Generator, draws: int, level: float
) -> Segmenter:
    weights = double_cusum_weights(scaled.shape[1], phi)
    statistic = partial(largest_statistic, weights=weights, min_spacing=1)
    thresholds = WindowThresholds(resample, scaled.shape, statistic, draws, rng)
    return Segmenter(scaled, weights, thresholds, level, MIN_SPACING)


def _oracle(sample: Sample, depth: int, rng: Generator, draws: int, level: float) -> float:
    errors = sample.extras["errors"] / Scaling(depth).deviations(sample.values)
    return oracle_threshold(errors, rng, draws, level)


def _statistics(sample: Sample, jirak_threshold: float, sbs_threshold: float) -> list[Outcome]:
    scaled, outcomes = Scaling(1).scaled(sample.values), []
    for method, phi in PHIS.items():
        weights = double_cusum_weights(scaled.shape[1], phi)
        position, statistic, series = best_split(scaled, weights, MIN_SPACING)
        outcomes.append(_found(sample, method, statistic, position, series))
    jirak = Jirak(sample.values, MIN_SPACING)
    named = np.flatnonzero(jirak.by_series > jirak_threshold)
    sbs = sparsified_split(scaled, 0, len(scaled), sbs_threshold, MIN_SPACING)
    return [
        *outcomes,
        _found(sample, "jirak", jirak.statistic, jirak.position, named),
        {"method": "eh", "statistic": enikeeva_harchaoui(scaled, MIN_SPACING, LEVEL)},
        _found(sample, "sbs", sbs.largest, sbs.position, sbs.series),
    ]


def _found(sample: Sample, method: str, statistic: float, position: int, series: Ints) -> Outcome:
    shifted = sample.extras["shifted"][0] if sample.breaks else []
    return {
        "method": method,
        "statistic": statistic,
        "position": position,
        "n_shifted": len(shifted),
        "n_named": len(series),
        "n_correct": len(set(series.tolist()).intersection(shifted)),
    }


def _panel_of(sample: Sample) -> PanelKind:
    return tuple((name, sample.cell[name]) for name in ("noise", "rho", "n", "T"))


@cache
def _mean_oracle(cell: PanelKind, depth: int, level: float, null_panels: int, draws: int) -> float:
    """It hardly varies between panels, and a bootstrap of each would cost ten times as much."""
    streams = (stream("oracle", dict(cell), replication) for replication in range(null_panels))
    thresholds = [
        _oracle(processes.no_break(rng, **dict(cell)), depth, rng, draws, level) for rng in streams
    ]
    return float(np.mean(thresholds))


@cache
def _series_thresholds(cell: PanelKind, null_panels: int) -> tuple[float, float]:
    """The critical values of Jirak and SBS, on which their series depend, from NULL's panels."""
    statistics = []
    for replication in range(null_panels):
        values = processes.no_break(stream("null", dict(cell), replication), **dict(cell)).values
        sbs = sparsified_split(Scaling(1).scaled(values), 0, len(values), np.inf, MIN_SPACING)
        statistics.append((Jirak(values, MIN_SPACING).statistic, sbs.largest))
    jirak_value, sbs_value = critical_value(np.transpose(statistics))
    return float(jirak_value), float(sbs_value)


def critical_value(null: Floats) -> Any:
    """The (1 − α)-quantile along the last axis of statistics from panels without a break."""
    return np.quantile(null, 1 - LEVEL, axis=-1)


def _with_noise(cells: list[Cell]) -> ByScale:
    """`cells` under each noise model; at the smoke scale, the first of them under N1 and N2."""
    models = (("N1", 0.2), ("N1", 0.5), ("N2", 0.5), ("N2", 0.9))
    every = [{"noise": noise, "rho": rho, **cell} for noise, rho in models for cell in cells]
    return ByScale(smoke=every[:: 2 * len(cells)], quick=every, full=every)


def _bootstrap_seconds(cell: Cell, draws: int, passes: float) -> float:
    return passes * draws * 1e-8 * cell["n"] * cell["T"]


NULL_PANELS = ByScale(smoke=20, quick=400, full=1000)
RUNS = ByScale(smoke=2, quick=25, full=500)
DRAWS = {"draws": ByScale(smoke=59, quick=100, full=100)}
ORACLE = {"null_panels": ByScale(smoke=1, quick=2, full=20), **DRAWS}
SIGNALS = grid(delta=(0.05, 0.075, 0.1), m=("log_n", "sqrt_n", "0.4n"), eta=("0.1T", "0.5T"))
FIGURE1: list[Cell] = [
    {"noise": "N1", "rho": 0.2, "n": 250, "T": 100, "delta": delta, "m": m, "eta": "0.5T"}
    for m, delta in (("log_n", 0.24), ("0.5n", 0.05))
]

SIZE = Design(
    "size",
    processes.no_break,
    _with_noise(grid(n=(100, 250), T=(100, 250))),
    [
        Estimator("tests", bootstrap_tests, DRAWS, partial(_bootstrap_seconds, passes=3)),
        Estimator("rescaled", rescaled_tests, DRAWS, 0.03, ByScale(2, 3, 500)),
        Estimator(
            "wide_window",
            wide_window_tests,
            DRAWS,
            partial(_bootstrap_seconds, passes=15),
            ByScale(smoke=2, quick=2, full=25),
        ),
    ],
    RUNS,
)
NULL = Design(
    "null",
    processes.no_break,
    _with_noise(grid(n=[250], T=[100])),
    [Estimator("statistics", null_statistics, seconds=0.006)],
    NULL_PANELS,
)
POWER = Design(
    "power",
    processes.one_break,
    _with_noise([{"n": 250, "T": 100, **signal} for signal in SIGNALS]),
    [Estimator("statistics", size_corrected, {"null_panels": NULL_PANELS}, seconds=0.007)],
    ByScale(smoke=2, quick=50, full=500),
)
_OTHER_SIZES = [size for size in grid(n=(100, 250), T=(100, 250)) if size != {"n": 250, "T": 100}]
OTHER_NULL = Design(
    "null_other_sizes",
    processes.no_break,
    _with_noise(_OTHER_SIZES),
    [Estimator("statistics", null_statistics, seconds=0.006)],
    ByScale(smoke=20, quick=20, full=1000),
)
OTHER_POWER = Design(
    "power_other_sizes",
    processes.one_break,
    _with_noise([{**size, **signal} for size in _OTHER_SIZES for signal in SIGNALS]),
    [Estimator("statistics", dated_statistics, seconds=0.006)],
    ByScale(smoke=2, quick=2, full=500),
)
SEVERAL = Design(
    "several",
    processes.three_breaks,
    _with_noise(grid(n=[250], T=[250])),
    [Estimator("segmentation", segmentations, DRAWS, partial(_bootstrap_seconds, passes=7))],
    RUNS,
)
SUSTAINED_POWER = Design(
    "power_sustained",
    processes.one_break,
    POWER.cells,
    [Estimator("sbs", sustained_test, ORACLE, seconds=0.003)],
    ByScale(smoke=2, quick=5, full=500),
)
SUSTAINED_SEVERAL = Design(
    "several_sustained",
    processes.three_breaks,
    SEVERAL.cells,
    [Estimator("sbs", sustained_segmentation, ORACLE, seconds=0.015)],
    ByScale(smoke=2, quick=5, full=500),
)
ILLUSTRATION = Design(
    "illustration",
    processes.one_break,
    ByScale(FIGURE1, FIGURE1, FIGURE1),
    [Estimator("dc_combined", illustration, seconds=0.003)],
    ByScale(smoke=2, quick=100, full=100),
)
