"""The generalised dynamic factor model, estimated by dynamic principal components.

Forni, Hallin, Lippi and Reichlin (2000), doi:10.1162/003465300559037, as steps 2 and 3 of the
GDFM-boot algorithm in Cho (2016) use it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from factorbreaks._core.arrays import Floats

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
        # Backwards in time, the shocks uₜ₊ₘ, …, uₜ₋ₘ of each date lie side by side in memory.
        backwards = shocks.take(np.arange(n_obs + n_lags - 1, -n_lags - 1, -1), 0, mode="wrap")
        shape = (n_obs, len(self.responses))
        stacked = np.ndarray(shape, shocks.dtype, backwards, strides=backwards.strides)[::-1].copy()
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
    (n_obs, n_series), lags = values.shape, np.arange(n_lags + 1)
    covariances = np.empty((n_lags + 1, n_series, n_series))
    for lag in lags:
        np.matmul(values[lag:].T, values[: n_obs - lag], out=covariances[lag])
    window = (1 - lags / (n_lags + 1)) / n_obs
    window[0] /= 2  # Lag 0 belongs to both halves of the sum.
    for angle in 2 * np.pi * lags / (2 * n_lags + 1):
        waves = window * [np.cos(angle * lags), np.sin(angle * lags)]
        even, odd = np.tensordot(waves, covariances, 1)
        transposed = np.empty((n_series, n_series), np.complex128)  # LAPACK wants Fortran's order
        np.add(even, even.T, out=transposed.real)
        np.subtract(odd, odd.T, out=transposed.imag)
        yield transposed.T


def dynamic_factors(values: Floats, n_shocks: int, n_lags: int) -> DynamicFactors:
    """Step 3 for a centred T × N panel, with filters of `n_lags` leads and lags.

    With the leading eigenvalues Λ and eigenvectors P of Σ(θ), the shocks' filter is Λ^(−½)P* and
    the responses are PΛ^½.
    """
    n_obs, n_series = values.shape
    if n_shocks == 0:
        return DynamicFactors(np.empty((n_obs, 0)), np.empty((0, n_series)))
    leading = (n_series - n_shocks, n_series - 1)
    eigh = partial(linalg.eigh, subset_by_index=leading, overwrite_a=True, check_finite=False)
    decompositions = [
        eigh(density if h else density.real)
        for h, density in enumerate(spectral_densities(values, n_lags))
    ]
    powers = np.stack([each[0] for each in decompositions])[:, None, :]
    roots = np.sqrt(np.maximum(powers, powers.max() * 1e-12))
    vectors = np.stack([each[1] for each in decompositions])
    vectors[0] *= _signs(values @ vectors[0].real)
    vectors = _with_smooth_phases(vectors)
    shocks = np.zeros((n_obs, n_shocks))
    for lag, weights in enumerate(_in_time(vectors.conj() / roots), -n_lags):
        shocks += np.roll(values @ weights, lag, axis=0)
    responses = _in_time(vectors * roots).transpose(0, 2, 1).reshape(-1, n_series)
    return DynamicFactors(shocks, responses)


def _with_smooth_phases(vectors: Complexes) -> Complexes:
    """Turn each eigenvector to follow itself from one frequency to the next, round the circle.

    With arbitrary phases the filters would be wrong between the frequencies of the grid. Rotating
    the eigenvectors jointly would be smoother still, but where q is too large it mixes a shock with
    its own lags, and resampling those independently loses up to a third of the variance.
    """
    steps = np.angle(np.sum(vectors[1:].conj() * vectors[:-1], axis=1))
    phases = np.vstack([np.zeros(vectors.shape[2]), np.cumsum(steps, axis=0)])
    # Beyond π come the conjugates; the jump to them is spread over all frequencies.
    last = vectors[-1] * np.exp(1j * phases[-1])
    jump = -np.angle(np.sum(last**2, axis=0))
    phases += np.outer(np.arange(len(vectors)) / (2 * len(vectors) - 1), jump)
    return vectors * np.exp(1j * phases)[:, None, :]


def _signs(scores: Floats) -> Floats:
    """Signs that make each column's largest score positive, whatever the order of the series."""
    largest = scores[np.abs(scores).argmax(axis=0), np.arange(scores.shape[1])]
    return np.where(largest < 0, -1.0, 1.0)


def _in_time(transfer: Complexes) -> Floats:
    """The real coefficients at lags −M, …, M of a filter given at the frequencies h = 0, …, M."""
    return np.fft.fftshift(np.fft.irfft(transfer, 2 * len(transfer) - 1, axis=0), axes=0)
