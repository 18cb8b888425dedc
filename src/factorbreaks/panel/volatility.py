"""Scaling each series by its running volatility."""

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks.panel.checks import is_constant
from factorbreaks.panel.labels import row_labels
from factorbreaks.panel.log import Log

_DECAY = 0.88  # on both sides, this averages as many dates as RiskMetrics' 0.94 on one


def divide_by_volatility(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Centre each series, and divide it by its running volatility. Gaps stay."""
    scaled, labels = frame.to_numpy(copy=True), np.array(row_labels(frame.index))
    for name, series in zip(frame.columns, scaled.T, strict=True):
        seen = ~np.isnan(series)
        if not seen.any() or is_constant(series[seen]):
            continue
        centred, dates = series[seen] - series[seen].mean(), labels[seen].tolist()
        volatility = running_volatility(centred)
        series[seen] = centred / np.where(volatility > 0, volatility, 1.0)
        low, high = (
            f"{volatility[at]:.3g} at {dates[at]}"
            for at in (volatility.argmin(), volatility.argmax())
        )
        log.enter("rescaled", name, dates, f"volatility from {low} to {high}")
    log.say(
        "Each series was divided by its running volatility, so a change in the series' variances "
        "alone no longer shows as a break.",
        "rescaled",
    )
    return pd.DataFrame(scaled, frame.index, frame.columns)


def running_volatility(centred: Floats) -> Floats:
    """σₜ² = Σₛ wₜₛxₛ² / Σₛ wₜₛ, with wₜₛ = 0.88^|t − s|.

    Looking both ways needs no start-up period, and does not move a break to a later date.
    """
    from scipy.signal import lfilter  # half a second, which reading a file should not pay

    def weighted_sum(terms: Floats) -> Floats:
        past, future = lfilter([1.0], [1.0, -_DECAY], [terms, terms[::-1]])
        return past + future[::-1] - terms

    return np.sqrt(weighted_sum(centred**2) / weighted_sum(np.ones_like(centred)))
