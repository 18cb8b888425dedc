"""The flat-top long-run variance of series whose means may shift.

Cho (2016), doi:10.1214/16-EJS1155, Remarks 3.2 and 3.3.
"""

import math

import numpy as np
from scipy import fft

from factorbreaks._core.arrays import Floats
from factorbreaks.inference.flat_top_kernels import (
    LANE_ROWS,
    PIECE_ROWS,
    centre_between_splits,
    flat_top_sums,
)

_DIRECT_LAGS = 400
"""Beyond this many lags, a Fourier transform costs less than a sum for each."""


def tree_residuals(values: Floats, depth: int, min_spacing: int = 1) -> Floats:
    """Each column less its means between the splits of its own binary tree, which is not tested.

    Depth 1 is equation (7), and a greater one Remark 3.3. Depth 0 only centres.
    """
    n_obs, n_series = values.shape
    most_pieces = n_series * (min(2**depth, n_obs) + 1)
    series = np.empty((n_series, n_obs))
    centre_between_splits(
        np.require(values, np.float64, ["C", "W"]),
        depth,
        min_spacing,
        series,
        np.zeros((LANE_ROWS, n_series)),
        np.empty((PIECE_ROWS, most_pieces), np.int64),
        np.empty(most_pieces),
        np.full(n_obs + 1, -1, np.int64),
    )
    return series.T


def flat_top_variance(residuals: Floats, floor: float = 0.5) -> Floats:
    """Equation (8) for each column, which is not centred here.

    σ̂² = max{c(0) + 2 Σₖ w(k/2τ) c(k), `floor`·c(0)}, where w is the trapezoid and τ the first
    positive lag after which three autocorrelations in a row are below 1.4 √(log₁₀T / T).
    """
    n_obs, n_series = residuals.shape
    negligible = 1.4 * math.sqrt(math.log10(max(n_obs, 2)) / n_obs)
    series, variances = np.ascontiguousarray(residuals.T, dtype=np.float64), np.empty(n_series)
    flat_top_sums(series, negligible, floor, variances, np.empty(_DIRECT_LAGS))
    for column in np.flatnonzero(np.isnan(variances)):
        variances[column] = _persistent_variance(series[column], negligible, floor)
    return variances


def _persistent_variance(series: Floats, negligible: float, floor: float) -> float:
    """Equation (8) from all the autocovariances at once."""
    n_obs = len(series)
    size = fft.next_fast_len(2 * n_obs, real=True)
    covariances = np.zeros(2 * n_obs + 4)
    covariances[:n_obs] = fft.irfft(np.abs(fft.rfft(series, size)) ** 2, size)[:n_obs] / n_obs
    small = np.abs(covariances) < negligible * covariances[0]
    tau = 1 + int((small[2:-2] & small[3:-1] & small[4:]).argmax())
    window = np.minimum(1, 2 - np.arange(1, 2 * tau) / tau)
    return max(covariances[0] + 2 * window @ covariances[1 : 2 * tau], floor * covariances[0])
