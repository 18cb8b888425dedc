"""Kernels that scan a wavelet panel without storing it or sorting.

A unit is sixteen columns |b + s·a|, where b is a strip of coefficients, a is one series and s are
signs. Loops take four units down the rows at once. One sweep gathers sums that bound the double
CUSUM at every split, and the statistic itself is found only where its bound could be the maximum.
"""

from typing import cast

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32, Ints
from factorbreaks._core.jit import kernel, vector_kernel
from factorbreaks._core.lanes import (
    LANES,
    add_to,
    full,
    lane_max,
    lane_sum,
    larger,
    load,
    multiply_add,
    spread,
    store,
)

GROUP = 4 * LANES
"""The columns that a loop takes at once."""
ROUNDING = 1 + 2e-7
"""A bound within this factor of the best value cannot beat it in single precision."""
SAFETY = 1.001
"""Covers the rounding of the sums from which a bound is made."""
CHUNK = 128
"""Rows summed in single precision before the sum moves to double."""
BLOCK = 32
"""Rows that a sweep takes at once, so that their sums stay in the nearest cache."""
STACK = 256
"""Room for the intervals that wait in `_largest_contrast`."""
LEVELS = (0.63, 0.9, 1.25, 1.95)
"""In mean moduli. For normal CUSUMs, the excesses over these bound the statistic within 1%."""
N_SUMS = 3 + len(LEVELS)
"""The sum, sum of squares and maximum of a split's moduli, and their excess over each level."""
WORKSPACE = BLOCK * (N_SUMS + 1) * LANES
"""What a sweep needs beside one partial sum for each column."""
ADVANCE, SQUARES, MOMENTS, EXCESSES = cast(list[int], np.arange(4, dtype=np.int64))
"""What a sweep gathers: nothing, the squares, three sums, or all. Literals would each compile."""
FAR_BELOW = 0.9
"""While the root sum of squares is under this share of the floor, a sweep gathers it alone."""
Columns = tuple[Floats32, Ints, Floats32]
"""The strips, where each unit's b and a begin in them, and each column's sign."""


@kernel
def column_means(
    columns: Columns, used: Floats32, n_rows: int, segments: Ints, cuts: Ints, out: Floats32
) -> None:
    """Write each column's weight, 1/(root mean square), then its weighted mean in each segment.

    `cuts` must hold the segments' ends. Sums restart there, so it decides how they are rounded.
    """
    strips, starts, signs = columns
    n_segments, width = len(segments), len(signs)
    sums = np.empty((n_segments + 1) * GROUP)
    for group in range(0, width, GROUP):
        u = group // LANES * 2
        b0, a0, b1, a1 = starts[u], starts[u + 1], starts[u + 2], starts[u + 3]
        b2, a2, b3, a3 = starts[u + 4], starts[u + 5], starts[u + 6], starts[u + 7]
        s0, s1 = load(signs, group), load(signs, group + LANES)
        s2, s3 = load(signs, group + 2 * LANES), load(signs, group + 3 * LANES)
        for c in range(len(sums)):
            sums[c] = 0
        first = 0
        while first < n_rows:
            last = min(first + CHUNK, n_rows)
            for cut in range(len(cuts)):
                if first < cuts[cut] < last:
                    last = cuts[cut]
            m0 = m1 = m2 = m3 = q0 = q1 = q2 = q3 = full(0.0)
            for t in range(first * LANES, last * LANES, LANES):
                v0 = multiply_add(s0, spread(strips, a0 + t), load(strips, b0 + t))
                v1 = multiply_add(s1, spread(strips, a1 + t), load(strips, b1 + t))
                v2 = multiply_add(s2, spread(strips, a2 + t), load(strips, b2 + t))
                v3 = multiply_add(s3, spread(strips, a3 + t), load(strips, b3 + t))
                m0, m1, m2, m3 = m0 + abs(v0), m1 + abs(v1), m2 + abs(v2), m3 + abs(v3)
                q0, q1 = multiply_add(v0, v0, q0), multiply_add(v1, v1, q1)
                q2, q3 = multiply_add(v2, v2, q2), multiply_add(v3, v3, q3)
            for k in range(4):
                add_to(sums, k * LANES, (q0, q1, q2, q3)[k])
                for segment in range(n_segments):
                    if segments[segment, 0] <= first < segments[segment, 1]:
                        add_to(sums, (segment + 1) * GROUP + k * LANES, (m0, m1, m2, m3)[k])
            first = last
        # Unsigned, since the check for negative indices stops vectorisation.
        own = np.uint64(group)
        for c in range(np.uint64(GROUP)):
            weight = np.sqrt(np.float32(n_rows) / np.float32(sums[c]))
            out[own + c] = used[own + c] * weight if weight < np.inf else np.float32(0)
        for segment in range(n_segments):
            source, target = np.uint64((segment + 1) * GROUP), np.uint64((segment + 1) * width)
            share = 1 / (segments[segment, 1] - segments[segment, 0])
            for c in range(np.uint64(GROUP)):
                out[target + own + c] = sums[source + c] * out[own + c] * share


@kernel
def _sweep(
    columns: Columns,
    scaling: Floats32,
    means: int,
    first: int,
    last: int,
    gather: int,
    work: Floats32,
) -> None:
    """Add the rows ``first:last``, less the means at ``scaling[means:]``, to the partial sums.

    `work` holds the sums and the levels of each row in turn, and then the partial sums.
    """
    strips, starts, signs = columns
    for group in range(0, len(signs), GROUP):
        u = group // LANES * 2
        b0, a0, b1, a1 = starts[u], starts[u + 1], starts[u + 2], starts[u + 3]
        b2, a2, b3, a3 = starts[u + 4], starts[u + 5], starts[u + 6], starts[u + 7]
        c0, c1, c2, c3 = group, group + LANES, group + 2 * LANES, group + 3 * LANES
        s0, s1, s2, s3 = load(signs, c0), load(signs, c1), load(signs, c2), load(signs, c3)
        w0, w1, w2, w3 = load(scaling, c0), load(scaling, c1), load(scaling, c2), load(scaling, c3)
        m0, m1 = full(0.0) - load(scaling, means + c0), full(0.0) - load(scaling, means + c1)
        m2, m3 = full(0.0) - load(scaling, means + c2), full(0.0) - load(scaling, means + c3)
        p0, p1 = load(work, WORKSPACE + c0), load(work, WORKSPACE + c1)
        p2, p3 = load(work, WORKSPACE + c2), load(work, WORKSPACE + c3)
        for row in range(last - first):
            t = (first + row) * LANES
            v0 = abs(multiply_add(s0, spread(strips, a0 + t), load(strips, b0 + t)))
            v1 = abs(multiply_add(s1, spread(strips, a1 + t), load(strips, b1 + t)))
            v2 = abs(multiply_add(s2, spread(strips, a2 + t), load(strips, b2 + t)))
            v3 = abs(multiply_add(s3, spread(strips, a3 + t), load(strips, b3 + t)))
            p0, p1 = p0 + multiply_add(w0, v0, m0), p1 + multiply_add(w1, v1, m1)
            p2, p3 = p2 + multiply_add(w2, v2, m2), p3 + multiply_add(w3, v3, m3)
            if gather == ADVANCE:
                continue
            at = row * (N_SUMS + 1) * LANES
            squares = multiply_add(p1, p1, multiply_add(p0, p0, load(work, at + LANES)))
            store(work, at + LANES, multiply_add(p3, p3, multiply_add(p2, p2, squares)))
            if gather == SQUARES:
                continue
            v0, v1, v2, v3 = abs(p0), abs(p1), abs(p2), abs(p3)
            store(work, at, load(work, at) + ((v0 + v1) + (v2 + v3)))
            largest = larger(larger(v0, v1), larger(v2, v3))
            store(work, at + 2 * LANES, larger(largest, load(work, at + 2 * LANES)))
            if gather == EXCESSES:
                for j in range(len(LEVELS)):
                    level, place = spread(work, at + N_SUMS * LANES + j), at + (3 + j) * LANES
                    raised = larger(v0, level) + larger(v1, level)
                    raised = raised + (larger(v2, level) + larger(v3, level))
                    store(work, place, load(work, place) + multiply_add(full(-4.0), level, raised))
        for k in range(4):
            store(work, WORKSPACE + group + k * LANES, (p0, p1, p2, p3)[k])


@kernel
def _restart(work: Floats32) -> None:
    for at in range(WORKSPACE, len(work), LANES):
        store(work, at, full(0.0))


@kernel
def _total_and_largest(partial: Floats32) -> tuple[float, float]:
    totals = tops = full(0.0)
    for at in range(0, len(partial), LANES):
        moduli = abs(load(partial, at))
        totals, tops = totals + moduli, larger(tops, moduli)
    return np.float64(lane_sum(totals)), np.float64(lane_max(tops))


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


@kernel
def _bound_from_excesses(work: Floats32, at: int, n: float, total: float, largest: float) -> float:
    """The largest D(m) under the tangents that the levels give: see `_largest_contrast`."""
    bound = _contrast(n, total, total, n)
    level0, excess0 = 0.0, total
    for j in range(len(LEVELS) + 1):
        level1, excess1 = largest, 0.0
        if j < len(LEVELS) and work[at + N_SUMS * LANES + j] < largest:
            level1 = work[at + N_SUMS * LANES + j]
            excess1 = lane_sum(load(work, at + (3 + j) * LANES))
        if level1 > level0:
            cross = min(max((excess0 - excess1) / (level1 - level0), 1.0), n)
            bound = max(bound, _contrast(cross, excess0 + level0 * cross, total, n))
            level0, excess0 = level1, excess1
    return bound


@kernel
def _bounds(
    columns: Columns,
    scaling: Floats32,
    means: int,
    n: float,
    start: int,
    length: int,
    trim: int,
    floor: float,
    rivals: bool,
    work: Floats32,
    splits: Floats,
) -> None:
    """Row b of `splits` gets the CUSUM's factor, a bound on D, and the moduli's sum and maximum.

    Without `rivals`, the last two are left at zero where the bound has no need of them.
    """
    _restart(work)
    _sweep(columns, scaling, means, start, start + trim, ADVANCE, work)
    done, highest, recent, typical, root_squares = trim, floor, 0.0, 0.0, np.inf
    while done < length - trim:
        # One row goes ahead, since a block's levels come from the row before it.
        size = 1 if done == trim else min(BLOCK, length - trim - done)
        gather = EXCESSES if recent > 0.9 * highest and typical > 0 else MOMENTS
        if not rivals and root_squares < FAR_BELOW * floor:
            gather = SQUARES
        for row in range(size):
            before, at = done + row + 1, row * (N_SUMS + 1) * LANES
            splits[before, 0] = np.sqrt(length / (before * float(length - before)))
            for k in range(N_SUMS if gather == EXCESSES else 3):
                store(work, at + k * LANES, full(0.0))
            for j in range(len(LEVELS)):
                work[at + N_SUMS * LANES + j] = LEVELS[j] * (typical / splits[before, 0])
        _sweep(columns, scaling, means, start + done, start + done + size, gather, work)
        for row in range(size):
            before, at = done + row + 1, row * (N_SUMS + 1) * LANES
            norm, total = splits[before, 0], np.float64(lane_sum(load(work, at)))
            largest = np.float64(lane_max(load(work, at + 2 * LANES)))
            # D² is the part of this sum of squares that lies between two groups.
            squares = lane_sum(load(work, at + LANES))
            bound = SAFETY * np.sqrt(squares - total * total / (2 * n))
            recent, typical, root_squares = bound * norm, total / n * norm, np.sqrt(squares) * norm
            if gather == EXCESSES and recent > floor:
                bound = min(bound, SAFETY * _bound_from_excesses(work, at, n, total, largest))
            highest = max(highest, 0.85 * recent)
            splits[before, 1], splits[before, 2], splits[before, 3] = bound, total, largest
        done += size


@kernel
def scan(
    columns: Columns,
    scaling: Floats32,
    n_columns: int,
    segments: Ints,
    trim: int,
    floors: Floats,
    rivals: bool,
    work: Floats32,
    maxima: Floats,
    places: Ints,
    profile: Floats,
) -> None:
    """Write the maxima over the trimmed splits of each segment, and the rows before each maximum.

    Their three columns are the double CUSUM (not less than the segment's floor) and, if asked for,
    its `rivals`: the largest modulus and the mean modulus. A `profile` that is not empty gets the
    first at every split. `scaling` comes from `column_means`, and `maxima` starts as zeros.
    """
    n, partial, stack = float(n_columns), work[WORKSPACE:], np.empty((STACK, 6))
    for segment in range(len(segments)):
        start, length = segments[segment, 0], segments[segment, 1] - segments[segment, 0]
        means, bar = (segment + 1) * len(partial), floors[segment]
        splits = np.empty((length + 1, 4))
        _bounds(columns, scaling, means, n, start, length, trim, bar, rivals, work, splits)
        maxima[segment, 0], highest, likeliest, n_open = bar, 0.0, 0, 0
        for before in range(trim + 1, length - trim + 1):
            norm = splits[before, 0]
            n_open += splits[before, 1] * norm > bar
            if splits[before, 1] * norm > highest:
                highest, likeliest = splits[before, 1] * norm, before
            for which in range(1, 3 if rivals else 1):
                found = norm * (splits[before, 3] if which == 1 else splits[before, 2] / n)
                if found > maxima[segment, which]:
                    maxima[segment, which], places[segment, which] = found, start + before
        # Where many splits are open, a first look at the likeliest one closes most of the others.
        for look in range(0 if n_open > 8 and not len(profile) else 1, 2):
            _restart(work)
            done = int(np.int64(0))
            for before in range(trim + 1, length - trim + 1):
                norm, total, largest = splits[before, 0], splits[before, 2], splits[before, 3]
                floor = 0.0 if len(profile) else bar / norm
                if not splits[before, 1] > floor or (look == 0 and before != likeliest):
                    continue
                _sweep(columns, scaling, means, start + done, start + before, ADVANCE, work)
                done = before
                if total == 0:
                    total, largest = _total_and_largest(partial)
                contrast = _largest_contrast(partial, n, total, largest, floor, stack)
                if len(profile):
                    profile[before - trim - 1] = contrast * norm
                elif look == 0:
                    bar = max(bar, contrast * norm * (1 - 1e-6))
                elif contrast > floor and contrast * norm > maxima[segment, 0]:
                    bar = maxima[segment, 0] = contrast * norm
                    places[segment, 0] = start + before
