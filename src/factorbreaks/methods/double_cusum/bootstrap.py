"""The scaling and the bootstrap of `double_cusum`: as in Cho (2016), and studentised."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks.inference.flat_top import flat_top_variance, tree_residuals
from factorbreaks.inference.gdfm_bootstrap import GdfmBootstrap, default_lags
from factorbreaks.inference.hac import bartlett_lags

BLOCK_CELLS = 2**15
"""Series are scaled in blocks of about this many values, which stay in the cache."""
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
    """The lag-one autocorrelation of the residuals' first principal component, less its bias."""


def paper_depth(n_obs: int) -> int:
    """L_T = [log₂(log T + 1)] of section 5.2."""
    return max(1, int(np.log2(np.log(n_obs) + 1)))


@dataclass(frozen=True)
class Scaling:
    """Equation (8), on the residuals of trees of this `depth`, and never below `floor`·c(0)."""

    depth: int
    min_spacing: int = 1
    floor: float = 0.5

    def deviations(self, values: Floats | Floats32) -> Floats:
        """σ̂ of each column; 1 for a column of zeros."""
        n_obs, n_series = values.shape
        # An odd number of cache lines a row keeps a column's values from evicting each other.
        width = 8 * (max(3, BLOCK_CELLS // (8 * n_obs)) | 1)
        variances = np.empty(n_series)
        for start in range(0, n_series, width):
            block = np.array(values[:, start : start + width], np.float64, order="C")
            residuals = tree_residuals(block, self.depth, self.min_spacing)
            estimate = flat_top_variance(residuals, self.floor)
            # A step without noise leaves no residuals, and a constant only rounding error. The
            # block's sum of squares shows cheaply that no series is near either.
            if estimate.min() < 2e-6 * np.vdot(block, block) / n_obs:
                estimate = np.maximum(estimate, 1e-6 * block.var(axis=0) + 1e-26 * block[0] ** 2)
            variances[start : start + width] = estimate
        return np.sqrt(np.where(variances > 0, variances, 1.0))

    def scaled(self, values: Floats) -> Floats:
        """The centred panel over its `deviations`."""
        centred = values - values.mean(axis=0)
        centred /= self.deviations(values)
        return centred


def paper_calibration(values: Floats, depth: int) -> Calibration:
    """Section 4.2: resample the scaled residuals, and take each sample as it comes."""
    scaled = Scaling(depth).scaled(values)
    residuals = tree_residuals(scaled, depth)
    bootstrap = GdfmBootstrap(residuals)
    return Calibration(
        scaled,
        bootstrap.sample,
        bootstrap.n_shocks,
        default_lags(len(values)),
        _persistence(residuals, depth),
    )


def studentized_calibration(values: Floats, min_spacing: int) -> Calibration:
    """Resample the panel as if it had no break, and scale each sample as the panel was scaled.

    The untested splits take real low-frequency variation out of the residuals, so σ̂ is too small.
    Repeating that error in every sample puts it into the threshold too.
    """
    # With two levels, a series that shifts three times can keep a shift in σ̂, which hides them
    # all. With the paper's floor, the series whose σ̂ fell to it by chance would decide the dates.
    scaling = Scaling(depth=3, min_spacing=min_spacing, floor=1.0)
    scaled, n_obs = scaling.scaled(values), len(values)
    persistence = _persistence(tree_residuals(scaled, scaling.depth, min_spacing), scaling.depth)
    widest = min(MOST_LAGS, n_obs // 4)
    # Twice the window of least squared error: its bias costs false alarms, its noise only power.
    n_lags = min(max(default_lags(n_obs), 2 * bartlett_lags(persistence, n_obs)), widest)
    bootstrap = GdfmBootstrap(scaled, n_lags=n_lags)

    def sample(rng: np.random.Generator) -> Floats32:
        panel = bootstrap.sample(rng)
        panel /= scaling.deviations(panel).astype(np.float32)
        return panel

    return Calibration(scaled, sample, bootstrap.n_shocks, n_lags, persistence)


def _persistence(residuals: Floats, depth: int) -> float:
    # Only one eigenvector is needed, which costs a third of `principal_components`.
    wide = residuals.shape[0] <= residuals.shape[1]
    gram = residuals @ residuals.T if wide else residuals.T @ residuals
    power, vector = linalg.eigh(gram, subset_by_index=[len(gram) - 1] * 2, check_finite=False)
    factor = (vector if wide else residuals @ vector).ravel()
    rho = float(factor[1:] @ factor[:-1] / (factor @ factor)) if power[0] > 0 else 0.0
    # Each mean that was taken out biases an AR(1) coefficient by about −(1 + 3ρ)/T.
    return min(rho + 2**depth * max(1 + 3 * rho, 0) / len(factor), 0.99)
