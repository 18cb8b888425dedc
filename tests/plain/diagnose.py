"""The steps of `diagnose` from their formulas, with every score and covariance written out."""

from itertools import pairwise

import numpy as np
from scipy.optimize import minimize_scalar


def score_rows(scores):
    if scores.right is None:
        return scores.left
    products = np.array([np.outer(*pair) for pair in zip(scores.left, scores.right, strict=True)])
    if scores.off_diagonal:
        products *= 1 - np.eye(products.shape[1])
    return products.reshape(len(products), -1)


def centred_sums(scores, edges):
    rows = score_rows(scores)
    exposure = np.ones(len(rows)) if scores.exposure is None else scores.exposure
    rows = rows - np.outer(exposure / exposure.sum(), rows.sum(axis=0))
    return np.array([rows[start:end].sum(axis=0) for start, end in pairwise(edges)])


def wander_correlations(n_bins, memory, points=200):
    """The means over bins of exp(−|s − t|/memory)."""
    times = (np.arange(n_bins * points) + 0.5) / points
    lags = np.exp(-np.abs(times[:points, None] - times) / memory).reshape(points, n_bins, points)
    by_lag = lags.mean(axis=(0, 2))
    return by_lag[np.abs(np.subtract.outer(np.arange(n_bins), np.arange(n_bins)))]


def restricted_deviance(sums, reach, covariance):
    """−2 log restricted likelihood for each column of `sums`, at the best common variance."""
    inverse = np.linalg.inv(covariance)
    weighted = inverse @ reach
    projection = inverse - np.outer(weighted, weighted) / (reach @ weighted)
    squares = np.trace(sums.T @ projection @ sums)
    determinants = np.linalg.slogdet(covariance)[1] + np.log(reach @ weighted)
    return (len(sums) - 1) * np.log(squares) + determinants


def likelihood_ratio(sums, reach, memory, after_bin, grid):
    """For a step of random size after so many bins, with θ on the `grid` of √log(1 + θλ)."""
    size = len(sums)
    wander = np.outer(reach, reach) * wander_correlations(size, memory)
    off_constant = np.eye(size) - np.outer(reach, reach) / (reach @ reach)
    largest = np.linalg.eigvalsh(off_constant @ wander @ off_constant)[-1]
    step = reach * (np.arange(size) < after_bin)
    without, with_step = [], []
    for theta in np.expm1(grid**2) / largest:
        covariance = np.eye(size) + theta * wander

        def deviance(log_tau, covariance=covariance):
            stepped = covariance + np.exp(log_tau) * np.outer(step, step)
            return restricted_deviance(sums, reach, stepped)

        without.append(restricted_deviance(sums, reach, covariance))
        best = minimize_scalar(deviance, bounds=(-15, 10), method="bounded").fun
        with_step.append(min(best, without[-1]))
    return min(without) - min(with_step)


def squared_cusums(scores):
    n_obs = len(scores)
    exposure = np.ones(n_obs) if scores.exposure is None else scores.exposure
    rows = centred_sums(scores, np.arange(n_obs + 1))
    return np.array(
        [
            np.sum(rows[:k].sum(axis=0) ** 2) * (1 / exposure[:k].sum() + 1 / exposure[k:].sum())
            for k in range(1, n_obs)
        ]
    )


def one_regression(series, factors, persistence, weights):
    """Weighted least squares on quasi-differences, and HC3 by leaving out one row at a time."""
    x = (factors[1:] - persistence * factors[:-1]) * weights[1:, None]
    y = (series[1:] - persistence * series[:-1]) * weights[1:]
    loadings = np.linalg.lstsq(x, y)[0]
    pulls = np.array(
        [loadings - np.linalg.lstsq(np.delete(x, t, 0), np.delete(y, t))[0] for t in range(len(y))]
    )
    covariance, n_obs = pulls.T @ pulls, len(y)
    slow = [
        np.sqrt(2) * np.cos(np.pi * j * (np.arange(n_obs) + 0.5) / n_obs) @ pulls
        for j in range(1, round(0.4 * n_obs ** (2 / 3)) + 1)
    ]
    inflation = np.mean([each @ np.linalg.solve(covariance, each) for each in slow]) / x.shape[1]
    return loadings, covariance * max(1, inflation)
