"""The stationary bootstrap of Politis and Romano (1994), with data-driven block lengths.

As set out in Barigozzi, Cho and Fryzlewicz (2018), Appendix D.4.
"""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.inference.stationary_bootstrap_kernels import block_indices

SHORTEST_BLOCK = 2.0
QUIET_LAGS = 5


def stationary_indices(rng: np.random.Generator, n_obs: int, mean_lengths: Floats) -> Ints:
    """One independent column of `n_obs` indices for each mean block length. Blocks wrap round."""
    indices = np.empty((n_obs, len(mean_lengths)), np.int64)
    block_indices(rng.random((len(mean_lengths), n_obs)), mean_lengths, indices)
    return indices


def mean_block_lengths(values: Floats) -> Floats:
    """(G/g(0))^⅔ · T^⅕ for each column, from flat-top estimates of G and g(0).

    The ratio vanishes for white noise and explodes where g(0) is near zero, so the length is kept
    between `SHORTEST_BLOCK` and min(3√T, T/3).
    """
    n_obs = len(values)
    widest = int(np.ceil(np.sqrt(n_obs)))
    covariances = _autocovariances(values, 2 * widest + QUIET_LAGS)
    lags = np.arange(1, len(covariances))[:, None]
    bandwidth = 2 * _last_correlated_lag(covariances, n_obs, widest)
    tapered = np.clip(2 * (1 - lags / bandwidth), 0, 1) * covariances[1:]
    moment, density = 2 * (lags * tapered).sum(axis=0), covariances[0] + 2 * tapered.sum(axis=0)
    ratio = np.divide(moment, density, out=np.zeros_like(moment), where=density != 0)
    lengths = np.minimum(np.abs(ratio) ** (2 / 3) * n_obs**0.2, min(3 * n_obs**0.5, n_obs / 3))
    return np.maximum(lengths, SHORTEST_BLOCK)


def _autocovariances(values: Floats, max_lag: int) -> Floats:
    """R(0), …, R(`max_lag`) of all columns at once."""
    size = 1 << (len(values) + max_lag).bit_length()
    transform = np.fft.rfft(values - values.mean(axis=0), size, axis=0)
    return np.fft.irfft(np.abs(transform) ** 2, size, axis=0)[: max_lag + 1] / len(values)


def _last_correlated_lag(covariances: Floats, n_obs: int, widest: int) -> Ints:
    """The first m ≥ 1 followed by five autocorrelations below 2√(log₁₀T/T), at most `widest`."""
    quiet = np.abs(covariances) <= 2 * np.sqrt(np.log10(n_obs) / n_obs) * covariances[0]
    followed = np.array(
        [quiet[m + 1 : m + 1 + QUIET_LAGS].all(axis=0) for m in range(1, widest + 1)]
    )
    return np.where(followed.any(axis=0), followed.argmax(axis=0) + 1, widest)
