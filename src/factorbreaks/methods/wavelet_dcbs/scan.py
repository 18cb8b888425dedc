"""The double CUSUM (φ = ½) of a wavelet panel that is never stored.

The values are those of ``double_cusum(wavelet_panel(...))`` in single precision. Only the Haar
coefficients and one row of the panel are in memory, however many pairs there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32, Ints
from factorbreaks.methods.wavelet_dcbs.scan_kernels import column_sums, scan
from factorbreaks.search.haar import haar_coefficients, pair_signs

LANES = 64
"""Rows are padded to a multiple of this, which is what a vectorised loop takes in one step."""
Scales = tuple[int, ...]
Segment = tuple[int, int]
_NO_PROFILE = np.empty(0)


@dataclass(frozen=True, eq=False)
class WaveletScan:
    """A panel of g, and perhaps h, transforms. Segments and splits count observations."""

    rows: Floats32
    signs: Floats32
    """Row o pairs each series with the one o places on, cyclically; o = 0 gives g."""
    columns: Ints
    """The series of each entry of a row of coefficients."""
    n_columns: int
    scales: Scales

    @classmethod
    def of_series(cls, values: Floats32, scales: Scales, pairs: bool) -> "WaveletScan":
        """The transforms of each column of `values`."""
        n_series, n_scales = values.shape[1], len(scales)
        columns, partners, used = _cyclic_layout(n_series, n_scales, pairs)
        rows = np.empty((len(values) - lag(scales), len(columns)), np.float32)
        own = n_series * n_scales
        for j, scale in enumerate(scales):
            rows[:, j:own:n_scales] = haar_coefficients(values, scale, max(scales))
        for start in range(own, len(columns), own):
            rows[:, start : start + own] = rows[:, : min(own, len(columns) - start)]
        signs = used
        if pairs:
            matrix = pair_signs(values).astype(np.float32)
            np.fill_diagonal(matrix, 1)
            signs = used * matrix.take(partners)
        per_scale = n_series * (n_series + 1) // 2 if pairs else n_series
        return cls(rows, signs, columns, n_scales * per_scale, scales)

    @classmethod
    def of_factors(
        cls, coefficients: Sequence[Floats32], loadings: Floats32, scales: Scales
    ) -> "WaveletScan":
        """The g transforms of FΛ′, from Λ′ and the factors' coefficients at each scale."""
        n_factors, n_series = loadings.shape
        columns, used = _block_layout(n_series, len(scales))
        rows = np.empty((len(coefficients[0]), len(columns)), np.float32)
        for j, filtered in enumerate(coefficients):
            block = rows[:, j * n_series : (j + 1) * n_series]
            np.matmul(filtered[:, :n_factors], loadings, out=block)
        rows[:, len(scales) * n_series :] = 0
        return cls(rows, used, columns, len(scales) * n_series, scales)

    def maxima(
        self, segments: Sequence[Segment] | Ints, trim: int, floors: Floats | None = None
    ) -> tuple[Floats, Ints]:
        """For each segment, the largest double CUSUM, CUSUM and mean CUSUM, and their positions.

        The first is not reported below the segment's floor, which saves finding it.
        """
        lowest = np.zeros(len(segments)) if floors is None else floors
        maxima, splits = self._scan(segments, trim, lowest, _NO_PROFILE)
        return maxima, splits + lag(self.scales)

    def profile(self, trim: int) -> tuple[Ints, Floats]:
        """Every admissible position in the whole sample, and the double CUSUM there."""
        n_obs = len(self.rows) + lag(self.scales)
        positions = np.arange(lag(self.scales) + trim + 1, n_obs - trim + 1)
        values = np.empty(len(positions))
        self._scan([(0, n_obs)], trim, np.zeros(1), values)
        return positions, values

    def strongest(self, segment: Segment, position: int, count: int) -> list[tuple[int, int]]:
        """The `count` pairs (i, j), i ≤ j, with the largest CUSUMs; (i, i) is series i alone."""
        start, split, end = (self._row(at) for at in (segment[0], position, segment[1]))
        shift = len(self.scales)
        squares = column_sums(self.rows, self.signs, shift, 0, len(self.rows))[1]
        before = column_sums(self.rows, self.signs, shift, start, split)[0] / (split - start)
        after = column_sums(self.rows, self.signs, shift, split, end)[0] / (end - split)
        size = np.abs((before - after) * self.signs) / np.sqrt(np.where(squares > 0, squares, 1))
        top = np.argsort(-size, axis=None, kind="stable")[: min(count * shift, self.n_columns)]
        offset, column = np.unravel_index(top, size.shape)
        pairs = np.sort([self.columns[column], self.columns[column + offset * shift]], axis=0)
        return list(dict.fromkeys(map(tuple, pairs.T.tolist())))[:count]

    def _row(self, position: int) -> int:
        return max(position - lag(self.scales), 0)

    def _scan(
        self, segments: Sequence[Segment] | Ints, trim: int, floors: Floats, profile: Floats
    ) -> tuple[Floats, Ints]:
        bounds = np.maximum(np.array(segments, dtype=np.int64) - lag(self.scales), 0)
        shift = len(self.scales)
        return scan(self.rows, self.signs, shift, self.n_columns, bounds, trim, floors, profile)


def lag(scales: Scales) -> int:
    """How many observations precede the first at which all the scales have a coefficient."""
    return 2 ** max(scales) - 1


def _padded(width: int) -> int:
    return -(-width // LANES) * LANES


@lru_cache(maxsize=8)
def _cyclic_layout(n_series: int, n_scales: int, pairs: bool) -> tuple[Ints, Ints, Floats32]:
    """Series by series, scale by scale, then round again, so that partners are one shift away.

    Returns each entry's series, each column's place in an N × N matrix, and 1 for real columns.
    """
    width, offsets = _padded(n_series * n_scales), np.arange(n_series // 2 + 1 if pairs else 1)
    columns = np.arange(width + offsets[-1] * n_scales) // n_scales % n_series
    series, offset = np.arange(width) // n_scales, offsets[:, None]
    # Halfway round an even circle each pair turns up twice.
    used = series < np.where(2 * offset == n_series, offset, n_series)
    partners = series % n_series * n_series + (series + offset) % n_series
    return columns, partners, used.astype(np.float32)


@lru_cache(maxsize=8)
def _block_layout(n_series: int, n_scales: int) -> tuple[Ints, Floats32]:
    """Scale by scale, so that each is one matrix product."""
    entries = np.arange(_padded(n_series * n_scales))
    return entries % n_series, (entries < n_series * n_scales).astype(np.float32)[None]
