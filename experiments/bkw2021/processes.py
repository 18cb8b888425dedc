"""The data-generating processes of section 5.1."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo import Sample

SETUP2_FACTORS = (2, 2, 3)


def setup1(
    rng: Generator, N: int, T: int, rho: float, alpha: float, beta: float, **_: float
) -> Sample:
    """Three factors and no break. A cell's trimming is for the estimators."""
    return _sample(rng, N, T, rho, alpha, beta, (3,))


def setup2(rng: Generator, N: int, T: int, rho: float, alpha: float, beta: float) -> Sample:
    """New loadings after 0.3T and 0.7T, on two, two and three factors."""
    return _sample(rng, N, T, rho, alpha, beta, SETUP2_FACTORS)


def setup3(
    rng: Generator, N: int, T: int, rho: float, alpha: float, beta: float, **_: float
) -> Sample:
    """New loadings on all three factors after 0.3T and 0.7T."""
    return _sample(rng, N, T, rho, alpha, beta, (3, 3, 3))


def _sample(
    rng: Generator, N: int, T: int, rho: float, alpha: float, beta: float, counts: Sequence[int]
) -> Sample:
    breaks = [3 * T // 10, 7 * T // 10] if len(counts) > 1 else []
    factors = _stationary_ar1(rng.standard_normal((T, 3)), rho)
    common = [
        regime[:, :count] @ rng.standard_normal((count, N)) / np.sqrt(count)
        for regime, count in zip(np.split(factors, breaks), counts, strict=True)
    ]
    # An AR(1) across the series, scaled to unit variance, has the covariance β^|i − j|.
    shocks = np.sqrt(1 - beta**2) * _stationary_ar1(rng.standard_normal((N, T)), beta).T
    return Sample(np.vstack(common) + _stationary_ar1(shocks, alpha), breaks)


def _stationary_ar1(shocks: Floats, coefficient: float) -> Floats:
    series = np.array(shocks, order="C")
    series[0] /= np.sqrt(1 - coefficient**2)
    for t in range(1, len(series) if coefficient else 0):
        series[t] += coefficient * series[t - 1]
    return series
