"""Where the scan's kernels find each column of the wavelet panel."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from factorbreaks._core.arrays import Floats32, Ints
from factorbreaks._core.lanes import LANES, aligned_empty, whole_lanes
from factorbreaks.methods.wavelet_dcbs.scan_kernels import GROUP
from factorbreaks.search.haar import pair_signs


@dataclass(frozen=True, eq=False)
class Layout:
    """The units of a panel. A unit is a strip of sixteen series, each paired with one partner."""

    n_rows: int
    n_columns: int
    pairs: bool
    strip: Ints
    partner: Ints
    starts: Ints
    """For each unit in turn, where its strip and its partner begin among the coefficients."""
    used: Floats32
    """1 for a column of the panel, and 0 for padding."""

    @cached_property
    def no_signs(self) -> Floats32:
        return np.zeros_like(self.used)

    def signs(self, values: Floats32) -> Floats32:
        """Each column's s for a padded panel."""
        matrix = pair_signs(values)
        np.fill_diagonal(matrix, 0)
        rows = self.partner * (len(matrix) // LANES) + self.strip
        signs = aligned_empty(len(self.used))
        signs[:] = matrix.reshape(-1, LANES).take(rows, axis=0).ravel()
        return signs

    def pair(self, column: int) -> tuple[int, int]:
        """The series (i, j), i ≤ j, of a column."""
        unit, lane = divmod(column, LANES)
        series = int(self.strip[unit]) * LANES + lane
        return series, int(self.partner[unit]) if self.pairs else series


@lru_cache(maxsize=8)
def column_layout(n_rows: int, n_series: int, n_scales: int, pairs: bool) -> Layout:
    """With `pairs`, a strip's partners are its own series and all later ones."""
    n_strips = whole_lanes(n_series) // LANES
    ahead = np.arange(n_series) - LANES * np.arange(n_strips)[:, None]
    strip, partner = np.nonzero(ahead >= 0 if pairs else ahead == 0)
    n_real = n_scales * len(strip)
    units = np.arange(n_real + -n_real % (GROUP // LANES))
    scale, within = np.divmod(units % n_real, len(strip))
    strip, partner = strip[within], partner[within]
    last = partner if pairs else np.full(len(units), n_series - 1)
    used = (np.arange(LANES) <= (last - LANES * strip)[:, None]) & (units < n_real)[:, None]
    own, other = ((scale * n_strips + each) * n_rows * LANES for each in (strip, partner // LANES))
    starts = np.column_stack([own, other + partner % LANES]).ravel().astype(np.int64)
    flat = used.ravel().astype(np.float32)
    return Layout(n_rows, int(used.sum()), pairs, strip, partner, starts, flat)


def padded(values: Floats32) -> Floats32:
    """With columns of zeros added, up to a whole number of strips."""
    n_rows, n_series = values.shape
    wider = np.zeros((n_rows, whole_lanes(n_series)), np.float32)
    wider[:, :n_series] = values
    return wider
