"""Bootstrap thresholds for segments of any length, from one set of whole-sample draws.

Cho (2016), doi:10.1214/16-EJS1155, section 4.2: steps 4.3 and 5, and the moving windows.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks._core.parallel import map_threads
from factorbreaks.inference import resampling

KEPT_BYTES = 2**28
"""Samples that take more room than this are drawn again when they are needed again."""
WINDOWS = 3
"""Windows of one length in each draw. More would overlap, and add little but time."""


class WindowThresholds:
    """The distribution of `statistic` over windows of the T × N panels that `sample` draws.

    Each draw gives `windows` evenly spaced windows, shifted from draw to draw so that all starts
    are used equally; ``windows=T`` takes every window of every draw. Where the samples are too
    large to keep, lengths are rounded up to T·2^(−k/2), and one more pass serves them all.
    """

    def __init__(
        self,
        sample: Callable[[np.random.Generator], Floats32],
        shape: tuple[int, ...],
        statistic: Callable[[Floats32], float],
        draws: int,
        rng: np.random.Generator,
        threads: int | None = 1,
        *,
        windows: int = WINDOWS,
    ) -> None:
        self._sample, self._statistic, self._n_obs = sample, statistic, shape[0]
        self._threads, self._windows = threads, windows
        self._seeds = rng.integers(2**63, size=draws)
        self.exact_lengths = 4 * draws * math.prod(shape) <= KEPT_BYTES
        # One large array gets large pages of memory, which are far cheaper to touch first.
        self._kept = np.empty((draws if self.exact_lengths else 0, *shape), np.float32)
        self._sorted: dict[int, Floats] = {}

    def statistics(self, length: int) -> Floats:
        """The bootstrap statistics for segments of `length` rows, smallest first."""
        lengths = [length]
        if not self.exact_lengths and length < self._n_obs:
            halvings = np.arange(int(2 * np.log2(self._n_obs)) - 1) / 2
            grid = {math.ceil(self._n_obs / 2**halving) for halving in halvings}
            length = min(longer for longer in grid if longer >= length)
            lengths = sorted(grid - self._sorted.keys())
        if length not in self._sorted:
            self._compute(lengths)
        return self._sorted[length]

    def threshold(self, length: int, level: float) -> float:
        """The (1 − `level`)-quantile: a statistic above it has a `p_value` of at most `level`."""
        statistics = self.statistics(length)
        return min(resampling.threshold(statistics, level), float(statistics[-1]))

    def p_value(self, length: int, observed: float) -> float:
        """The share of statistics, the observed one among them, that reach `observed`."""
        return resampling.p_value(self.statistics(length), observed)

    def is_marginal(self, length: int, observed: float, level: float) -> bool:
        """Whether `observed` is within the error of its `threshold`."""
        return resampling.is_marginal(self.statistics(length), observed, level, len(self._seeds))

    def _compute(self, lengths: Sequence[int]) -> None:
        def of_draw(draw: int) -> list[list[float]]:
            panel = self._panel(draw)
            return [
                [self._statistic(panel[start : start + size]) for start in self._starts(draw, size)]
                for size in lengths
            ]

        by_draw = list(map_threads(of_draw, range(len(self._seeds)), self._threads, "bootstrap"))
        for length, statistics in zip(lengths, zip(*by_draw, strict=True), strict=True):
            self._sorted[length] = np.sort(np.ravel(statistics))

    def _panel(self, draw: int) -> Floats32:
        if self.exact_lengths and self._sorted:
            return self._kept[draw]
        panel = self._sample(np.random.default_rng(self._seeds[draw]))
        if self.exact_lengths:
            self._kept[draw] = panel
        return panel

    def _starts(self, draw: int, length: int) -> list[int]:
        n_starts, draws = self._n_obs - length + 1, len(self._seeds)
        count = min(self._windows, n_starts)
        return [(k * draws + draw) * n_starts // (count * draws) for k in range(count)]
