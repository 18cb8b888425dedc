"""Plain, wild and sparsified binary segmentation of products, strongest split first.

Li, Li and Fryzlewicz (2022), Algorithms 2 to 4. A search proposes splits for as long as it is
asked; `schwarz.select_splits` decides when to stop.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Ints
from factorbreaks.methods.wbs_cov.products import Products


@dataclass(frozen=True)
class ProductSplit:
    """The best split of the segment ``start:end``."""

    start: int
    end: int
    position: int
    statistic: float
    """The norm of the CUSUMs there, on the interval where it is largest."""
    n_pairs: int
    """How many pairs entered that norm."""
    searched: tuple[int, int] | None = None
    """The first and the last candidate of that interval."""


SplitFinder = Callable[[int, int], ProductSplit | None]
"""Finds the best split of the rows ``start:end``, if they have one."""


def draw_intervals(n_obs: int, margin: int, count: int, rng: np.random.Generator) -> Ints:
    """Algorithm 4: rows (start, end) of slices that are longer than 4 × `margin`, in order."""
    points = np.sort(rng.integers(n_obs - 4 * margin, size=(count, 2)), axis=1)
    return np.unique(points + np.array([0, 4 * margin + 1]), axis=0)


def strongest_first(n_obs: int, search: SplitFinder) -> Iterator[ProductSplit]:
    """Yield the strongest split of any segment so far, and then search the two that it leaves."""
    waiting: list[ProductSplit] = []
    segments = [(0, n_obs)]
    while True:
        waiting += [split for segment in segments if (split := search(*segment))]
        if not waiting:
            return
        best = max(waiting, key=lambda split: split.statistic)
        waiting.remove(best)
        yield best
        segments = [(best.start, best.position), (best.position, best.end)]


def wild_search(products: Products, intervals: Ints | None, margin: int) -> SplitFinder:
    """WBS-Cov: the best split of any interval inside the segment. Without intervals BS-Cov, which
    takes the segment itself."""
    known: dict[tuple[int, int], tuple[float, int]] = {}

    def search(start: int, end: int) -> ProductSplit | None:
        inside = [(left, right) for left, right in _inside(intervals, start, end, margin).tolist()]
        if new := [interval for interval in inside if interval not in known]:
            for interval, norms in zip(new, products.norms(np.array(new), margin), strict=True):
                best = int(norms.argmax())
                known[interval] = float(norms[best]), interval[0] + margin + 1 + best
        if not inside:
            return None
        left, right = max(inside, key=known.__getitem__)
        statistic, position = known[left, right]
        if not statistic:
            return None
        searched = (left + margin + 1, right - margin)
        return ProductSplit(start, end, position, statistic, len(products.pairs), searched)

    return search


def sparsified_search(
    products: Products,
    intervals: Ints | None,
    margin: int,
    threshold: float,
    most_pairs: int | None = None,
) -> SplitFinder:
    """WSBS-Cov, equation (2.13): only pairs whose CUSUM on the segment passes `threshold` count.

    `most_pairs` bounds the work, by raising the threshold on a segment where more would pass.
    """

    def search(start: int, end: int) -> ProductSplit | None:
        if len(_inside(intervals, start, end, margin)) == 0:
            return None
        peaks = products.peaks([start, end])
        passing = peaks > threshold
        if most_pairs is not None:
            passing[np.argsort(-peaks, kind="stable")[most_pairs:]] = False
        if not passing.any():
            return None
        return wild_search(products.only(passing), intervals, margin)(start, end)

    return search


def _inside(intervals: Ints | None, start: int, end: int, margin: int) -> Ints:
    rows = np.array([[start, end]]) if intervals is None else intervals
    left, right = rows.T
    return rows[(left >= start) & (right <= end) & (right - left > 4 * margin)]
