"""Panels with the features of real data. Each departs in one way from a plain factor model."""

from typing import Literal

import numpy as np
from numpy.random import Generator

from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo import Sample

N_FACTORS = 2
CHANGE = 0.7
"""The standard deviation of the change in a loading, relative to that of a loading."""
_BURN_IN = 100


def factor_panel(
    rng: Generator,
    N: int,
    T: int,
    broken: bool,
    *,
    persistence: tuple[float, float] = (0.3, 0.0),
    tails: float | None = None,
    garch: tuple[float, float] | None = None,
    common_share: float = 0.5,
    dates: tuple[float, float] = (0.3, 0.7),
    transition: float = 0.0,
    change: Literal["loadings", "error variances"] = "loadings",
) -> Sample:
    """xₜ = Λₜfₜ + eₜ, with one break at a uniform date between the fractions `dates`.

    Factors and errors are AR(1) with unit variance and the two coefficients of `persistence`. Their
    shocks are normal, or Student's t with `tails` degrees of freedom; the factors' may be `garch`.
    The loadings move linearly over the fraction `transition` of the sample, centred on the break.
    """
    shocks = _shocks(rng, (_BURN_IN + T, N_FACTORS), tails)
    factors = _autoregression(_garch(shocks, *garch) if garch else shocks, persistence[0])
    errors = _autoregression(_shocks(rng, (_BURN_IN + T, N), tails), persistence[1])
    loadings, shift = rng.standard_normal((2, N_FACTORS, N))
    position = round(T * rng.uniform(*dates))
    common = factors @ loadings
    if broken and change == "loadings":
        elapsed = (np.arange(T) + 0.5 - position) / max(transition * T, 1)
        common += np.clip(0.5 + elapsed, 0, 1)[:, None] * (factors @ (CHANGE * shift))
    elif broken:
        errors[position:, : N // 4] *= np.sqrt(3)
    values = np.sqrt(common_share / N_FACTORS) * common + np.sqrt(1 - common_share) * errors
    component = "common" if change == "loadings" else "idiosyncratic"
    return Sample(values, [position], [component]) if broken else Sample(values)


def _shocks(rng: Generator, shape: tuple[int, int], tails: float | None) -> Floats:
    if tails is None:
        return rng.standard_normal(shape)
    return rng.standard_t(tails, shape) * np.sqrt((tails - 2) / tails)


def _garch(shocks: Floats, alpha: float, beta: float) -> Floats:
    """GARCH(1, 1) with unconditional variance 1."""
    series, variance = np.empty_like(shocks), np.ones(shocks.shape[1])
    for t, shock in enumerate(shocks):
        series[t] = np.sqrt(variance) * shock
        variance = 1 - alpha - beta + alpha * series[t] ** 2 + beta * variance
    return series


def _autoregression(shocks: Floats, coefficient: float) -> Floats:
    series = np.sqrt(1 - coefficient**2) * shocks
    for t in range(1, len(series)):
        series[t] += coefficient * series[t - 1]
    return series[_BURN_IN:]
