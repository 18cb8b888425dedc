"""CUSUMs of products of two series, and their robust scale.

`series` holds one series a row. A pair's products exist only while that pair is worked on. The
loops over time have no branches and index from zero, which lets them vectorise.
"""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import kernel, vector_kernel

_MAGNITUDE = np.iinfo(np.int64).max
_GUIDED_PASSES = 14
_NEGLIGIBLE = 1e-9


@kernel
def _ordered(bits: int) -> int:
    """Map a float's bits to an integer that sorts as the float does, and back again."""
    return bits ^ ((bits >> 63) & _MAGNITUDE)


@kernel
def _neighbours(values: Floats, pivot: float) -> tuple[float, float]:
    """The largest value up to `pivot` and the smallest above it."""
    # The minimum and maximum of integers vectorise; those of floats do not.
    bits = values.view(np.int64)
    below, above = -_MAGNITUDE, _MAGNITUDE
    for t in range(len(values)):
        key = _ordered(bits[t])
        is_below = values[t] <= pivot
        below = max(below, key if is_below else -_MAGNITUDE)
        above = min(above, _MAGNITUDE if is_below else key)
    return np.int64(_ordered(below)).view(np.float64), np.int64(_ordered(above)).view(np.float64)


@kernel
def median(values: Floats, guess: float, spread: float) -> float:
    """The exact median. `guess` and `spread` > 0, a rough interquartile range, only guide it.

    It counts the values up to a pivot, and moves the pivot until half of them are. A count costs
    far less than a pass of quickselect, and about six suffice.
    """
    size = len(values)
    half = (size + 1) // 2
    low, high, low_count, high_count = -np.inf, np.inf, 0, size
    pivot, step, passes = guess, 2.0 * spread / size, 0
    while True:
        count = 0
        for t in range(size):
            count += values[t] <= pivot
        if count == half or count == size // 2:
            below, above = _neighbours(values, pivot)
            if size % 2 == 0:
                return 0.5 * (below + above)
            return below if count == half else above
        passes += 1
        below = above = pivot
        if passes > _GUIDED_PASSES:
            # With ties no pivot may halve the values: close the bracket on the values themselves.
            below, above = _neighbours(values, pivot)
        if count < half:
            low, low_count = above, count
        else:
            high, high_count = below, count
        if low >= high:
            return low
        if low == -np.inf or high == np.inf:
            pivot = (low if count < half else high) + (0.5 * size - count) * step
            step *= 2.0
        else:
            share = (0.5 * size - low_count) / (high_count - low_count)
            pivot = low + (high - low) * (share if passes < _GUIDED_PASSES else 0.5)
            if pivot >= high:
                pivot = low


@vector_kernel
def _mean_absolute(values: Floats) -> float:
    total = 0.0
    for t in range(len(values)):
        total += abs(values[t])
    return total / len(values)


@kernel
def _scale(differences: Floats, guess: float, floor: float, scratch: Floats) -> float:
    """The median absolute deviation; their mean where over half vanish; inf where all do."""
    centre = median(differences, 0.0, guess)
    deviations = scratch[: len(differences)]
    for t in range(len(differences)):
        deviations[t] = abs(differences[t] - centre)
    scale = median(deviations, guess, 1.5 * guess)
    if scale <= floor:
        scale = _mean_absolute(deviations)
    return scale if scale > floor else np.inf


@kernel
def _multiply(left: Floats, right: Floats, products: Floats) -> None:
    for t in range(len(products)):
        products[t] = left[t] * right[t]


@kernel
def _sum_and_difference(products: Floats, sums: Floats, differences: Floats) -> None:
    """`sums[t]` adds up the first t products."""
    total = 0.0
    sums[0] = 0.0
    for t in range(len(products)):
        total += products[t]
        sums[t + 1] = total
    for t in range(len(differences)):
        differences[t] = products[t + 1] - products[t]


@kernel
def add_bridges(
    series: Floats, pairs: Ints, intervals: Ints, margin: int, power: float, scaled: bool
) -> Floats:
    """For each interval (a row) and split, add up |bridge/scale|^power over the pairs.

    The bridge is the CUSUM before its weight, which all pairs share. Column k splits after
    `margin` + 1 + k rows of the interval. An infinite power takes the maximum.
    """
    first, last = intervals[:, 0].min(), intervals[:, 1].max()
    longest = (intervals[:, 1] - intervals[:, 0]).max()
    totals = np.zeros((len(intervals), longest - 2 * margin))
    products, sums = np.empty(last - first), np.empty(last - first + 1)
    differences = np.empty(last - first - 1)
    for pair in range(len(pairs)):
        _multiply(series[pairs[pair, 0], first:last], series[pairs[pair, 1], first:last], products)
        _sum_and_difference(products, sums, differences)
        size = _mean_absolute(products)
        if size == 0.0:
            continue
        guess = size
        for row in range(len(intervals)):
            start, end = intervals[row, 0] - first, intervals[row, 1] - first
            scale = 1.0
            if scaled:
                scale = _scale(differences[start : end - 1], guess, _NEGLIGIBLE * size, products)
                if scale == np.inf:
                    continue
                guess = scale
            origin, inverse = sums[start], 1.0 / scale
            slope = (sums[end] - origin) / (end - start)
            inside, total = sums[start + margin + 1 : end - margin + 1], totals[row]
            for k in range(len(inside)):
                bridge = abs(inside[k] - origin - (margin + 1 + k) * slope) * inverse
                term = bridge * bridge if power == 2.0 else bridge
                total[k] = max(total[k], term) if power == np.inf else total[k] + term
    return totals


@kernel
def weighted_norms(total: Floats, length: int, margin: int, power: float) -> Floats:
    """The norm of the CUSUMs at each split of one interval, from its row of `add_bridges`."""
    norms = np.empty(length - 2 * margin)
    for k in range(len(norms)):
        before = margin + 1.0 + k
        squared = total[k] if power == 2.0 else total[k] * total[k]
        norms[k] = np.sqrt(squared * length / (before * (length - before)))
    return norms


@kernel
def pair_peaks(series: Floats, pairs: Ints, bounds: Ints, weights: Floats) -> Floats:
    """Each pair's largest scaled |CUSUM| on the rows ``bounds[0]:bounds[-1]``.

    The products first lose their mean between successive `bounds`. `weights[k]` turns the bridge
    after k + 1 rows into a CUSUM.
    """
    start, end = bounds[0], bounds[-1]
    products, sums = np.empty(end - start), np.empty(end - start + 1)
    differences = np.empty(end - start - 1)
    bits = products.view(np.int64)
    peaks = np.zeros(len(pairs))
    for pair in range(len(pairs)):
        _multiply(series[pairs[pair, 0], start:end], series[pairs[pair, 1], start:end], products)
        size = _mean_absolute(products)
        if size == 0.0:
            continue
        for regime in range(len(bounds) - 1):
            _centre(products[bounds[regime] - start : bounds[regime + 1] - start])
        _sum_and_difference(products, sums, differences)
        for k in range(len(weights)):
            products[k] = abs(sums[k + 1]) * weights[k]
        largest = 0
        for k in range(len(weights)):
            largest = max(largest, bits[k])
        scale = _scale(differences, size, _NEGLIGIBLE * size, products)
        peaks[pair] = np.int64(largest).view(np.float64) / scale
    return peaks


@vector_kernel
def _centre(values: Floats) -> None:
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    mean = total / len(values)
    for t in range(len(values)):
        values[t] -= mean
