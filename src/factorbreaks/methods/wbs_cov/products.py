"""CUSUM statistics of the products xᵢₜxⱼₜ, whose means are the second moments of a panel.

Li, Li and Fryzlewicz (2022), equations (2.10) and (2.12). The products of all pairs are never held
at once: at 375 series and 5,322 rows they would take 3 GB.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice

import numpy as np

from factorbreaks._core.arrays import Bools, Floats, Ints
from factorbreaks._core.parallel import map_threads
from factorbreaks.methods.wbs_cov.product_kernels import add_bridges, pair_peaks, weighted_norms

# Pieces of work have fixed sizes, so that sums round alike for any number of threads. The running
# totals of this many intervals stay in the processor's cache.
_INTERVALS_A_PIECE = 32
_PAIRS_A_PIECE = 1024


@dataclass(frozen=True, eq=False)
class Products:
    """Some pairs of a panel's series, and how their CUSUMs are scaled and aggregated."""

    series: Floats
    """N × T: one series a row."""
    pairs: Ints
    """One row (i, j), i ≤ j, a pair."""
    scaled: bool = False
    """Whether each CUSUM is divided by its differential median absolute deviation (section 4)."""
    power: float = 2.0
    """The norm over pairs: 1, 2 or inf."""
    threads: int | None = 1

    @property
    def n_obs(self) -> int:
        return self.series.shape[1]

    def only(self, chosen: Bools) -> "Products":
        return replace(self, pairs=self.pairs[chosen])

    def sums(self, start: int, end: int, exponent: int = 1) -> Floats:
        """Σₜ (xᵢₜxⱼₜ)^exponent over the rows ``start:end``, for each pair."""
        block = self.series[:, start:end] ** exponent
        first, second = self.pairs.T
        if len(self.pairs) <= len(block):
            return np.einsum("pt,pt->p", block[first], block[second])
        return (block @ block.T)[first, second]

    def cusums(self, start: int, position: int, end: int) -> Floats:
        """Each pair's unscaled CUSUM at one split of the rows ``start:end``."""
        before, after = position - start, end - position
        change = self.sums(start, position) / before - self.sums(position, end) / after
        return np.sqrt(before * after / (end - start)) * change

    def norms(self, intervals: Ints, margin: int) -> Iterator[Floats]:
        """For each interval (start, end), the norm of the CUSUMs at ``start + margin + 1``, …,
        ``end − margin``. `margin` is at least 1."""
        groups = _pieces(intervals, _INTERVALS_A_PIECE)
        blocks = _pieces(self.pairs, _PAIRS_A_PIECE)

        def add(piece: tuple[Ints, Ints]) -> Floats:
            block, group = piece
            first, span = group.min(), np.ptp(group)
            totals = np.zeros((len(group), np.diff(group).max() - 2 * margin))
            scratch = np.empty(span), np.empty(span + 1), np.empty(span)
            how = margin, self.power, self.scaled
            add_bridges(self.series, block, group, first, *how, totals, *scratch)
            return totals

        pieces = [(block, group) for group in groups for block in blocks]
        totals = map_threads(add, pieces, self.threads, "Searching intervals")
        combine = np.maximum if self.power == np.inf else np.add
        for group in groups:
            rows = reduce(combine, islice(totals, len(blocks)))
            for row, (start, end) in zip(rows, group.tolist(), strict=True):
                norms = np.empty(end - start - 2 * margin)
                weighted_norms(row, end - start, margin, self.power, norms)
                yield norms
        next(totals, None)  # lets the pool and the progress bar close

    def peaks(self, bounds: Sequence[int], margin: int = 0) -> Floats:
        """Each pair's largest scaled |CUSUM| on the rows ``bounds[0]:bounds[-1]``, after its mean
        between successive `bounds` is removed. The splits are those of `norms`."""
        length = bounds[-1] - bounds[0]
        before = np.arange(1, length)
        allowed = (before > margin) & (before <= length - margin)
        weights = np.where(allowed, np.sqrt(length / (before * (length - before))), 0.0)
        edges = np.array(bounds, dtype=np.int64)

        def peaks_of(block: Ints) -> Floats:
            peaks = np.empty(len(block))
            pair_peaks(self.series, block, edges, weights, peaks, *np.empty((2, length)))
            return peaks

        blocks = _pieces(self.pairs, _PAIRS_A_PIECE)
        return np.concatenate(list(map_threads(peaks_of, blocks, self.threads, "Screening pairs")))


def products_of(
    values: Floats,
    *,
    pairs: bool = True,
    scaled: bool = False,
    power: float = 2.0,
    threads: int | None = 1,
) -> Products:
    """The products of all pairs of columns, or without `pairs` the squares alone."""
    n_series = values.shape[1]
    indices = np.triu_indices(n_series) if pairs else np.diag_indices(n_series)
    series = np.array(values.T, dtype=np.float64, order="C")
    return Products(series, np.column_stack(indices).astype(np.int64), scaled, power, threads)


def _pieces(rows: Ints, size: int) -> list[Ints]:
    return [rows[at : at + size] for at in range(0, len(rows), size)]
