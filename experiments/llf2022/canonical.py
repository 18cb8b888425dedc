"""Canonical correlations with Rao's (1973) F approximation to Wilks' Λ."""

import numpy as np
from scipy import stats

from factorbreaks._core.arrays import Floats


def canonical_correlations(left: Floats, right: Floats) -> Floats:
    """Largest first."""
    from statsmodels.multivariate.cancorr import CanCorr

    return np.asarray(CanCorr(left, right).cancorr)


def rao_p_values(correlations: Floats, n_obs: int, n_left: int, n_right: int) -> Floats:
    """Entry k tests that correlation k and all smaller ones are zero.

    statsmodels' `corr_test` is not used: its degrees of freedom depend on which set comes first.
    """
    wilks = np.cumprod(1 - correlations[::-1] ** 2)[::-1]
    p, q = (size - np.arange(len(correlations)) for size in (n_left, n_right))
    spread = p**2 + q**2 - 5
    exponent = np.sqrt(np.where(spread > 0, ((p * q) ** 2 - 4) / np.maximum(spread, 1), 1.0))
    freedom = (n_obs - 1 - (n_left + n_right + 1) / 2) * exponent - p * q / 2 + 1
    return stats.f.sf((wilks ** (-1 / exponent) - 1) * freedom / (p * q), p * q, freedom)
