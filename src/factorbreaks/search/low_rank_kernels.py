"""The kernel of the low-rank split."""

import numpy as np

from factorbreaks.arrays import Floats
from factorbreaks.jit import vector_kernel


@vector_kernel
def running_coupling(inside: Floats, outside: Floats) -> Floats:
    """B′B for B = outside[:k]′ inside[:k] and every k = 0…T, without storing each B."""
    n_obs, size = inside.shape
    n_series = outside.shape[1]
    cross = np.zeros((size, n_series))
    coupling = np.zeros((n_obs + 1, size, size))
    for t in range(n_obs):
        for i in range(size):
            weight = inside[t, i]
            for n in range(n_series):
                cross[i, n] += weight * outside[t, n]
            for j in range(i + 1):
                total = 0.0
                for n in range(n_series):
                    total += cross[i, n] * cross[j, n]
                coupling[t + 1, i, j] = total
                coupling[t + 1, j, i] = total
    return coupling
