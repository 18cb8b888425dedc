"""Short stretches whose rows are far larger than those around them, or all alike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import find_objects, label, median_filter

from factorbreaks._core.arrays import Bools, Floats, Ints

OUTLYING = 4.0
"""An episode has a row this many times as large as the typical row on either side of it."""
_RAISED = 2.0
"""It takes in the adjoining rows that are this many times as large."""
_STALE_RUN = 5
_NORMAL_IQR = 1.349
_LARGEST_CELL = 25.0


@dataclass(frozen=True, eq=False)
class Episodes:
    """The rows that are set aside, and positions among the others as positions in the panel."""

    relative: Floats
    """The `relative_sizes` of all rows."""
    is_outlying: Bools
    is_stale: Bools

    @cached_property
    def kept(self) -> Ints:
        return np.flatnonzero(~(self.is_outlying | self.is_stale))

    @property
    def stretches(self) -> list[slice]:
        return [found for (found,) in find_objects(label(self.is_outlying)[0])]

    def earliest(self, position: int) -> int:
        """Of the panel's positions that have `position` kept rows before them."""
        return int(self.kept[position - 1]) + 1 if position else 0

    def latest(self, position: int) -> int:
        return int(self.kept[position]) if position < len(self.kept) else len(self.relative)

    def among_kept(self, position: int) -> int:
        return int(np.searchsorted(self.kept, position))


def find_episodes(values: Floats, window: int) -> Episodes:
    stale, relative = stale_rows(values), np.zeros(len(values))
    if not stale.all():
        relative[~stale] = relative_sizes(robustly_scaled(values[~stale]), window)
    return Episodes(relative, in_episode(relative), stale)


def stale_rows(values: Floats) -> Bools:
    """Runs of identical rows, such as zeros that stand for a gap: they are no observations."""
    runs = np.concatenate([[0], np.cumsum((values[1:] != values[:-1]).any(axis=1))])
    return np.bincount(runs)[runs] >= _STALE_RUN


def robustly_scaled(values: Floats) -> Floats:
    """Each series less its median, over a deviation that a few outliers cannot inflate."""
    lower, middle, upper = np.quantile(values, (0.25, 0.5, 0.75), axis=0)
    centred = values - middle
    # A series that seldom moves has no interquartile range.
    spread = np.maximum((upper - lower) / _NORMAL_IQR, np.abs(centred).mean(axis=0) / 2)
    return centred / np.where(spread > 0, spread, 1.0)


def row_sizes(scaled: Floats) -> Floats:
    """The mean absolute value of each row, in which no single series can dominate."""
    return np.minimum(np.abs(scaled), _LARGEST_CELL).mean(axis=1)


def relative_sizes(scaled: Floats, window: int) -> Floats:
    """Each row's size over the median size of the `window` rows before or after it, if larger.

    A lasting change in volatility raises one of the two medians, and so makes no episode.
    """
    sizes, half = row_sizes(scaled), window // 2
    around = median_filter(np.pad(sizes, half, mode="reflect"), 2 * half + 1, mode="mirror")
    typical = np.maximum(around[: len(sizes)], around[2 * half :])
    return sizes / np.maximum(typical, np.median(sizes) / OUTLYING + np.finfo(float).tiny)


def in_episode(relative: Floats) -> Bools:
    """Whether each row belongs to an episode, given the `relative_sizes`."""
    runs, _ = label(relative > _RAISED)
    return np.isin(runs, runs[relative > OUTLYING])
