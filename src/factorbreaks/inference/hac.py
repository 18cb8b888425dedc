"""Kernel estimates of a long-run covariance matrix (Andrews, 1991, doi:10.2307/2938229)."""

from typing import Literal, get_args

import numpy as np

from factorbreaks._core.arrays import Floats

Kernel = Literal["bartlett", "parzen", "quadratic-spectral"]
KERNELS: tuple[Kernel, ...] = get_args(Kernel)


def kernel_weights(x: Floats, kernel: Kernel) -> Floats:
    """The kernel at x = lag / bandwidth ≥ 0."""
    if kernel == "bartlett":
        return np.maximum(1 - x, 0.0)
    if kernel == "parzen":
        return np.where(x <= 0.5, 1 - 6 * x**2 * (1 - x), 2 * np.maximum(1 - x, 0.0) ** 3)
    z = 6 * np.pi * np.where(x > 0, x, 1.0) / 5
    return np.where(x > 0, 3 * (np.sin(z) / z - np.cos(z)) / z**2, 1.0)


def bartlett_lags(autocorrelation: float, n_obs: int) -> int:
    """Andrews' Bartlett window of least squared error for an AR(1)."""
    rho = max(autocorrelation, 0.0)
    return round(1.1447 * (n_obs * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3))


def long_run_covariance(scores: Floats, bandwidth: float, kernel: Kernel = "bartlett") -> Floats:
    """Υ₀ + Σⱼ k(j/bandwidth)(Υⱼ + Υⱼ′), with Υⱼ = Σₜ uₜu′ₜ₋ⱼ/T. `scores` is not centred here.

    The sum is taken in the frequency domain, as the quadratic spectral kernel weighs every lag.
    """
    n_obs = len(scores)
    weights = kernel_weights(np.arange(n_obs) / bandwidth, kernel)
    window = np.fft.rfft(np.concatenate([weights, [0.0], weights[:0:-1]])).real
    smoothed = np.fft.irfft(np.fft.rfft(scores, 2 * n_obs, axis=0) * window[:, None], axis=0)
    covariance = scores.T @ smoothed[:n_obs] / n_obs
    return (covariance + covariance.T) / 2
