"""Scaling, dynamic principal components and the bootstrap's steps, straight from Cho (2016)."""

import numpy as np

from tests.plain.double_cusum import cusum


def tree_residuals(series, depth, min_spacing=1):
    if depth == 0 or len(series) < 2 * min_spacing:
        return series - series.mean()
    allowed = np.abs(cusum(series))[min_spacing - 1 : len(series) - min_spacing]
    split = min_spacing + allowed.argmax()
    sides = (series[:split], series[split:])
    return np.concatenate([tree_residuals(side, depth - 1, min_spacing) for side in sides])


def flat_top_variance(residuals):
    n = len(residuals)

    def c(k):
        return residuals[: n - k] @ residuals[k:] / n if k < n else 0.0

    def w(t):
        return 1 if t <= 0.5 else 2 * (1 - t) if t < 1 else 0

    tau = 1
    while not all(abs(c(tau + k) / c(0)) < 1.4 * np.sqrt(np.log10(n) / n) for k in (1, 2, 3)):
        tau += 1
    total = c(0) + 2 * sum(w(k / (2 * tau)) * c(k) for k in range(1, 2 * tau + 1))
    return max(total, c(0) / 2)


def count_shocks(values):
    n_obs, smaller = len(values), min(values.shape)
    vectors = np.linalg.eigh(values.T @ values / n_obs)[1][:, ::-1]
    criterion = [
        np.log(((values - values @ vectors[:, :k] @ vectors[:, :k].T) ** 2).sum() / n_obs)
        + k * np.log(smaller) / smaller
        for k in range(int(smaller / np.log(smaller)) + 1)
    ]
    return np.argmin(criterion)


def spectral_density(values, n_lags, angle):
    n_obs = len(values)
    total = 0
    for k in range(-n_lags, n_lags + 1):
        times = np.arange(max(k, 0), n_obs + min(k, 0))
        covariance = values[times].T @ values[times - k] / n_obs
        total = total + (1 - abs(k) / (n_lags + 1)) * covariance * np.exp(-1j * k * angle)
    return total


def local_bootstrap(values, reach, offsets):
    """One sample, given each frequency's offset from −reach to reach."""
    n_obs = len(values)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(n_obs), np.arange(n_obs)) / n_obs)
    coefficients = waves @ (values - values.mean(axis=0))
    drawn = np.zeros_like(coefficients)
    for j, offset in enumerate(offsets, 1):
        local_mean = coefficients[np.arange(j - reach, j + reach + 1) % n_obs].mean(axis=0)
        drawn[j] = coefficients[(j + offset) % n_obs] - local_mean
        drawn[n_obs - j] = drawn[j].conj()
    return (waves.conj() @ drawn).real / n_obs


def common_component(shocks, responses):
    """χₜ = Σₖ bₖuₜ₋ₖ round the circle, from the matrices bₖ′ for k = −M, …, M."""
    lags = range(-(len(responses) // 2), len(responses) // 2 + 1)
    return sum(np.roll(shocks, k, axis=0) @ b for k, b in zip(lags, responses, strict=True))
