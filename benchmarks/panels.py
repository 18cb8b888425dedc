"""The simulated panels that the benchmarks run on."""

import numpy as np

from factorbreaks._core.arrays import Floats


def loadings_break(n_obs: int, n_series: int) -> Floats:
    """Three factors whose loadings move at T/3; a tenth of the errors double from 2T/3."""
    rng = np.random.default_rng(0)
    factors, errors = rng.normal(size=(n_obs, 3)), rng.normal(0, 1.5, (n_obs, n_series))
    errors[2 * n_obs // 3 :, : n_series // 10] *= 2
    values = factors @ rng.normal(size=(3, n_series)) + errors
    values[n_obs // 3 :] += factors[n_obs // 3 :] @ rng.normal(0, 0.7, (3, n_series))
    return values


def mean_shifts(n_obs: int, n_series: int) -> Floats:
    """Three factors and noise; a quarter of the series shift at each of 0.3T, 0.6T and 0.8T."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(n_obs, 3)) @ rng.normal(0, 0.3, (3, n_series))
    values += rng.normal(size=(n_obs, n_series))
    for fraction in (0.3, 0.6, 0.8):
        values[int(fraction * n_obs) :, rng.choice(n_series, n_series // 4, replace=False)] += 1
    return values


def for_method(method: str, n_obs: int, n_series: int) -> Floats:
    """A panel with the kind of break that `method` looks for."""
    return (mean_shifts if method == "double-cusum" else loadings_break)(n_obs, n_series)
