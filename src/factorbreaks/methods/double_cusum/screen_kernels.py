"""A screen that spares most sorts when only the largest double CUSUM of a panel is wanted.

For any level c, the m largest moduli sum to at most m·c + Σ(a − c)₊, with equality where exactly m
exceed c. A few levels so give each split an upper bound, and the panel a lower one.
"""

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks._core.jit import vector_kernel

LEVELS = (0.6, 1.2, 1.9, 2.8)
"""As multiples of a split's mean modulus. They affect the speed alone."""
ROUNDING = 1e-4
# The rows of `work`. Entry m − 1 of the first two gives
# D(m) = on_head · (sum of the m largest) − on_total · (sum of all).
_ON_HEAD, _ON_TOTAL, _RANK, _COLUMN_TOTAL, _SUM = range(5)
WORK_ROWS = 5
PADDING = 64
"""Loops over a multiple of this many series leave the vector instructions no remainder."""
_ZERO = np.float32(0)


@vector_kernel
def contending_moduli(
    panel: Floats32, first: int, weights: Floats, moduli: Floats32, work: Floats32, uppers: Floats32
) -> int:
    """Find the splits from `first` to T − `first` that may hold the maximum, and count them.

    Their CUSUMs' moduli fill the first rows of `moduli`. The other arrays are scratch: `work` is
    zero, with the series padded, and `uppers` has room for a bound at each split.
    """
    n_obs, n_series = panel.shape
    padded = work.shape[1]
    for i in range(n_series):
        on_total = weights[i] / (2 * n_series - i - 1)
        work[_ON_HEAD, i], work[_ON_TOTAL, i] = weights[i] / (i + 1) + on_total, on_total
        work[_RANK, i] = i + 1
    for t in range(n_obs):
        for i in range(n_series):
            work[_COLUMN_TOTAL, i] += panel[t, i]
    share = np.float32(1 / n_obs)

    n_kept, attained = 0, _ZERO
    for t in range(n_obs - first):
        for i in range(n_series):
            work[_SUM, i] += panel[t, i] - share * work[_COLUMN_TOTAL, i]
        if t + 1 < first:
            continue
        weight = np.float32(np.sqrt(n_obs / ((t + 1.0) * (n_obs - t - 1.0))))
        # The bits of non-negative floats are ordered like the floats, and that maximum vectorises.
        total, top_bits = _ZERO, np.int32(0)
        for i in range(padded):
            modulus = np.float32(abs(work[_SUM, i]))
            total += modulus
            top_bits = max(top_bits, modulus.view(np.int32))
        top, mean = np.int32(top_bits).view(np.float32), total / np.float32(n_series)
        c1, c2 = np.float32(LEVELS[0]) * mean, np.float32(LEVELS[1]) * mean
        c3, c4 = np.float32(LEVELS[2]) * mean, np.float32(LEVELS[3]) * mean
        e1 = e2 = e3 = e4 = _ZERO
        for i in range(padded):
            modulus = abs(work[_SUM, i])
            e1 += _excess(modulus, c1)
            e2 += _excess(modulus, c2)
            e3 += _excess(modulus, c3)
            e4 += _excess(modulus, c4)
        upper_bits = np.int32(0)
        for i in range(padded):
            m = work[_RANK, i]
            head = _least(_least(m * c1 + e1, m * c2 + e2), _least(m * c3 + e3, m * c4 + e4))
            bound = work[_ON_HEAD, i] * _least(head, m * top) - work[_ON_TOTAL, i] * total
            upper_bits = max(upper_bits, np.float32(bound).view(np.int32))
        upper = weight * np.int32(upper_bits).view(np.float32) * np.float32(1 + ROUNDING)
        if upper < attained:
            continue

        # D is known exactly where m is the number of moduli that reach a level.
        for level, excess in ((c1, e1), (c2, e2), (c3, e3), (c4, e4), (top, _ZERO)):
            count = np.int32(0)
            for i in range(n_series):
                count = np.int32(count + (abs(work[_SUM, i]) >= level))
            if count > 0:
                head = work[_RANK, count - 1] * level + excess
                lower = work[_ON_HEAD, count - 1] * head - work[_ON_TOTAL, count - 1] * total
                attained = max(attained, weight * lower)
        for i in range(n_series):
            moduli[n_kept, i] = weight * abs(work[_SUM, i])
        uppers[n_kept] = upper
        n_kept += 1

    n_left = 0
    for row in range(n_kept):
        if not uppers[row] < attained:
            for i in range(n_series):
                moduli[n_left, i] = moduli[row, i]
            n_left += 1
    return n_left


@vector_kernel
def _excess(modulus: float, level: float) -> float:
    return modulus - level if modulus > level else _ZERO


@vector_kernel
def _least(one: float, other: float) -> float:
    return one if one < other else other
