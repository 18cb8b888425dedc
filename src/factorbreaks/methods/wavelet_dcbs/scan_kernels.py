"""Kernels that scan a wavelet panel one time at a time, without storing it or sorting.

Column (o, c) of the panel is |rows[t, c] + signs[o, c] · rows[t, c + o·shift]|, or padding where
the sign is 0. Indices are unsigned, since the check for negative ones stops vectorisation.
Loops take four rows at a time, as memory, not arithmetic, is what limits them.
"""

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32, Ints
from factorbreaks._core.jit import vector_kernel

ROUNDING = 1 + 2e-7
"""A bound within this factor of the best value cannot beat it in single precision."""
CHUNK = 64
"""Rows summed in single precision before the sum moves to double."""
STACK = 256
"""Room for the intervals that wait in `_largest_contrast`."""
ScaledPanel = tuple[Floats32, Floats32, int, Floats32, Floats32]
"""Rows, signs and shift, with each column's weight and its weighted mean over a segment."""


@vector_kernel
def _four_from(row: int) -> tuple[np.uint64, np.uint64, np.uint64, np.uint64]:
    return np.uint64(row), np.uint64(row + 1), np.uint64(row + 2), np.uint64(row + 3)


@vector_kernel
def column_sums(
    rows: Floats32, signs: Floats32, shift: int, start: int, end: int
) -> tuple[Floats, Floats]:
    """The sum and the sum of squares of each column over the rows ``start:end``."""
    n_offsets, width = signs.shape
    sums, squares = np.zeros(signs.shape), np.zeros(signs.shape)
    part, part_squares = np.zeros(width, np.float32), np.zeros(width, np.float32)
    for first in range(start, end, CHUNK):
        last = min(first + CHUNK, end)
        in_fours = last - (last - first) % 4
        for offset in range(n_offsets):
            o, ahead = np.uint64(offset), np.uint64(offset * shift)
            for row in range(first, in_fours, 4):
                t0, t1, t2, t3 = _four_from(row)
                for c in range(np.uint64(width)):
                    v0 = abs(rows[t0, c] + signs[o, c] * rows[t0, c + ahead])
                    v1 = abs(rows[t1, c] + signs[o, c] * rows[t1, c + ahead])
                    v2 = abs(rows[t2, c] + signs[o, c] * rows[t2, c + ahead])
                    v3 = abs(rows[t3, c] + signs[o, c] * rows[t3, c + ahead])
                    part[c] += v0 + v1 + v2 + v3
                    part_squares[c] += v0 * v0 + v1 * v1 + v2 * v2 + v3 * v3
            for t in range(np.uint64(in_fours), np.uint64(last)):
                for c in range(np.uint64(width)):
                    value = abs(rows[t, c] + signs[o, c] * rows[t, c + ahead])
                    part[c] += value
                    part_squares[c] += value * value
            for c in range(np.uint64(width)):
                sums[o, c] += part[c]
                squares[o, c] += part_squares[c]
                part[c] = part_squares[c] = 0
    return sums, squares


@vector_kernel
def _above(partial: Floats32, level: float) -> tuple[float, float]:
    """How many moduli exceed `level`, and their sum."""
    count, total, bar = np.int32(0), np.float32(0), np.float32(level)
    for c in range(np.uint64(len(partial))):
        modulus = abs(partial[c])
        count = np.int32(count + (modulus > bar))
        total += modulus if modulus > bar else np.float32(0)
    return np.float64(count), np.float64(total)


@vector_kernel
def _add_row(panel: ScaledPanel, row: int, partial: Floats32) -> None:
    """Add one row to the partial sums."""
    rows, signs, shift, weights, means = panel
    (n_offsets, width), t = signs.shape, np.uint64(row)
    for offset in range(n_offsets):
        o, ahead, base = np.uint64(offset), np.uint64(offset * shift), np.uint64(offset * width)
        for c in range(np.uint64(width)):
            value = abs(rows[t, c] + signs[o, c] * rows[t, c + ahead])
            partial[base + c] += weights[o, c] * value - means[o, c]


@vector_kernel
def _add_four_rows(
    panel: ScaledPanel, row: int, partial: Floats32, after: Floats32, moments: Floats
) -> None:
    """Put in `after` the partial sums four rows on, where the last row stands for any beyond it.

    `moments` gets the sum, sum of squares and maximum of the moduli after each of the four.
    """
    rows, signs, shift, weights, means = panel
    (n_offsets, width), last = signs.shape, np.uint64(len(rows) - 1)
    t0, t1, t2, t3 = _four_from(row)
    t1, t2, t3 = min(t1, last), min(t2, last), min(t3, last)
    sum0 = sum1 = sum2 = sum3 = square0 = square1 = square2 = square3 = np.float32(0)
    top0 = top1 = top2 = top3 = np.int32(0)
    for offset in range(n_offsets):
        o, ahead, base = np.uint64(offset), np.uint64(offset * shift), np.uint64(offset * width)
        for c in range(np.uint64(width)):
            sign, weight, mean, p0 = signs[o, c], weights[o, c], means[o, c], partial[base + c]
            p0 = p0 + (weight * abs(rows[t0, c] + sign * rows[t0, c + ahead]) - mean)
            p1 = p0 + (weight * abs(rows[t1, c] + sign * rows[t1, c + ahead]) - mean)
            p2 = p1 + (weight * abs(rows[t2, c] + sign * rows[t2, c + ahead]) - mean)
            p3 = p2 + (weight * abs(rows[t3, c] + sign * rows[t3, c + ahead]) - mean)
            after[base + c] = p3
            sum0, square0, top0 = _with(p0, sum0, square0, top0)
            sum1, square1, top1 = _with(p1, sum1, square1, top1)
            sum2, square2, top2 = _with(p2, sum2, square2, top2)
            sum3, square3, top3 = _with(p3, sum3, square3, top3)
    tops = (top0, top1, top2, top3)
    for j in range(4):
        moments[j, 0] = (sum0, sum1, sum2, sum3)[j]
        moments[j, 1] = (square0, square1, square2, square3)[j]
        moments[j, 2] = np.int32(tops[j]).view(np.float32)


@vector_kernel
def _with(
    value: np.float32, total: np.float32, squares: np.float32, top: np.int32
) -> tuple[np.float32, np.float32, np.int32]:
    modulus = np.float32(abs(value))
    # Moduli order as their bits do, and only a maximum of integers vectorises.
    return total + modulus, squares + modulus * modulus, max(top, modulus.view(np.int32))


@vector_kernel
def _contrast(m: float, head: float, total: float, n: float) -> float:
    """D(m) with φ = ½, where the m largest of n moduli sum to `head`."""
    return (head - m * total / (2 * n)) * np.sqrt(2 * n / (m * (2 * n - m)))


@vector_kernel
def _largest_contrast(
    partial: Floats32, n: float, total: float, largest: float, floor: float, stack: Floats
) -> float:
    """max(`floor`, max over m of D(m)), by branch and bound.

    The sum of the m largest moduli is concave in m, and counting those above a level gives a
    point of it with that level as a tangent's slope. Between two such points D is at most its
    value where the tangents cross. An interval that might beat the best is split at its mean.
    """
    best = max(floor, _contrast(1.0, largest, total, n), _contrast(n, total, total, n))
    m0, head0, slope0, m1, head1, slope1 = 1.0, largest, largest, n, total, 0.0
    waiting = 0
    while True:
        if m1 - m0 > 1 and slope0 > slope1:
            cross = m0 + (head1 - head0 - slope1 * (m1 - m0)) / (slope0 - slope1)
            cross = min(max(cross, m0), m1)
            if _contrast(cross, head0 + slope0 * (cross - m0), total, n) > best * ROUNDING:
                level = (head1 - head0) / (m1 - m0)
                m, head = _above(partial, level)
                # Otherwise the moduli in between are all equal, and D peaks at an end.
                if m0 < m < m1 and waiting < STACK:
                    best = max(best, _contrast(m, head, total, n))
                    stack[waiting, 0], stack[waiting, 1], stack[waiting, 2] = m0, head0, slope0
                    stack[waiting, 3], stack[waiting, 4], stack[waiting, 5] = m, head, level
                    waiting += 1
                    m0, head0, slope0 = m, head, level
                    continue
        if waiting == 0:
            return best
        waiting -= 1
        m0, head0, slope0 = stack[waiting, 0], stack[waiting, 1], stack[waiting, 2]
        m1, head1, slope1 = stack[waiting, 3], stack[waiting, 4], stack[waiting, 5]


@vector_kernel
def scan(
    rows: Floats32,
    signs: Floats32,
    shift: int,
    n_columns: int,
    segments: Ints,
    trim: int,
    floors: Floats,
    profile: Floats,
) -> tuple[Floats, Ints]:
    """The maxima over the trimmed splits of each segment, and the rows before each maximum.

    Their three columns are the double CUSUM (not less than the segment's floor), the largest
    modulus and the mean modulus. A `profile` that is not empty gets the first at every split.
    """
    n_rows, (n_offsets, width), n = len(rows), signs.shape, float(n_columns)
    # A literal 0 would compile the kernel a second time.
    whole_sums, squares = column_sums(rows, signs, shift, int(np.int64(0)), n_rows)
    weights, means = np.zeros(signs.shape, np.float32), np.zeros(signs.shape, np.float32)
    for o in range(n_offsets):
        for c in range(width):
            scale = np.sqrt(np.float32(n_rows) / np.float32(squares[o, c]))
            weights[o, c] = abs(signs[o, c]) * scale if scale < np.inf else np.float32(0)
    panel = (rows, signs, shift, weights, means)
    partial, after = np.empty(signs.size, np.float32), np.empty(signs.size, np.float32)
    moments, stack, added = np.empty((4, 3)), np.empty((STACK, 6)), 0
    maxima, splits = np.zeros((len(segments), 3)), np.zeros((len(segments), 3), np.int64)
    for segment in range(len(segments)):
        start, end = segments[segment, 0], segments[segment, 1]
        length = end - start
        sums = whole_sums if length == n_rows else column_sums(rows, signs, shift, start, end)[0]
        for o in range(n_offsets):
            for c in range(width):
                means[o, c] = sums[o, c] * weights[o, c] / length
                after[o * width + c] = 0
        maxima[segment, 0] = floors[segment]
        for before in range(1, length - trim + 1):
            step = (before - 1) % 4
            if step == 0:
                partial, after, added = after, partial, before - 1
                _add_four_rows(panel, start + added, partial, after, moments)
            if before <= trim:
                continue
            norm = np.sqrt(length / (before * float(length - before)))
            total, energy, largest = moments[step, 0], moments[step, 1], moments[step, 2]
            floor = 0.0 if len(profile) else maxima[segment, 0] / norm
            contrast = 0.0
            # D² is the part of this sum of squares that lies between two groups.
            if (energy - total * total / (2 * n)) * 1.0001 > floor * floor:
                # Only the sums at either end of the four rows are at hand.
                while step < 3 and added < before:
                    _add_row(panel, start + added, partial)
                    added += 1
                current = partial if step < 3 else after
                contrast = _largest_contrast(current, n, total, largest, floor, stack)
            if len(profile):
                profile[before - trim - 1] = contrast * norm
            for which, found in enumerate(
                (contrast if contrast > floor else 0.0, largest, total / n)
            ):
                if found * norm > maxima[segment, which]:
                    maxima[segment, which], splits[segment, which] = found * norm, start + before
    return maxima, splits
