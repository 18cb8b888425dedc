"""The innovations of a vector autoregression (VAR)."""

import numpy as np

from factorbreaks._core.arrays import Floats

_MAX_LAGS = 4


def lag_order(factors: Floats) -> int:
    """The order of a VAR by BIC: at least 1, and with four observations for every regressor."""
    n_obs, width = factors.shape
    most = max(1, min(_MAX_LAGS, n_obs // (4 * width)))
    criteria = []
    for lags in range(1, most + 1):
        residuals = _var_residuals(factors[most - lags :], lags)
        n = len(residuals)
        fit = np.linalg.slogdet(residuals.T @ residuals / n + 1e-8 * np.eye(width))[1]
        criteria.append(n * fit + lags * width**2 * np.log(n))
    return 1 + int(np.argmin(criteria))


def innovations(factors: Floats) -> Floats:
    """Residuals of a VAR with a constant; the first few are those of the VAR run backwards."""
    lags = lag_order(factors)
    first = _var_residuals(factors[::-1], lags)[::-1][:lags]
    return np.vstack([first, _var_residuals(factors, lags)])


def _var_residuals(series: Floats, lags: int) -> Floats:
    past = [series[lags - lag : -lag] for lag in range(1, lags + 1)]
    regressors = np.column_stack([np.ones(len(series) - lags), *past])
    return series[lags:] - regressors @ np.linalg.lstsq(regressors, series[lags:])[0]
