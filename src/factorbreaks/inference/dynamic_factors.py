"""The generalised dynamic factor model, estimated by dynamic principal components.

Forni, Hallin, Lippi and Reichlin (2000), doi:10.1162/003465300559037, as steps 2 and 3 of the
GDFM-boot algorithm in Cho (2016) use it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from factorbreaks.arrays import Floats

Complexes = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class DynamicFactors:
    """A panel's common component χₜ = Σₖ bₖ uₜ₋ₖ, k = −M, …, M."""

    shocks: Floats
    """u, T × q: close to white noise of unit variance."""
    responses: Floats
    """The q × N matrices bₖ′, one below the other."""

    def common(self, shocks: Floats) -> Floats:
        """The common component that these T × q shocks drive, with time wrapped into a circle."""
        n_obs, n_shocks = shocks.shape
        n_lags = len(self.responses) // max(n_shocks, 1) // 2
        lagged = (np.arange(n_obs)[:, None] - np.arange(-n_lags, n_lags + 1)) % n_obs
        stacked = shocks[lagged].reshape(n_obs, len(self.responses))
        return stacked @ self.responses.astype(shocks.dtype, copy=False)


def count_shocks(eigenvalues: Floats, shape: tuple[int, ...]) -> int:
    """Step 2: the k ≤ C/log C that minimises log V(k) + k·log(C)/C, where C = min(N, T).

    `eigenvalues` is the panel's `pca.spectrum`. The search stops short of the rank, where V is 0.
    """
    smaller = min(shape)
    most = min(int(smaller / np.log(max(smaller, 2))), int(np.count_nonzero(eigenvalues)) - 1)
    if most <= 0:
        return 0
    residual = np.cumsum(eigenvalues[::-1])[::-1][: most + 1]
    return int(np.argmin(np.log(residual) + np.arange(most + 1) * np.log(smaller) / smaller))


def spectral_densities(values: Floats, n_lags: int) -> Iterator[Complexes]:
    """Σ(θ) = Σₖ {1 − |k|/(M + 1)} Γₖ exp(−ikθ) at θ = 2πh/(2M + 1), h = 0, …, M = `n_lags`."""
    n_obs, lags = len(values), np.arange(n_lags + 1)
    covariances = np.stack([values[lag:].T @ values[: n_obs - lag] for lag in lags]) / n_obs
    window = 1 - lags / (n_lags + 1)
    window[0] /= 2  # Lag 0 belongs to both halves of the sum.
    for angle in 2 * np.pi * lags / (2 * n_lags + 1):
        even = np.tensordot(window * np.cos(angle * lags), covariances, 1)
        odd = np.tensordot(window * np.sin(angle * lags), covariances, 1)
        yield even + even.T - 1j * (odd - odd.T)


def dynamic_factors(values: Floats, n_shocks: int, n_lags: int) -> DynamicFactors:
    """Step 3 for a centred T × N panel, with filters of `n_lags` leads and lags.

    With the leading eigenvalues Λ and eigenvectors P of Σ(θ), the shocks' filter is Λ^(−½)P* and
    the responses are PΛ^½.
    """
    n_obs, n_series = values.shape
    if n_shocks == 0:
        return DynamicFactors(np.empty((n_obs, 0)), np.empty((0, n_series)))
    responses: list[Complexes] = []
    extractors: list[Complexes] = []
    for density in spectral_densities(values, n_lags):
        leading = (n_series - n_shocks, n_series - 1)
        powers, vectors = linalg.eigh(
            density if responses else density.real, subset_by_index=leading, check_finite=False
        )
        roots = np.sqrt(np.maximum(powers, powers[-1] * 1e-12))
        if responses:
            rotation = _closest_rotation(vectors * roots, responses[0])
        else:
            rotation = np.diag(_signs(values @ vectors))
        responses.append(vectors * roots @ rotation)
        extractors.append((vectors / roots @ rotation).conj())
    shocks = np.zeros((n_obs, n_shocks))
    for lag, weights in enumerate(_in_time(extractors), -n_lags):
        shocks += np.roll(values @ weights, lag, axis=0)
    return DynamicFactors(shocks, _in_time(responses).transpose(0, 2, 1).reshape(-1, n_series))


def _closest_rotation(response: Complexes, target: Complexes) -> Complexes:
    """The unitary R that brings `response`·R closest to `target`.

    Eigenvectors come with arbitrary phases and can swap places from one frequency to the next.
    Left so, the filters would be rough in θ, and wrong between the frequencies of the grid.
    """
    left, _, right = np.linalg.svd(response.conj().T @ target)
    return left @ right


def _signs(scores: Floats) -> Floats:
    """Signs that make each column's largest score positive, whatever the order of the series."""
    largest = scores[np.abs(scores).argmax(axis=0), np.arange(scores.shape[1])]
    return np.where(largest < 0, -1.0, 1.0)


def _in_time(transfer: list[Complexes]) -> Floats:
    """The real coefficients at lags −M, …, M of a filter given at the frequencies h = 0, …, M."""
    return np.fft.fftshift(np.fft.irfft(transfer, 2 * len(transfer) - 1, axis=0), axes=0)
