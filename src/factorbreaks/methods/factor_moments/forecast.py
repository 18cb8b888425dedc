"""Factor-augmented forecasts that allow for the breaks found by `factor-moments`."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_integer
from factorbreaks.results.result import Result


def factor_forecast(
    result: Result,
    target: str | ArrayLike,
    *,
    horizon: int = 1,
    lags: int = 1,
    regressors: ArrayLike | None = None,
) -> pd.DataFrame:
    """Forecast a series from the factors (Baltagi, Kao and Wang, 2021, section 3.4).

    Fits y(t+h) = α′fₜ + β′Wₜ + ε(t+h), equation (7), by least squares on the whole sample, and
    evaluates it at the last observation.

    Parameters
    ----------
    result
        From `factor_moments`.
    target
        y: the name of one of the panel's series, or one value for each of its rows.
    horizon
        h, in observations.
    lags
        How many of yₜ, yₜ₋₁, … belong to Wₜ.
    regressors
        Further columns of Wₜ, one row for each of the panel's. Rows are matched by position.

    Returns
    -------
    DataFrame
        One row for each choice of fₜ, with the ``forecast``, the regression's ``residual_sd`` and
        its ``n_obs``. "regime factors" takes each regime's own factors and "pseudo factors" those
        of the whole sample; in both, α and the constant change at the breaks and β does not.
        "pseudo factors, no breaks" keeps all coefficients fixed, which is right only if the
        regimes' loadings are linearly independent. A choice with too few observations in the last
        regime gives NaN.
    """
    if not isinstance(result, Result) or "pseudo_factors" not in result.tables:
        raise InputError("factor_forecast needs a result of the method factor-moments.")
    check_integer("horizon", horizon, 1, result.n_obs // 2)
    check_integer("lags", lags, 0, result.n_obs // 4)
    y = _target_values(result, target)
    observed = [np.roll(y, lag)[:, None] for lag in range(lags)]
    if regressors is not None:
        observed.append(_as_columns("regressors", regressors, result.n_obs))
    regimes = result.tables["factors"]["regime"].to_numpy()
    own, pseudo = (
        result.tables[name].filter(like="factor_").fillna(0.0).to_numpy(dtype=np.float64)
        for name in ("factors", "pseudo_factors")
    )
    choices = {
        "regime factors": _by_regime(own, regimes),
        "pseudo factors": _by_regime(pseudo, regimes),
        "pseudo factors, no breaks": _by_regime(pseudo, np.ones_like(regimes)),
    }
    first = max(lags - 1, 0)
    rows = [
        (name, *_fit(np.hstack([columns, *observed])[first:], y[first:], horizon))
        for name, columns in choices.items()
    ]
    return pd.DataFrame(rows, columns=["factors", "forecast", "residual_sd", "n_obs"])


def _target_values(result: Result, target: str | ArrayLike) -> Floats:
    if not isinstance(target, str):
        columns = _as_columns("target", target, result.n_obs)
        if columns.shape[1] != 1:
            raise InputError(f"target must be one series, not {columns.shape[1]}.")
        return columns[:, 0]
    if result.panel is None:
        raise InputError("A result read from JSON holds no series. Pass the target's values.")
    if target not in result.panel.names:
        raise InputError(f"The panel has no series {target!r}. Pass one's name, or the values.")
    return result.panel.values[:, result.panel.names.index(target)]


def _as_columns(name: str, data: ArrayLike, n_obs: int) -> Floats:
    problem = InputError(f"{name} must hold finite numbers, with the panel's {n_obs} rows.")
    try:
        values = np.asarray(data, dtype=np.float64)
    except (TypeError, ValueError):
        raise problem from None
    if values.ndim not in (1, 2) or len(values) != n_obs or not np.isfinite(values).all():
        raise problem
    return values.reshape(n_obs, -1)


def _by_regime(factors: Floats, regimes: Floats) -> Floats:
    """A constant and the factors, once for each regime and zero outside it."""
    columns = np.column_stack([np.ones(len(factors)), factors])
    return np.hstack([columns * (regimes == regime)[:, None] for regime in np.unique(regimes)])


def _fit(design: Floats, y: Floats, horizon: int) -> tuple[float, float, int]:
    """The forecast from the last row, the residuals' standard deviation, and their number."""
    lengths = np.linalg.norm(design, axis=0)
    design = design[:, lengths > 0] / lengths[lengths > 0]
    known, outcomes = design[:-horizon], y[horizon:]
    coefficients, _, rank, _ = np.linalg.lstsq(known, outcomes)
    if rank >= len(known) or rank < np.linalg.matrix_rank(np.vstack([known, design[-1]])):
        return np.nan, np.nan, len(known)
    spread = np.linalg.norm(outcomes - known @ coefficients) / np.sqrt(len(known) - rank)
    return float(design[-1] @ coefficients), float(spread), len(known)
