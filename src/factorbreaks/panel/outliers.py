"""McCracken and Ng's (2016) rule for outliers."""

import numpy as np
import pandas as pd

from factorbreaks.panel.checks import listed, most_first
from factorbreaks.panel.labels import row_labels
from factorbreaks.panel.log import Log

_MOST_RANGES = 10


def blank_outliers(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Make missing each value over ten interquartile ranges from its series' median."""
    present = frame.loc[:, frame.notna().any()]
    # Hazen's quartiles are those of MATLAB, in which the rule was published.
    low, median, high = np.nanquantile(present, [0.25, 0.5, 0.75], axis=0, method="hazen")
    distance = (present - median).abs() / np.where(high > low, high - low, np.inf)
    outlying = distance > _MOST_RANGES
    labels = row_labels(frame.index)
    for column, row in np.argwhere(outlying.to_numpy().T):
        value, ranges = present.iat[row, column], distance.iat[row, column]
        detail = f"was {value:.6g}, {ranges:.1f} interquartile ranges from the median"
        log.enter("outlier", present.columns[column], labels[row : row + 1], detail)
    log.say(_account(outlying.set_axis(list(labels))), "outliers-blanked")
    if (high == low).any():
        log.say(
            f"The rule for outliers passed over {listed(present.columns[high == low])}: with an "
            "interquartile range of zero, every value off the median would be an outlier.",
            "outliers-not-checked",
        )
    return frame.mask(outlying.reindex(columns=frame.columns, fill_value=False))


def _account(outlying: pd.DataFrame) -> str:
    rule = f"more than {_MOST_RANGES} interquartile ranges from the median"
    if not outlying.any(axis=None):
        return f"No value lies {rule} of its series, so none was blanked."
    return (
        f"Blanked {outlying.sum(axis=0).sum()} outlier(s), {rule}, in "
        f"{most_first(outlying.sum(axis=0), 5)}; at {most_first(outlying.sum(axis=1), 5)}."
    )
