"""The tests that section 5 compares with the double CUSUM, as sections 1.1 and 5.1 give them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.inference.flat_top import flat_top_variance
from factorbreaks.inference.gdfm_bootstrap import GdfmBootstrap
from factorbreaks.inference.window_thresholds import WindowThresholds
from factorbreaks.methods.double_cusum.search import trimmed_cusums
from factorbreaks.methods.double_cusum.statistic import cusum, sorted_moduli
from factorbreaks.search.binary_segmentation import binary_segmentation

JIRAK_BLOCK = 4


def enikeeva_harchaoui(
    scaled: Floats, min_spacing: int, level: float, as_printed: bool = True
) -> float:
    """The larger of the linear and the scan statistic; the test rejects above 1.

    Unless `as_printed`, the linear statistic meets its χ² quantile without the division by √(2n).
    """
    n_obs, n = scaled.shape
    moduli = sorted_moduli(trimmed_cusums(scaled, min_spacing)[1])[:, ::-1]
    sums = np.cumsum(moduli**2 - 1, axis=1).max(axis=0)
    m = np.arange(1, n + 1)
    linear = sums[-1] / (special.chdtri(n, level / 2) * (np.sqrt(2 * n) if as_printed else 1))
    scan = sums / (2 * (m * np.log(n * np.e / m) + np.log(n * n_obs / level)))
    return float(max(linear, scan.max()))


class Jirak:
    """Statistic (2), each series scaled by the larger long-run variance beside its own break."""

    def __init__(self, values: Floats, min_spacing: int) -> None:
        self._min_spacing = min_spacing
        bridges = self._bridges(values)
        splits = min_spacing + bridges.argmax(axis=0)
        self._residuals, variances = np.empty_like(values), np.zeros(values.shape[1])
        for split in np.unique(splits):
            series = splits == split
            for rows in (slice(split), slice(split, None)):
                side = values[rows, series] - values[rows, series].mean(axis=0)
                self._residuals[rows, series] = side
                variances[series] = np.maximum(variances[series], flat_top_variance(side))
        self._deviations = np.sqrt(variances)
        self.by_series = bridges.max(axis=0) / self._deviations
        self.statistic = float(self.by_series.max())
        self.position = int(splits[self.by_series.argmax()])

    def threshold(self, rng: Generator, draws: int, level: float, own_scale: bool = False) -> float:
        """The block multiplier bootstrap: all series share one normal weight a block.

        With `own_scale` it is scaled by its own block sums, ŝ² = Σ(block sum)²/T, and not by σ̂.
        """
        n_obs, deviations = len(self._residuals), self._deviations
        if own_scale:
            sums = np.add.reduceat(self._residuals, np.arange(0, n_obs, JIRAK_BLOCK))
            deviations = np.sqrt((sums**2).sum(axis=0) / n_obs)
        residuals = self._residuals / deviations

        def sample() -> Floats:
            weights = np.repeat(rng.standard_normal(-(-n_obs // JIRAK_BLOCK)), JIRAK_BLOCK)
            return weights[:n_obs, None] * residuals

        maxima = [self._bridges(sample()).max() for _ in range(draws)]
        return float(np.quantile(maxima, 1 - level))

    def _bridges(self, values: Floats) -> Floats:
        """√{b(T − b)/T} times the moduli of the CUSUMs."""
        first, cusums = trimmed_cusums(values, self._min_spacing)
        b = first + np.arange(len(cusums))
        return np.sqrt(b * (1 - b / len(values)))[:, None] * np.abs(cusums)


class SparsifiedSplit(NamedTuple):
    position: int
    series: Ints
    """Those whose CUSUM at `position` passes the threshold."""
    largest: float
    """The largest CUSUM: the statistic is positive just when this passes the threshold."""
    significant: bool


def sparsified_split(
    scaled: Floats, start: int, end: int, threshold: float, min_spacing: int
) -> SparsifiedSplit:
    """SBS on the rows ``start:end``: the largest sum of the CUSUMs above `threshold`."""
    first, cusums = trimmed_cusums(scaled[start:end], min_spacing)
    moduli = np.abs(cusums)
    sums = np.where(moduli > threshold, moduli, 0).sum(axis=1)
    best = int(sums.argmax() if sums.any() else moduli.max(axis=1).argmax())
    series = np.flatnonzero(moduli[best] > threshold)
    return SparsifiedSplit(start + first + best, series, float(moduli.max()), bool(sums.any()))


def sparsified_segmentation(
    scaled: Floats,
    threshold: float,
    min_spacing: int,
    split: Callable[[Floats, int, int, float, int], SparsifiedSplit] = sparsified_split,
) -> list[int]:
    def test(start: int, end: int) -> SparsifiedSplit | None:
        if end - start < 2 * min_spacing:
            return None
        return split(scaled, start, end, threshold, min_spacing)

    nodes = binary_segmentation(len(scaled), test)
    return sorted(node.decision.position for node in nodes if node.decision.significant)


def oracle_threshold(scaled_errors: Floats, rng: Generator, draws: int, level: float) -> float:
    """SBS's π_T: GDFM-boot of the true errors over σ̂, for the largest CUSUM."""
    null = WindowThresholds(
        GdfmBootstrap(scaled_errors).sample,
        scaled_errors.shape,
        lambda panel: np.abs(cusum(panel.astype(np.float64))).max(),
        draws,
        rng,
    )
    return null.threshold(len(scaled_errors), level)
