"""Log-determinants of the second-moment matrices of many segments at once."""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import vector_kernel

_RIDGE = 1e-8
# This many matrices are eliminated side by side: enough to vectorise, few enough to stay in cache.
_LANES = 128
# A product of this many pivots cannot underflow, so one logarithm serves them all.
_PIVOTS_PER_LOG = 24


@vector_kernel
def cumulative_moments(values: Floats) -> Floats:
    """Sums over the first t rows of xₜxₜ′: lower triangle by rows, t in columns."""
    n_obs, width = values.shape
    moments = np.zeros((width * (width + 1) // 2, n_obs + 1))
    for t in range(n_obs):
        entry = 0
        for a in range(width):
            for b in range(a + 1):
                moments[entry, t + 1] = moments[entry, t] + values[t, a] * values[t, b]
                entry += 1
    return moments


@vector_kernel
def log_determinants(
    moments: Floats, width: int, outer_start: int, outer_stop: int, start: int, stop: int
) -> Floats:
    """log det of the mean of xₜxₜ′ over the rows between i and j, for i and j in two ranges."""
    logs = np.zeros((outer_stop - outer_start, stop - start))
    matrix = np.empty((len(moments), _LANES))
    scale, product = np.empty(_LANES), np.empty(_LANES)
    for i in range(outer_start, outer_stop):
        for first in range(start, stop, _LANES):
            lanes = min(_LANES, stop - first)
            out = logs[i - outer_start, first - start :]
            for j in range(lanes):
                scale[j] = 1.0 / (first + j - i) if first + j != i else 0.0
                product[j] = 1.0
            for entry in range(len(moments)):
                sums, origin, means = moments[entry, first:], moments[entry, i], matrix[entry]
                for j in range(lanes):
                    means[j] = (sums[j] - origin) * scale[j]
            for p in range(width):
                diagonal = matrix[p * (p + 3) // 2]
                for j in range(lanes):
                    pivot = max(diagonal[j], 0.0) + _RIDGE
                    product[j] *= pivot
                    scale[j] = 1.0 / pivot
                for a in range(p + 1, width):
                    left = matrix[a * (a + 1) // 2 + p]
                    for b in range(p + 1, a + 1):
                        target = matrix[a * (a + 1) // 2 + b]
                        right = matrix[b * (b + 1) // 2 + p]
                        for j in range(lanes):
                            target[j] -= left[j] * right[j] * scale[j]
                if p + 1 == width or (p + 1) % _PIVOTS_PER_LOG == 0:
                    for j in range(lanes):
                        out[j] += np.log(product[j])
                        product[j] = 1.0
    return logs


@vector_kernel
def least_split_deviances(
    values: Floats, orders: Ints, min_length: int, expected: Floats
) -> Floats:
    """For each order of the rows, the least Σ n (log det − expected[n]) over two segments."""
    n_obs, width = values.shape
    stop = n_obs - min_length + 1
    least = np.full(len(orders), np.inf)
    shuffled = np.empty_like(values)
    for draw in range(len(orders)):
        for t in range(n_obs):
            for a in range(width):
                shuffled[t, a] = values[orders[draw, t], a]
        moments = cumulative_moments(shuffled)
        first = n_obs - n_obs  # A literal 0 would compile a second copy of the kernel.
        before = log_determinants(moments, width, first, first + 1, min_length, stop)[0]
        after = log_determinants(moments, width, n_obs, n_obs + 1, min_length, stop)[0]
        for k in range(min_length, stop):
            left = k * (before[k - min_length] - expected[k])
            right = (n_obs - k) * (after[k - min_length] - expected[n_obs - k])
            least[draw] = min(least[draw], left + right)
    return least
