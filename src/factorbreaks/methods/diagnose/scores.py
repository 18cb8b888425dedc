"""Scores: a vector for each row, whose mean is constant if nothing of some kind changes.

Tests and dates need only the inner products of their sums over bins of time. So the scores that
are outer products, with up to N² entries a row, need never be stored.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from factorbreaks._core.arrays import Floats, Ints

MOST_ROWS = 600
"""Up to this many rows, all their inner products cost less than the sums over bins."""
_MOST_ENTRIES = 5e7


@dataclass(frozen=True, eq=False)
class Scores:
    """Row t's score is ``left[t]``, or with `right` the outer product of the two rows."""

    left: Floats
    right: Floats | None = None
    off_diagonal: bool = False
    """Whether the diagonal of the outer product is left out."""
    exposure: Floats | None = None
    """How far a given change moves each row's score; by default, equally far."""
    smooth: bool = False
    """Whether the scores may follow a smooth path, which scaling each bin would turn into steps."""

    def __len__(self) -> int:
        return len(self.left)

    @property
    def is_scalar(self) -> bool:
        return self.right is None and self.left.shape[1] == 1

    def exposures(self, edges: Ints) -> Floats:
        """The exposure of each bin ``edges[g]:edges[g + 1]``."""
        if self.exposure is None:
            return np.diff(edges).astype(float)
        return np.add.reduceat(self.exposure, edges[:-1])

    def gram(self, edges: Ints) -> Floats:
        """Inner products of the bins' sums, each less its share of the sum over all rows."""
        uncentred = self._uncentred_gram(edges)
        share = self.exposures(edges)
        share /= share.sum()
        gram = uncentred - np.outer(share, uncentred.sum(axis=0))
        gram -= np.outer(gram.sum(axis=1), share)
        # Constant scores leave only rounding errors, in which no step should be found.
        return gram * (gram.trace() > 1e-12 * uncentred.trace())

    def _uncentred_gram(self, edges: Ints) -> Floats:
        left, right, starts = self.left, self.right, edges[:-1]
        if right is None:
            sums = np.add.reduceat(left, starts)
            return sums @ sums.T
        entries = len(starts) * left.shape[1] * right.shape[1]
        if len(self) <= MOST_ROWS or entries > max(_MOST_ENTRIES, len(self) ** 2):
            return np.add.reduceat(np.add.reduceat(self._row_gram, starts), starts, axis=1)
        products = np.empty((len(starts), left.shape[1], right.shape[1]))
        for product, (start, end) in zip(products, pairwise(edges), strict=True):
            np.matmul(left[start:end].T, right[start:end], out=product)
            if self.off_diagonal:
                np.fill_diagonal(product, 0.0)
        sums = products.reshape(len(starts), -1)
        return sums @ sums.T

    @cached_property
    def _row_gram(self) -> Floats:
        assert self.right is not None
        gram = self.left @ self.left.T
        gram *= gram if self.right is self.left else self.right @ self.right.T
        if self.off_diagonal:
            diagonal = self.left * self.right
            gram -= diagonal @ diagonal.T
        return gram
