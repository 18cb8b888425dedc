"""Exact eigenvalues of the rows before a split (side 0) and after it (side 1)."""

from itertools import pairwise

import numpy as np
import scipy.linalg

from factorbreaks._core.arrays import Floats, Ints


class Grams:
    """The sides' Gram matrices. Each comes from that of a first split, or from the side's last."""

    def __init__(self, values: Floats, position: int) -> None:
        self.values = values
        self._first = [(position, x.T @ x) for x in (values[:position], values[position:])]
        self._last = list(self._first)

    def of(self, side: int, position: int) -> tuple[Floats, int]:
        """The matrix, and the number of rows that were added or taken out to get it."""
        known, gram = min(self._first[side], self._last[side], key=lambda x: abs(x[0] - position))
        rows = self.values[min(known, position) : max(known, position)]
        gram = gram - rows.T @ rows if (position > known) == side else gram + rows.T @ rows
        self._last[side] = position, gram
        return gram, len(rows)


def leading_pairs(rows: Floats, size: int, gram: Floats | None = None) -> tuple[Floats, Floats]:
    """The first `size` + 1 eigenvalues of the `gram` of `rows`, and `size` eigenvectors as rows."""
    is_short = size < len(rows) < rows.shape[1]
    smaller = rows @ rows.T if is_short else rows.T @ rows if gram is None else gram
    order = len(smaller)
    if order < 6 * size:
        ascending, vectors = np.linalg.eigh(smaller)
    else:
        wanted = order - size - 1, order - 1
        ascending, vectors = scipy.linalg.eigh(smaller, subset_by_index=wanted, check_finite=False)
    leading = vectors[:, ::-1][:, :size]
    if is_short:
        leading = np.linalg.qr(rows.T @ leading)[0]
    return np.append(ascending[::-1], 0.0)[: size + 1], leading.T


def is_thin(values: Floats) -> bool:
    """Whether the panel is so long, and its series so few, that `side_spectra` is the fast way."""
    return values.shape[1] <= 16 and len(values) >= 2000


def side_spectra(values: Floats, positions: Ints) -> Floats:
    """The eigenvalues, largest first, of both sides (first axis) of the ascending `positions`."""
    blocks = (values[begin:end] for begin, end in pairwise([0, *positions.tolist(), len(values)]))
    grams = np.array([np.dot(block.T, block) for block in blocks])
    sides = np.array([grams[:-1].cumsum(axis=0), grams[:0:-1].cumsum(axis=0)[::-1]])
    spectra: Floats = np.maximum(np.linalg.eigvalsh(sides)[..., ::-1], 0.0)
    return spectra
