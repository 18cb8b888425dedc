"""A screen that spares most sorts when only the largest double CUSUM of a panel is wanted.

For any level c, the m largest moduli sum to at most m·c + Σ(a − c)₊, with equality where exactly m
reach c. A few levels so give each split an upper bound, and the panel a lower one.
"""

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks._core.jit import kernel
from factorbreaks._core.lanes import (
    LANES,
    at_least,
    full,
    lane_max,
    lane_sum,
    larger,
    load,
    multiply_add,
    smaller,
    store,
)

LEVELS = (0.6, 1.2, 1.9, 2.8)
"""As multiples of a split's mean modulus. They affect the speed alone."""
ROUNDING = 1e-4
WORK_PARTS = 7
"""Six, and one to spare for the alignment."""


@kernel
def contending_moduli(
    panel: Floats32, width: int, first: int, weights: Floats, moduli: Floats32, work: Floats32
) -> int:
    """Find the splits from `first` to T − `first` that may hold the maximum, and count them.

    `panel` holds rows of `width` ≥ `LANES` values end to end, of which the first N count. The
    CUSUMs' moduli at those splits fill the first rows of `moduli`, with zeros that pad them to
    whole lanes. `work` is zero, and has room for `WORK_PARTS` such rows and T more numbers.
    """
    n_obs, n_series = len(panel) // width, len(weights)
    padded = n_series + -n_series % LANES
    on_head = -np.int64(work.ctypes.data) % 64 // 4  # The parts start on cache lines.
    # D(m) = on_head[m − 1] · (sum of the m largest) + on_total[m − 1] · (sum of all).
    on_total, ranks, used = on_head + padded, on_head + 2 * padded, on_head + 3 * padded
    means, sums, uppers = on_head + 4 * padded, on_head + 5 * padded, on_head + 6 * padded
    for i in range(n_series):
        tail = weights[i] / (2 * n_series - i - 1)
        work[on_head + i], work[on_total + i] = weights[i] / (i + 1) + tail, -tail
        work[ranks + i], work[used + i] = i + 1, 1
        work[means + i] = panel[(n_obs - 1) * width + i]  # Lanes would read past this last row.
    for i in range(0, padded, LANES):
        column = load(work, means + i)
        for t in range(n_obs - 1):
            column = column + load(panel, t * width + i)
        store(work, means + i, column * full(1 / n_obs))

    n_kept, attained, highest, zero = 0, 0.0, 0.0, full(0.0)
    for t in range(n_obs - first):
        totals = tops = zero
        for i in range(0, padded, LANES):
            centred = load(panel, t * width + i) - load(work, means + i)
            partial = multiply_add(centred, load(work, used + i), load(work, sums + i))
            store(work, sums + i, partial)
            totals, tops = totals + abs(partial), larger(tops, abs(partial))
        if t + 1 < first:
            continue
        total, top = lane_sum(totals), lane_max(tops)
        mean = full(total) * full(1 / n_series)
        c1, c2 = mean * full(LEVELS[0]), mean * full(LEVELS[1])
        c3, c4 = mean * full(LEVELS[2]), mean * full(LEVELS[3])
        e1 = e2 = e3 = e4 = zero
        for i in range(0, padded, LANES):
            modulus = abs(load(work, sums + i))
            e1, e2 = e1 + larger(modulus - c1, zero), e2 + larger(modulus - c2, zero)
            e3, e4 = e3 + larger(modulus - c3, zero), e4 + larger(modulus - c4, zero)
        e1, e2 = full(lane_sum(e1)), full(lane_sum(e2))
        e3, e4 = full(lane_sum(e3)), full(lane_sum(e4))
        bounds = zero
        for i in range(0, padded, LANES):
            m = load(work, ranks + i)
            heads = smaller(multiply_add(m, c1, e1), multiply_add(m, c2, e2))
            heads = smaller(heads, smaller(multiply_add(m, c3, e3), multiply_add(m, c4, e4)))
            heads = smaller(heads, m * full(top))
            tails = load(work, on_total + i) * full(total)
            bounds = larger(bounds, multiply_add(load(work, on_head + i), heads, tails))
        weight = np.sqrt(n_obs / ((t + 1.0) * (n_obs - t - 1.0)))
        upper = weight * lane_max(bounds) * (1 + ROUNDING)
        if upper < attained:
            continue

        for i in range(0, padded, LANES):
            store(moduli, n_kept * padded + i, abs(load(work, sums + i)) * full(weight))
        work[uppers + n_kept] = upper
        n_kept += 1
        if upper <= highest:
            continue
        # At the likeliest split so far, find D where m is the number of moduli that reach a level.
        highest = upper
        for level, excess in ((c1, e1), (c2, e2), (c3, e3), (c4, e4), (full(top), zero)):
            counts = zero
            for i in range(0, padded, LANES):
                counts = counts + at_least(abs(load(work, sums + i)), level) * load(work, used + i)
            count = np.int64(lane_sum(counts))
            if count > 0:
                head = count * lane_max(level) + lane_max(excess)
                lower = work[on_head + count - 1] * head + work[on_total + count - 1] * total
                attained = weight * lower if weight * lower > attained else attained

    n_left = 0
    for row in range(n_kept):
        if not work[uppers + row] < attained:
            for i in range(0, padded, LANES):
                store(moduli, n_left * padded + i, load(moduli, row * padded + i))
            n_left += 1
    return n_left
