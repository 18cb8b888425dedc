"""Kernels that scan a wavelet panel one time at a time, without storing it or sorting.

Column (o, c) of the panel is |rows[t, c] + signs[o, c] · rows[t, c + o·shift]|, or padding where
the sign is 0. Indices are unsigned, since the check for negative ones stops vectorisation.
"""

import numpy as np

from factorbreaks.arrays import Floats, Floats32, Ints
from factorbreaks.jit import vector_kernel

ROUNDING = 1 + 2e-7
"""A bound within this factor of the best value cannot beat it in single precision."""
CHUNK = 64
"""Rows summed in single precision before the sum moves to double."""
STACK = 256
"""Room for the intervals that wait in `_largest_contrast`."""


@vector_kernel
def column_sums(
    rows: Floats32, signs: Floats32, shift: int, start: int, end: int
) -> tuple[Floats, Floats]:
    """The sum and the sum of squares of each column over the rows ``start:end``."""
    n_offsets, width = signs.shape
    sums, squares = np.zeros(signs.shape), np.zeros(signs.shape)
    part, part_squares = np.zeros(width, np.float32), np.zeros(width, np.float32)
    for first in range(start, end, CHUNK):
        for offset in range(n_offsets):
            o, ahead = np.uint64(offset), np.uint64(offset * shift)
            for t in range(np.uint64(first), np.uint64(min(first + CHUNK, end))):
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
def _moments(partial: Floats32) -> tuple[float, float, float]:
    """The sum, sum of squares and maximum of the moduli."""
    total, squares, largest = np.float32(0), np.float32(0), np.int32(0)
    for c in range(np.uint64(len(partial))):
        modulus = abs(partial[c])
        total += modulus
        squares += modulus * modulus
        # Moduli order as their bits do, and only a maximum of integers vectorises.
        largest = max(largest, np.float32(modulus).view(np.int32))
    return np.float64(total), np.float64(squares), np.float64(np.int32(largest).view(np.float32))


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
            weights[o, c] = signs[o, c] * scale if scale < np.inf else np.float32(0)
    partial, stack = np.empty(n_offsets * width, np.float32), np.empty((STACK, 6))
    maxima, splits = np.zeros((len(segments), 3)), np.zeros((len(segments), 3), np.int64)
    for segment in range(len(segments)):
        start, end = segments[segment, 0], segments[segment, 1]
        length = end - start
        sums = whole_sums if length == n_rows else column_sums(rows, signs, shift, start, end)[0]
        for o in range(n_offsets):
            for c in range(width):
                means[o, c] = sums[o, c] * abs(weights[o, c]) / length
                partial[o * width + c] = 0
        maxima[segment, 0] = floors[segment]
        for before in range(1, length - trim + 1):
            t = np.uint64(start + before - 1)
            for offset in range(n_offsets):
                row, ahead, base = (
                    np.uint64(offset),
                    np.uint64(offset * shift),
                    np.uint64(offset * width),
                )
                for i in range(np.uint64(width)):
                    weight = weights[row, i]
                    value = abs(abs(weight) * rows[t, i] + weight * rows[t, i + ahead])
                    partial[base + i] += value - means[row, i]
            if before <= trim:
                continue
            norm = np.sqrt(length / (before * float(length - before)))
            total, energy, largest = _moments(partial)
            floor = 0.0 if len(profile) else maxima[segment, 0] / norm
            contrast = 0.0
            # D² is the part of this sum of squares that lies between two groups.
            if (energy - total * total / (2 * n)) * 1.0001 > floor * floor:
                contrast = _largest_contrast(partial, n, total, largest, floor, stack)
            if len(profile):
                profile[before - trim - 1] = contrast * norm
            for which, found in enumerate(
                (contrast if contrast > floor else 0.0, largest, total / n)
            ):
                if found * norm > maxima[segment, which]:
                    maxima[segment, which], splits[segment, which] = found * norm, start + before
    return maxima, splits
