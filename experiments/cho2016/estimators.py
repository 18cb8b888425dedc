"""What the studies run on one panel: the tests of section 5, as written and under readings."""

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
from experiments.cho2016.readings import HIGHER_FLOOR, sustained_split, wide_window_bootstrap
from factorbreaks._core.arrays import Floats, Floats32, Ints
from factorbreaks.inference.flat_top import tree_residuals
from factorbreaks.inference.gdfm_bootstrap import GdfmBootstrap
from factorbreaks.inference.window_thresholds import WindowThresholds
from factorbreaks.methods.double_cusum.bootstrap import Scaling, paper_calibration, paper_depth
from factorbreaks.methods.double_cusum.search import (
    Segmenter,
    best_split,
    halfway_window,
    largest_statistic,
)
from factorbreaks.methods.double_cusum.statistic import Phi, double_cusum_weights
from factorbreaks.montecarlo import Sample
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


def higher_floor_tests(sample: Sample, rng: Generator, draws: int) -> list[Outcome]:
    """A reading: the double CUSUM tests and EH, with σ̂² no less than c(0)."""
    scaled = HIGHER_FLOOR.scaled(sample.values)
    resample = GdfmBootstrap(tree_residuals(scaled, 1)).sample
    pairs = _double_cusum_tests(scaled, resample, rng, draws)
    return _as_outcomes(pairs | {"eh": (enikeeva_harchaoui(scaled, MIN_SPACING, LEVEL), 1.0)})


def higher_floor_statistics(sample: Sample, rng: Generator) -> list[Outcome]:
    """The same reading for the double CUSUM in Tables 3 and 4."""
    return _double_cusum_splits(sample, HIGHER_FLOOR.scaled(sample.values))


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


def _double_cusum_splits(sample: Sample, scaled: Floats) -> list[Outcome]:
    outcomes = []
    for method, phi in PHIS.items():
        weights = double_cusum_weights(scaled.shape[1], phi)
        position, statistic, series = best_split(scaled, weights, MIN_SPACING)
        outcomes.append(_found(sample, method, statistic, position, series))
    return outcomes


def _statistics(sample: Sample, jirak_threshold: float, sbs_threshold: float) -> list[Outcome]:
    scaled = Scaling(1).scaled(sample.values)
    jirak = Jirak(sample.values, MIN_SPACING)
    named = np.flatnonzero(jirak.by_series > jirak_threshold)
    sbs = sparsified_split(scaled, 0, len(scaled), sbs_threshold, MIN_SPACING)
    return [
        *_double_cusum_splits(sample, scaled),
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
