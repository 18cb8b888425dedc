"""Kernels of the double CUSUM statistic."""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import vector_kernel


@vector_kernel
def standard_cusum(values: Floats, mean: Floats, cusums: Floats, partial: Floats) -> None:
    """√{b(T − b)/T} · (mean of the first b rows − mean of the rest), for b = 1, …, T − 1.

    `partial` is scratch, and zero.
    """
    n_obs, n_series = values.shape
    for t in range(n_obs - 1):
        weight = np.sqrt(n_obs / ((t + 1.0) * (n_obs - t - 1.0)))
        for i in range(n_series):
            partial[i] += values[t, i] - mean[i]
            cusums[t, i] = weight * partial[i]


@vector_kernel
def scan_sorted(
    moduli: Floats, weights: Floats, statistic: Floats, size: Ints, factors: Floats
) -> None:
    """The largest D(m) of each ascending row, and its m. `factors` is scratch, 2 × N."""
    n_splits, n_series = moduli.shape
    for i in range(n_series):
        factors[1, i] = weights[i] / (2 * n_series - i - 1)
        factors[0, i] = weights[i] / (i + 1) + factors[1, i]
    for t in range(n_splits):
        total = 0.0
        for i in range(n_series):
            total += moduli[t, i]
        head, best, best_size = 0.0, -np.inf, 1
        for i in range(n_series):
            head += moduli[t, n_series - 1 - i]
            value = factors[0, i] * head - factors[1, i] * total
            if value > best:
                best, best_size = value, i + 1
        statistic[t], size[t] = best, best_size
