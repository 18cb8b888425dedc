"""The double CUSUM (φ = ½) of a wavelet panel that is never stored.

The values are those of ``double_cusum(wavelet_panel(...))`` in single precision. Only the Haar
coefficients and a few rows of the panel are in memory, however many pairs there are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32, Ints
from factorbreaks._core.lanes import LANES, aligned_empty
from factorbreaks.methods.wavelet_dcbs.coefficient_kernels import add_factors, haar_strips
from factorbreaks.methods.wavelet_dcbs.layout import Layout, column_layout, padded
from factorbreaks.methods.wavelet_dcbs.scan_kernels import WORKSPACE, column_means, scan

Scales = tuple[int, ...]
Segment = tuple[int, int]
SEGMENTS_AT_ONCE = 7
"""They share the pass that finds their means, and each takes memory for them."""
_NO_PROFILE = np.empty(0)


@dataclass(frozen=True, eq=False)
class WaveletScan:
    """A panel of g, and perhaps h, transforms. Segments and splits count observations."""

    strips: Floats32
    """The coefficients, by scale, then by strip of sixteen series, then by row."""
    signs: Floats32
    """Each column's s, which is 0 for a g transform."""
    layout: Layout
    scales: Scales

    @classmethod
    def of_series(cls, values: Floats32, scales: Scales, pairs: bool) -> "WaveletScan":
        """The transforms of each column of `values`."""
        layout = column_layout(len(values) - lag(scales), values.shape[1], len(scales), pairs)
        values = padded(values)
        signs = layout.signs(values) if pairs else layout.no_signs
        return cls(_coefficients(values, scales), signs, layout, scales)

    @classmethod
    def of_factors(
        cls, factors: Floats32, loadings: Floats32, counts: Sequence[int], scales: Scales
    ) -> Iterator["WaveletScan"]:
        """The g transforms of FΛ′, given Λ′, for each count of factors. They share one array."""
        n_rows = len(factors) - lag(scales)
        layout = column_layout(n_rows, loadings.shape[1], len(scales), False)
        filtered, loadings = _coefficients(padded(factors), scales), padded(loadings)
        shape = (len(scales), loadings.shape[1] // LANES, n_rows)
        strips, added = aligned_empty(len(scales) * loadings.shape[1] * n_rows), 0
        for count in counts:
            first = added if added <= count else 0
            add_factors(filtered, loadings.ravel(), shape, first, count, strips)
            added = count
            yield cls(strips, layout.no_signs, layout, scales)

    def maxima(
        self,
        segments: Sequence[Segment] | Ints,
        trim: int,
        floors: Floats | None = None,
        *,
        only: Ints | slice = slice(None),
        rivals: bool = True,
    ) -> tuple[Floats, Ints]:
        """For each segment, the largest double CUSUM, CUSUM and mean CUSUM, and their positions.

        The first is not reported below the segment's floor, which saves finding it. Without
        `rivals` the other two are zero, which saves more. With `only`, just those segments are
        scanned, and get to the last bit what they get among all.
        """
        lowest = np.zeros(len(segments)) if floors is None else floors
        rows = self._rows(segments)
        maxima, splits = self._scan(
            rows[only], rows.ravel(), trim, lowest[only], rivals, _NO_PROFILE
        )
        return maxima, splits + lag(self.scales)

    def profile(self, trim: int) -> tuple[Ints, Floats]:
        """Every admissible position in the whole sample, and the double CUSUM there."""
        n_obs = self.layout.n_rows + lag(self.scales)
        positions = np.arange(lag(self.scales) + trim + 1, n_obs - trim + 1)
        values, rows = np.zeros(len(positions)), self._rows([(0, n_obs)])
        self._scan(rows, rows.ravel(), trim, np.zeros(1), False, values)
        return positions, values

    def strongest(self, segment: Segment, position: int, count: int) -> list[tuple[int, int]]:
        """The `count` pairs (i, j), i ≤ j, with the largest CUSUMs; (i, i) is series i alone."""
        sides = self._rows([(segment[0], position), (position, segment[1])])
        _, before, after = self._scaling(sides, sides.ravel()).reshape(3, -1)
        size = np.where(self.layout.used > 0, np.abs(before - after), -1)
        most = min(count * len(self.scales), self.layout.n_columns)
        top = np.argsort(-size, kind="stable")[:most]
        return list(dict.fromkeys(map(self.layout.pair, top.tolist())))[:count]

    def _rows(self, segments: Sequence[Segment] | Ints) -> Ints:
        return np.maximum(np.asarray(segments, dtype=np.int64) - lag(self.scales), 0)

    def _scaling(self, rows: Ints, cuts: Ints) -> Floats32:
        layout, scaling = self.layout, aligned_empty((len(rows) + 1) * len(self.signs))
        columns = (self.strips, layout.starts, self.signs)
        column_means(columns, layout.used, layout.n_rows, rows, cuts, scaling)
        return scaling

    def _scan(
        self, rows: Ints, cuts: Ints, trim: int, floors: Floats, rivals: bool, profile: Floats
    ) -> tuple[Floats, Ints]:
        work = aligned_empty(WORKSPACE + len(self.signs))
        columns, n_columns = (self.strips, self.layout.starts, self.signs), self.layout.n_columns
        maxima, splits = np.zeros((len(rows), 3)), np.zeros((len(rows), 3), np.int64)
        for first in range(0, len(rows), SEGMENTS_AT_ONCE):
            some = slice(first, first + SEGMENTS_AT_ONCE)
            scaling, found = self._scaling(rows[some], cuts), (maxima[some], splits[some], profile)
            scan(columns, scaling, n_columns, rows[some], trim, floors[some], rivals, work, *found)
        return maxima, splits


def lag(scales: Scales) -> int:
    """How many observations precede the first at which all the scales have a coefficient."""
    return 2 ** max(scales) - 1


def _coefficients(values: Floats32, scales: Scales) -> Floats32:
    """The Haar coefficients of a padded panel, in strips."""
    n_rows, width = len(values) - lag(scales), values.shape[1]
    strips = aligned_empty(len(scales) * width * n_rows)
    for scale, out in zip(scales, strips.reshape(len(scales), -1), strict=True):
        haar_strips(values.ravel(), width, scale, n_rows, out)
    return strips
