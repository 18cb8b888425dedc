"""From outcomes to the numbers that both the exhibits and the claims use."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from factorbreaks.inference.resampling import percentile_interval
from factorbreaks.montecarlo.metrics import Estimate, rmse, share
from factorbreaks.results.result import Result

Metric = Callable[[pd.DataFrame], Estimate]
CELL = ["r", "N", "T", "alpha"]


def errors(outcomes: pd.DataFrame) -> pd.Series:
    """k̃ minus the true date or, where there are two, the nearer one."""
    pairs = zip(outcomes["breaks"], outcomes["true_breaks"], strict=True)
    return pd.Series([min(found[0] - true, key=abs) for found, true in pairs], outcomes.index)


def date_rmse(outcomes: pd.DataFrame) -> Estimate:
    return rmse(errors(outcomes))


def exact(outcomes: pd.DataFrame) -> Estimate:
    return share(errors(outcomes) == 0)


def within_two(outcomes: pd.DataFrame) -> Estimate:
    return share(errors(outcomes).abs() <= 2)


def coverage(outcomes: pd.DataFrame, percent: int) -> Estimate:
    covered = []
    for row in outcomes.itertuples():
        dates = np.repeat(row.bootstrap_dates, row.bootstrap_counts)
        lower, upper = percentile_interval(dates, percent / 100)
        covered.append(lower <= row.true_breaks[0] <= upper)
    return share(covered)


def by_cell(outcomes: pd.DataFrame, metric: Metric) -> pd.Series:
    """An `Estimate` for each r, N, T, α and method."""
    return outcomes.groupby([*CELL, "method"]).apply(metric)


def interval_text(result: Result, percent: int) -> str | None:
    """None where there were too few draws for this interval."""
    rows = result.intervals[np.isclose(result.intervals["confidence"].astype(float), percent / 100)]
    return next((f"[{row.lower_label}, {row.upper_label}]" for row in rows.itertuples()), None)
