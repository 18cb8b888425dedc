"""Double CUSUM binary segmentation on a scaled panel: Cho (2016), section 3.2 and Remark 3.4."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32, Ints
from factorbreaks._core.lanes import LANES, whole_lanes
from factorbreaks.inference.judgement import Judgement
from factorbreaks.inference.window_thresholds import WindowThresholds
from factorbreaks.methods.double_cusum.screen_kernels import WORK_PARTS, contending_moduli
from factorbreaks.methods.double_cusum.statistic import aggregate, cusum, sorted_moduli
from factorbreaks.search.binary_segmentation import Node, binary_segmentation


@dataclass(frozen=True, eq=False, kw_only=True)
class CusumSplit(Judgement):
    """The best split of one segment, and its test."""

    position: int
    series: Ints
    """The m̂ columns of equation (6), largest CUSUM first."""


class Check(NamedTuple):
    """A break's second test, on the rows ``start:end``."""

    start: int
    end: int
    split: CusumSplit


Window = Callable[[int, int, int], tuple[int, int]]
"""From a break's position between those of its neighbours to the rows that check it."""


def trimmed_cusums(segment: Floats, min_spacing: int) -> tuple[int, Floats]:
    """The first split that leaves `min_spacing` rows on both sides, and the CUSUMs of all such.

    A segment too short for that is split in the middle.
    """
    first = min(min_spacing, len(segment) // 2)
    return first, cusum(segment)[first - 1 : len(segment) - first]


def best_split(segment: Floats, weights: Floats, min_spacing: int) -> tuple[int, float, Ints]:
    """Steps 1.1 to 1.3: the number of rows before the best split, its statistic and its series."""
    first, cusums = trimmed_cusums(segment, min_spacing)
    statistic, size = aggregate(sorted_moduli(cusums), weights)
    best = int(statistic.argmax())
    series = np.argsort(-np.abs(cusums[best]), kind="stable")[: size[best]]
    return first + best, float(statistic[best]), series


def largest_statistic(window: Floats32, weights: Floats, min_spacing: int) -> float:
    """The statistic of `best_split` alone, in single precision, for the bootstrap."""
    n_obs, n_series = window.shape
    padded = whole_lanes(n_series)
    if n_series < LANES:
        window = np.hstack([window, np.zeros((n_obs, LANES - n_series), np.float32)])
    moduli = np.empty((n_obs, padded), np.float32)
    work = np.zeros(WORK_PARTS * padded + n_obs, np.float32)
    first = min(min_spacing, n_obs // 2)
    count = contending_moduli(window.ravel(), window.shape[1], first, weights, moduli.ravel(), work)
    moduli = moduli[:count]
    moduli.sort(axis=1)
    return max(aggregate(moduli[:, -n_series:].astype(np.float64), weights).statistic.tolist())


@dataclass(frozen=True, eq=False)
class Segmenter:
    """The tests of one panel, whose columns are already divided by their long-run deviations."""

    scaled: Floats
    weights: Floats
    thresholds: WindowThresholds
    level: float
    min_spacing: int

    def test(self, start: int, end: int) -> CusumSplit:
        """Test the rows ``start:end``."""
        split, statistic, series = best_split(
            self.scaled[start:end], self.weights, self.min_spacing
        )
        return CusumSplit(
            position=start + split,
            series=series,
            statistic=statistic,
            threshold=self.thresholds.threshold(end - start, self.level),
            p_value=self.thresholds.p_value(end - start, statistic),
            marginal=self.thresholds.is_marginal(end - start, statistic, self.level),
        )

    def segment(self, max_depth: int | None = None) -> list[Node[CusumSplit]]:
        """Every test of the binary segmentation."""

        def test_if_long(start: int, end: int) -> CusumSplit | None:
            return self.test(start, end) if end - start >= 2 * self.min_spacing else None

        return binary_segmentation(len(self.scaled), test_if_long, max_depth)

    def post_process(self, positions: Sequence[int], window: Window) -> dict[int, Check]:
        """Remark 3.4: test each break again, in a `window` that holds no other.

        Gives the last check of each break, which survives if that is significant. Failures go one
        at a time, weakest first, so that two estimates of one break do not remove each other.
        """
        test = cache(self.test)
        kept, checks = sorted(positions), {}
        while kept:
            bounds = [0, *kept, len(self.scaled)]
            for before, position, after in zip(bounds, kept, bounds[2:], strict=False):
                start, end = window(before, position, after)
                checks[position] = Check(start, end, test(start, end))
            failed = [position for position in kept if not checks[position].split.significant]
            if not failed:
                break
            kept.remove(min(failed, key=lambda position: _strength(checks[position].split)))
        return checks


def halfway_window(before: int, position: int, after: int) -> tuple[int, int]:
    """The window of Remark 3.4: on both sides, half the distance to the nearer neighbour."""
    reach = max(1, min(position - before, after - position) // 2)
    return position - reach, position + reach


def neighbour_window(before: int, position: int, after: int) -> tuple[int, int]:
    """The longest window that holds no other break."""
    return before, after


WINDOWS = {"neighbours": neighbour_window, "paper": halfway_window}


def _strength(split: CusumSplit) -> float:
    return split.statistic / split.threshold if split.threshold > 0 else 0.0
