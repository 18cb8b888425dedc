"""Panels with the features of real data. Each departs in one way from a plain factor model."""

from typing import Literal

import numpy as np
from numpy.random import Generator
from scipy.linalg import toeplitz

from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo import Sample

N_FACTORS = 2
CHANGE = 0.7
"""The standard deviation of the change in a loading, relative to that of a loading."""
GARCH = (0.1, 0.85)
VARIANCE_RATIO = 0.3
"""The factors' variance after over before, about that of the Great Moderation."""
HIDDEN_SHARE = 0.05
"""The share of the errors' variance that a hidden factor carries."""
_BURN_IN = 100

Change = Literal["loadings", "some loadings", "factor variance", "error variances"]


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
    change: Change = "loadings",
    neighbours: float = 0.0,
    hidden_factors: int = 0,
    row_tails: float | None = None,
    episode: float | None = None,
) -> Sample:
    """xₜ = Λₜfₜ + eₜ, with one break at a uniform date between the fractions `dates`.

    Factors and errors are AR(1) with unit variance and the two coefficients of `persistence`. Their
    shocks are normal, or Student's t with `tails` degrees of freedom; the factors' may be `garch`.
    The loadings move linearly over the fraction `transition` of the sample, centred on the break.

    Errors i and j have the correlation `neighbours` to the power |i − j|, and may hold
    `hidden_factors` weak GARCH factors. With `row_tails`, whole rows are multivariate t. With
    `episode`, the factors are that many times too large in three consecutive rows.
    """
    shocks = _shocks(rng, (_BURN_IN + T, N_FACTORS), tails)
    factors = _autoregression(_garch(shocks, *garch) if garch else shocks, persistence[0])
    errors = _autoregression(_shocks(rng, (_BURN_IN + T, N), tails), persistence[1])
    loadings, shift = rng.standard_normal((2, N_FACTORS, N))
    position = round(T * rng.uniform(*dates))
    if neighbours:
        errors = errors @ np.linalg.cholesky(toeplitz(neighbours ** np.arange(N))).T
    if hidden_factors:
        errors = _with_hidden_factors(rng, errors, hidden_factors)
    if episode:
        start = rng.integers(T - 2)
        factors[start : start + 3] *= episode
    if broken and change == "factor variance":
        factors[position:] *= np.sqrt(VARIANCE_RATIO)
    changed = {"loadings": N, "factor variance": 0}.get(change, N // 4)
    common = factors @ loadings
    if broken and change in ("loadings", "some loadings"):
        shift[:, changed:] = 0
        elapsed = (np.arange(T) + 0.5 - position) / max(transition * T, 1)
        common += np.clip(0.5 + elapsed, 0, 1)[:, None] * (factors @ (CHANGE * shift))
    if broken and change == "error variances":
        errors[position:, :changed] *= np.sqrt(3)
    values = np.sqrt(common_share / N_FACTORS) * common + np.sqrt(1 - common_share) * errors
    if row_tails:
        values *= np.sqrt((row_tails - 2) / rng.chisquare(row_tails, (T, 1)))
    if not broken:
        return Sample(values)
    component = "idiosyncratic" if change == "error variances" else "common"
    return Sample(values, [position], [component], {"shifted": [range(changed)]})


def _with_hidden_factors(rng: Generator, errors: Floats, count: int) -> Floats:
    n_obs, n_series = errors.shape
    factors = _garch(rng.standard_normal((_BURN_IN + n_obs, count)), *GARCH)[_BURN_IN:]
    hidden = np.sqrt(HIDDEN_SHARE) * factors @ rng.standard_normal((count, n_series))
    return hidden + np.sqrt(1 - count * HIDDEN_SHARE) * errors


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
