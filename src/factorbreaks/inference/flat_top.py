"""The flat-top long-run variance of series whose means may shift.

Cho (2016), doi:10.1214/16-EJS1155, Remarks 3.2 and 3.3.
"""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.inference.flat_top_kernels import centre_between_splits, flat_top_sums


def tree_residuals(values: Floats, depth: int, min_spacing: int = 1) -> Floats:
    """Each column less its means between the splits of its own binary tree, which is not tested.

    Depth 1 is equation (7), and a greater one Remark 3.3. Depth 0 only centres.
    """
    series = np.array(values.T, dtype=np.float64, order="C")
    centre_between_splits(series, depth, min_spacing)
    return series.T


def flat_top_variance(residuals: Floats, floor: float = 0.5) -> Floats:
    """Equation (8) for each column, which is not centred here.

    σ̂² = max{c(0) + 2 Σₖ w(k/2τ) c(k), `floor`·c(0)}, where w is the trapezoid and τ the first
    positive lag after which three autocorrelations in a row are below 1.4 √(log₁₀T / T).
    """
    n_obs = len(residuals)
    negligible = 1.4 * np.sqrt(np.log10(max(n_obs, 2)) / n_obs)
    return flat_top_sums(np.ascontiguousarray(residuals.T, dtype=np.float64), negligible, floor)
