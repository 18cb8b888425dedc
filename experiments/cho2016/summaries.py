"""From stored outcomes to the estimates that the tables and the claims share."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from experiments.cho2016.about import ABOUT
from experiments.cho2016.estimators import critical_value
from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo.metrics import Estimate, mean, share

NOISE = ["noise", "rho"]
PANEL = [*NOISE, "n", "T"]
SIGNAL = ["delta", "m", "eta"]
COUNTS = ("0", "1", "2", "3", "4", "5plus")
METHODS = {key: method.name for key, method in ABOUT.methods.items() if key}
_RESAMPLES = 400


def sizes(outcomes: pd.DataFrame, estimator: str = "tests") -> pd.DataFrame:
    """Table 2. Like all that follow: a row for each cell, method and metric, with its estimate."""
    rows = [
        (*key, "size", share(runs["statistic"] > runs["threshold"]))
        for key, runs in outcomes[outcomes["estimator"] == estimator].groupby([*PANEL, "method"])
    ]
    return pd.DataFrame(rows, columns=[*PANEL, "method", "metric", "estimate"])


def powers(outcomes: pd.DataFrame, null: pd.DataFrame, null_panels: int = 0) -> pd.DataFrame:
    """Tables 3 and 4. Errors include that of critical values from `null_panels` (default: all)."""
    rows = []
    without_break = null.groupby([*PANEL, "method"])["statistic"]
    for (*panel, method), ours in outcomes.groupby([*PANEL, "method"]):
        observed = without_break.get_group((*panel, method)).to_numpy()
        shape = (_RESAMPLES, null_panels or len(observed))
        resampled = np.random.default_rng(0).choice(observed, shape)
        for key, runs in ours.groupby([*PANEL, *SIGNAL]):
            rows += [(*key, method, *each) for each in _scores(runs, observed, resampled)]
    return pd.DataFrame(rows, columns=[*PANEL, *SIGNAL, "method", "metric", "estimate"])


def _scores(runs: pd.DataFrame, null: Floats, resampled: Floats) -> Iterator[tuple[str, Estimate]]:
    """A replication that does not reject scores zero on every metric."""
    near = (runs["position"] - runs["true_breaks"].str[0]).abs() < np.log(runs["T"])
    statistics = runs["statistic"].to_numpy()
    rejects = statistics > critical_value(null)
    might_reject = statistics > critical_value(resampled)[:, None]
    metrics: list[tuple[str, Any, Floats]] = [("size_corrected_power", share, np.ones(len(runs)))]
    if runs["position"].notna().all():  # EH gives no date and no series.
        metrics.append(("accuracy_pct", share, near.to_numpy(float)))
    if "n_named" in runs and runs["n_named"].notna().all():
        n = runs["n"]
        missed, wrong = runs["n_shifted"] - runs["n_correct"], runs["n_named"] - runs["n_correct"]
        metrics += [
            ("rand_index", mean, (1 - (missed + wrong) / n).to_numpy(float)),
            ("misses_index", mean, (1 - 2 * missed / n).to_numpy(float)),
        ]
    for metric, summary, score in metrics:
        error = float((might_reject * score).mean(axis=1).std())
        estimate = summary(rejects * score).with_added_error(error)
        yield metric, estimate.percent() if metric.endswith("pct") else estimate


def segmentations(outcomes: pd.DataFrame, column: str = "breaks") -> pd.DataFrame:
    """Table 5, from the dates in `column`."""
    rows: list[tuple[Any, ...]] = []
    for key, runs in outcomes.dropna(subset=column).groupby([*PANEL, "method"]):
        counts = runs[column].map(len).clip(upper=len(COUNTS) - 1)
        events = {f"count_{name}_pct": counts == k for k, name in enumerate(COUNTS)}
        reach = np.log(runs["T"].iloc[0])
        for r, truth in enumerate(runs["true_breaks"].iloc[0], 1):
            near = [any(abs(at - truth) < reach for at in found) for found in runs[column]]
            events[f"accuracy_{r}_pct"] = near
        rows += [(*key, metric, share(each).percent()) for metric, each in events.items()]
    return pd.DataFrame(rows, columns=[*PANEL, "method", "metric", "estimate"])


def average(estimates: pd.Series) -> Estimate:
    """The mean over cells. The error of their shared critical value does not average out."""
    unit = estimates.iloc[0].unit
    pooled = mean(np.concatenate([each.draws for each in estimates]) * unit)
    # Cells weigh alike, however many replications each has.
    pooled = replace(pooled, value=float(np.mean([each.value for each in estimates])))
    own = np.array([each.draws.var() / len(each.draws) * unit**2 for each in estimates])
    shared = np.sqrt(np.maximum(np.array([each.se**2 for each in estimates]) - own, 0))
    return pooled.with_added_error(float(shared.mean()))
