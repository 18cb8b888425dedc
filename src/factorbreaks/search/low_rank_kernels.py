"""The kernels of the low-rank split."""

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


@vector_kernel
def running_moments(inside: Floats, gram: Floats) -> tuple[Floats, Floats]:
    """B′DB and ‖D‖² (Frobenius) before and after every k = 0…T, from gram = outside outside′.

    B is as in `running_coupling`, and D is the Gram matrix of that side's columns of `outside`.
    """
    n_obs, size = inside.shape
    scores = np.zeros((size, n_obs))  # (outside B)′
    moments = np.zeros((2, n_obs + 1, size, size))
    norms = np.zeros((2, n_obs + 1))
    for t in range(n_obs):
        for i in range(size):
            weight = inside[t, i]
            for s in range(n_obs):
                scores[i, s] += weight * gram[t, s]
            for j in range(i + 1):
                moments[0, t + 1, i, j] = _dot(scores[i, : t + 1], scores[j, : t + 1])
                moments[1, t + 1, i, j] = _dot(scores[i, t + 1 :], scores[j, t + 1 :])
                moments[0, t + 1, j, i] = moments[0, t + 1, i, j]
                moments[1, t + 1, j, i] = moments[1, t + 1, i, j]
        u = n_obs - 1 - t
        earlier, later = gram[t, :t], gram[u, u + 1 :]
        norms[0, t + 1] = norms[0, t] + 2 * _dot(earlier, earlier) + gram[t, t] ** 2
        norms[1, u] = norms[1, u + 1] + 2 * _dot(later, later) + gram[u, u] ** 2
    return moments, norms


@vector_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for s in range(len(left)):
        total += left[s] * right[s]
    return total
