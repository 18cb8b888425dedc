"""The bound that needs no gap: the eigenvalues of B, in the notation of `low_rank_split`."""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.lanes import aligned_doubles
from factorbreaks.methods.least_squares.anchor_kernels import RESIDUAL_ROUNDING, TOLERANCE
from factorbreaks.methods.least_squares.border_kernels import bisect, border, tridiagonalise

# These affect the speed alone.
_SIDES_AT_ONCE = 32
_BISECTED_TO = 2e-5


def bordered_bounds(moments: Floats, rank: int, noise: float, weakest: float, top: float) -> Floats:
    """Upper bounds on S from each side's A and R, where d is `noise` and λᵣ is about `weakest`.

    No eigenvalue of any side may exceed `top`.
    """
    order, count = 2 * moments.shape[1], moments.shape[3]
    lanes = min(count, _SIDES_AT_ONCE)
    matrix, work = aligned_doubles(order, order, lanes), aligned_doubles(order + 2, lanes)
    top, precision = max(top, noise), max(_BISECTED_TO * weakest, TOLERANCE)
    sums = np.empty(count)
    for start in (*range(0, count - lanes, lanes), count - lanes):
        border(moments, start, noise, RESIDUAL_ROUNDING, matrix)
        tridiagonalise(matrix, work)
        bisect(matrix, rank, noise, top, precision, work, sums[start : start + lanes])
    return sums + TOLERANCE


def bordered_work(count: int, size: int, rank: int) -> float:
    """The cost of `bordered_bounds` for `count` sides, in the units of `Split.work`."""
    return (count + _SIDES_AT_ONCE / 2) * size * (40 * size**2 + 400 * rank)
