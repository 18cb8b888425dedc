"""CUSUMs of products of two series, and their robust scale.

`series` holds one series a row. A pair's products exist only while that pair is worked on. The
loops over time have no branches and index from zero, which lets them vectorise.
"""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import kernel, vector_kernel

_MAGNITUDE = np.int64(np.iinfo(np.int64).max)
_GUIDED_PASSES = 14
_NEGLIGIBLE = 1e-9


@kernel
def _ordered(bits: np.int64) -> np.int64:
    """Map a float's bits to an integer that sorts as the float does, and back again."""
    return bits ^ ((bits >> 63) & _MAGNITUDE)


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
        halved, passes = count == half or count == size // 2, passes + 1
        below = above = pivot
        # With ties no pivot may halve the values: then close the bracket on the values themselves.
        if halved or passes > _GUIDED_PASSES:
            # The minimum and maximum of integers vectorise; those of floats do not.
            lower, upper = -_MAGNITUDE, _MAGNITUDE
            for t in range(size):
                key, is_below = _ordered(np.float64(values[t]).view(np.int64)), values[t] <= pivot
                lower = max(lower, key if is_below else -_MAGNITUDE)
                upper = min(upper, _MAGNITUDE if is_below else key)
            below = np.int64(_ordered(lower)).view(np.float64)
            above = np.int64(_ordered(upper)).view(np.float64)
        if halved:
            if size % 2 == 0:
                return 0.5 * (below + above)
            return below if count == half else above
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


@kernel
def _scale(products: Floats, guess: float, floor: float, scratch: Floats) -> float:
    """The median absolute deviation of the differences of `products`.

    Where over half of the deviations vanish it is their mean, and where all do, inf.
    """
    deviations = scratch[: len(products) - 1]
    for t in range(len(deviations)):
        deviations[t] = products[t + 1] - products[t]
    centre = median(deviations, 0.0, guess)
    for t in range(len(deviations)):
        deviations[t] = abs(deviations[t] - centre)
    scale = median(deviations, guess, 1.5 * guess)
    if scale <= floor:
        scale = 0.0
        for t in range(len(deviations)):
            scale += deviations[t]
        scale /= len(deviations)
    return scale if scale > floor else np.inf


@kernel
def add_bridges(
    series: Floats,
    pairs: Ints,
    intervals: Ints,
    first: int,
    margin: int,
    power: float,
    scaled: bool,
    totals: Floats,
    products: Floats,
    sums: Floats,
    scratch: Floats,
) -> None:
    """For each interval (a row of `totals`) and split, add up |bridge/scale|^power over the pairs.

    The bridge is the CUSUM before its weight, which all pairs share. Column k splits after
    `margin` + 1 + k rows of the interval. An infinite power takes the maximum. The last three
    arrays are scratch for the rows that the intervals span, from `first` on; `sums` has one more.
    """
    for pair in range(len(pairs)):
        left, right = pairs[pair, 0], pairs[pair, 1]
        total = size = sums[0] = 0.0
        for t in range(len(products)):
            product = series[left, np.uint64(first + t)] * series[right, np.uint64(first + t)]
            total, size = total + product, size + abs(product)
            products[t], sums[t + 1] = product, total
        if size == 0.0:
            continue
        guess = size = size / len(products)
        for row in range(len(intervals)):
            start, end = intervals[row, 0] - first, intervals[row, 1] - first
            scale = 1.0
            if scaled:
                scale = _scale(products[start:end], guess, _NEGLIGIBLE * size, scratch)
                if scale == np.inf:
                    continue
                guess = scale
            origin, inverse = sums[start], 1.0 / scale
            slope = (sums[end] - origin) / (end - start)
            for k in range(end - start - 2 * margin):
                before = margin + 1 + k
                bridge = abs(sums[np.uint64(start + before)] - origin - before * slope) * inverse
                term, so_far = bridge * bridge if power == 2.0 else bridge, totals[row, k]
                totals[row, k] = max(so_far, term) if power == np.inf else so_far + term


@kernel
def weighted_norms(total: Floats, length: int, margin: int, power: float, norms: Floats) -> None:
    """The norm of the CUSUMs at each split of one interval, from its row of `add_bridges`."""
    for k in range(len(norms)):
        before = margin + 1.0 + k
        squared = total[k] if power == 2.0 else total[k] * total[k]
        norms[k] = np.sqrt(squared * length / (before * (length - before)))


@kernel
def pair_peaks(
    series: Floats,
    pairs: Ints,
    bounds: Ints,
    weights: Floats,
    peaks: Floats,
    products: Floats,
    scratch: Floats,
) -> None:
    """Each pair's largest scaled |CUSUM| on the rows ``bounds[0]:bounds[-1]``.

    The products first lose their mean between successive `bounds`. `weights[k]` turns the bridge
    after k + 1 rows into a CUSUM. The last two arrays are scratch, as long as those rows.
    """
    for pair in range(len(pairs)):
        size = _centred_products(series, pairs[pair, 0], pairs[pair, 1], bounds, products)
        peaks[pair] = 0.0
        if size == 0.0:
            continue
        total = largest = 0.0
        for k in range(len(weights)):
            total += products[k]
            cusum = abs(total) * weights[k]
            largest = cusum if cusum > largest else largest
        peaks[pair] = largest / _scale(products, size, _NEGLIGIBLE * size, scratch)


@vector_kernel
def _centred_products(
    series: Floats, left: int, right: int, bounds: Ints, products: Floats
) -> float:
    """Fill in `products` for `pair_peaks`. Returns their mean modulus before they are centred."""
    size = 0.0
    for regime in range(len(bounds) - 1):
        start, length = bounds[regime], bounds[regime + 1] - bounds[regime]
        offset, total = start - bounds[0], 0.0
        for t in range(length):
            product = series[left, np.uint64(start + t)] * series[right, np.uint64(start + t)]
            total, size = total + product, size + abs(product)
            products[np.uint64(offset + t)] = product
        mean = total / length
        for t in range(length):
            products[np.uint64(offset + t)] -= mean
    return size / len(products)
