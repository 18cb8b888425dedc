"""Kernels of the double CUSUM statistic."""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import vector_kernel


@vector_kernel
def standard_cusum(values: Floats) -> Floats:
    """√{b(T − b)/T} · (mean of the first b rows − mean of the rest), for b = 1, …, T − 1."""
    n_obs, n_series = values.shape
    mean = np.zeros(n_series)
    for t in range(n_obs):
        for i in range(n_series):
            mean[i] += values[t, i]
    for i in range(n_series):
        mean[i] /= n_obs
    partial = np.zeros(n_series)
    cusums = np.empty((n_obs - 1, n_series))
    for t in range(n_obs - 1):
        weight = np.sqrt(n_obs / ((t + 1.0) * (n_obs - t - 1.0)))
        for i in range(n_series):
            partial[i] += values[t, i] - mean[i]
            cusums[t, i] = weight * partial[i]
    return cusums


@vector_kernel
def scan_sorted(moduli: Floats, weights: Floats) -> tuple[Floats, Ints]:
    """The largest D(m) of each ascending row, and its m."""
    n_splits, n_series = moduli.shape
    on_head, on_total = np.empty(n_series), np.empty(n_series)
    for i in range(n_series):
        on_total[i] = weights[i] / (2 * n_series - i - 1)
        on_head[i] = weights[i] / (i + 1) + on_total[i]
    statistic, size = np.empty(n_splits), np.empty(n_splits, dtype=np.int64)
    for t in range(n_splits):
        total = 0.0
        for i in range(n_series):
            total += moduli[t, i]
        head, best, best_size = 0.0, -np.inf, 1
        for i in range(n_series):
            head += moduli[t, n_series - 1 - i]
            value = on_head[i] * head - on_total[i] * total
            if value > best:
                best, best_size = value, i + 1
        statistic[t], size[t] = best, best_size
    return statistic, size
