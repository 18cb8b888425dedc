"""The scaling and the bootstrap of `double_cusum`: as in Cho (2016), and studentised."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from factorbreaks.arrays import Floats, Floats32
from factorbreaks.factors.pca import principal_components
from factorbreaks.inference.flat_top import flat_top_variance, tree_residuals
from factorbreaks.inference.gdfm_bootstrap import GdfmBootstrap, default_lags

STUDENTIZED_DEPTH = 3
"""With two levels, a series that shifts three times can keep a shift in σ̂, which hides them all."""
MOST_LAGS = 25
"""The widest lag window of the studentised bootstrap; each lag costs an eigendecomposition."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """A panel divided by its long-run deviations, and break-free panels to compare it with."""

    scaled: Floats
    sample: Callable[[np.random.Generator], Floats32]
    n_shocks: int
    n_lags: int
    persistence: float
    """The lag-one autocorrelation of the residuals' first principal component."""


def paper_depth(n_obs: int) -> int:
    """L_T = [log₂(log T + 1)] of section 5.2."""
    return max(1, int(np.log2(np.log(n_obs) + 1)))


def scale_panel(values: Floats, depth: int, min_spacing: int = 1) -> tuple[Floats, Floats]:
    """The centred panel and its `tree_residuals`, both over the deviations of equation (8)."""
    residuals = tree_residuals(values, depth, min_spacing)
    mean = values.mean(axis=0)
    centred = values - mean
    # A step without noise has residuals of zero, and a constant varies by rounding error alone.
    floor = 1e-6 * np.einsum("ti,ti->i", centred, centred) / len(values) + 1e-26 * mean**2
    variance = np.maximum(flat_top_variance(residuals), floor)
    factor = 1 / np.sqrt(np.where(variance > 0, variance, 1.0))
    centred *= factor
    residuals *= factor
    return centred, residuals


def paper_calibration(values: Floats, depth: int) -> Calibration:
    """Section 4.2: resample the scaled residuals, and take each sample as it comes."""
    scaled, residuals = scale_panel(values, depth)
    bootstrap = GdfmBootstrap(residuals)
    return Calibration(
        scaled,
        bootstrap.sample,
        bootstrap.n_shocks,
        default_lags(len(values)),
        _persistence(residuals),
    )


def studentized_calibration(values: Floats, min_spacing: int) -> Calibration:
    """Resample the panel as if it had no break, and scale each sample as the panel was scaled.

    The untested splits take real low-frequency variation out of the residuals, so σ̂ is too small.
    Repeating that error in every sample puts it into the threshold too.
    """
    scaled, residuals = scale_panel(values, STUDENTIZED_DEPTH, min_spacing)
    n_obs, persistence = len(values), _persistence(residuals)
    widest = min(MOST_LAGS, n_obs // 4)
    n_lags = min(max(default_lags(n_obs), bartlett_lags(persistence, n_obs)), widest)
    bootstrap = GdfmBootstrap(scaled, n_lags=n_lags)

    def sample(rng: np.random.Generator) -> Floats32:
        panel = bootstrap.sample(rng).astype(np.float64)
        return scale_panel(panel, STUDENTIZED_DEPTH, min_spacing)[0].astype(np.float32)

    return Calibration(scaled, sample, bootstrap.n_shocks, n_lags, persistence)


def bartlett_lags(autocorrelation: float, n_obs: int) -> int:
    """The Bartlett window for an AR(1): Andrews (1991), doi:10.2307/2938229."""
    rho = min(max(autocorrelation, 0.0), 0.99)
    return round(1.1447 * (n_obs * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3))


def _persistence(residuals: Floats) -> float:
    factor = principal_components(residuals, 1).factors[:, 0]
    return float(factor[1:] @ factor[:-1] / len(factor))
