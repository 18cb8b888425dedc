"""Baltagi, Kao and Wang (2021), straight from the formulas."""

from itertools import combinations, pairwise

import numpy as np


def vech(matrix):
    return np.array([matrix[i, j] for j in range(len(matrix)) for i in range(j, len(matrix))])


def moments(factors):
    return np.array([vech(np.outer(f, f) - np.eye(len(f))) for f in factors])


def kernel(x, name):
    if name == "bartlett":
        return max(1 - x, 0)
    if name == "parzen":
        return 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * (1 - x) ** 3 if x <= 1 else 0
    z = 6 * np.pi * x / 5
    return 25 / (12 * np.pi**2 * x**2) * (np.sin(z) / z - np.cos(z))


def hac(scores, bandwidth, name="bartlett"):
    n = len(scores)
    omega = scores.T @ scores / n
    for lag in range(1, n):
        upsilon = scores[lag:].T @ scores[:-lag] / n
        omega += kernel(lag / bandwidth, name) * (upsilon + upsilon.T)
    return omega


def squared_error(rows):
    return np.square(rows - rows.mean(axis=0)).sum()


def deviance(rows, centred=False):
    """n log det of the second moments, less the mean of that for a Wishart matrix."""
    from scipy.special import digamma

    n, width = rows.shape
    rows = rows - centred * rows.mean(axis=0)
    expected = sum(digamma((n - centred - i) / 2) + np.log(2 / n) for i in range(width))
    return n * (np.linalg.slogdet(rows.T @ rows / n)[1] - expected)


def exhaustive(values, cost, min_length, n_breaks):
    """The least cost and its breaks, over every admissible partition."""
    n = len(values)
    candidates = []
    for breaks in combinations(range(min_length, n - min_length + 1), n_breaks):
        segments = list(pairwise([0, *breaks, n]))
        if all(end - start >= min_length for start, end in segments):
            candidates.append((sum(cost(values[start:end]) for start, end in segments), breaks))
    return min(candidates)


def sup_f(factors, min_length, n_breaks, bandwidth, name="bartlett"):
    """q times the statistic of section 4.1, from (8) and (9)."""
    scores = moments(factors)
    weight = np.linalg.inv(hac(scores, bandwidth, name))

    def ssne(rows):
        centred = rows - rows.mean(axis=0)
        return np.sum(centred @ weight * centred)

    return (ssne(scores) - exhaustive(scores, ssne, min_length, n_breaks)[0]) / n_breaks


def factors_of(values, n_factors):
    return np.sqrt(len(values)) * np.linalg.svd(values, full_matrices=False)[0][:, :n_factors]
