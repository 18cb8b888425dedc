"""The two estimators that section 4 compares least squares with."""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.jit import vector_kernel
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.least_squares.dating import candidate_range
from factorbreaks.methods.least_squares.spectra import leading_pairs

_DESCENT_STEPS = 2000


def second_moment_date(values: Floats, n_factors: int, trim: float) -> int:
    """Baltagi, Kao and Wang (2017): the least-squares break in the mean of vec(g̃g̃′)."""
    n_obs = len(values)
    factors = principal_components(values, n_factors).factors
    moments = (factors[:, :, None] * factors[:, None, :]).reshape(n_obs, -1)
    first, last = candidate_range(n_obs, trim)
    k = np.arange(first, last + 1)
    sums = np.cumsum(moments - moments.mean(axis=0), axis=0)[k - 1]
    return int(k[np.argmax(np.square(sums).sum(axis=1) / (k * (n_obs - k)))])


def shrinkage_factor_numbers(values: Floats, split: int, max_factors: int) -> tuple[int, int]:
    """Cheng, Liao and Schorfheide's numbers of factors before and after one split.

    The loadings are Λ before it and Λ + Γ after, with an adaptive group lasso on the columns of
    each. This follows an outline of their method, not their paper: see the README.
    """
    regimes = values[:split], values[split:]
    n_series = values.shape[1]
    before, after = (leading_loadings(x, max_factors) for x in regimes)
    after = after * np.where(np.sum(before * after, axis=0) < 0, -1, 1)
    rates = [min(x.shape) ** -1.5 / np.sqrt(n_series) for x in regimes]
    variances = [np.vdot(x, x) / x.size for x in regimes]

    def root_mean_residual(regime: int, fitted: Floats, least_squares: Floats) -> float:
        gain = np.sum(least_squares**2) - np.sum((fitted - least_squares) ** 2)
        return float(np.sqrt(max(variances[regime] - gain / n_series, 0)))

    level, change = before, after - before
    for last_pass in (False, True):
        errors = root_mean_residual(0, level, before), root_mean_residual(1, level + change, after)
        level, change = group_lasso(
            before,
            after,
            split / len(values),
            sum(errors) * rates[0] * _weights(level),
            # A change into nothing adds no factor, so the later loadings' size counts too.
            errors[1] * rates[1] * np.maximum(_weights(change), _weights(level + change)),
        )
        count_before = _last_nonzero(level)
        count_after = max(count_before, _last_nonzero(change))
        if not last_pass and count_before == count_after:
            kept = slice(count_before)
            later = (level + change)[:, kept]
            left, _, right = np.linalg.svd(later.T @ level[:, kept])
            change[:, kept] = later @ left @ right - level[:, kept]
            after[:, kept] = after[:, kept] @ left @ right
    return count_before, count_after


def leading_loadings(values: Floats, count: int) -> Floats:
    """Those of `principal_components` but for their signs, without finding every eigenvector."""
    eigenvalues, vectors = leading_pairs(values, count)
    return np.asarray(vectors.T * np.sqrt(np.maximum(eigenvalues[:count], 0) / len(values)))


def group_lasso(
    before: Floats, after: Floats, share: float, level_penalty: Floats, change_penalty: Floats
) -> tuple[Floats, Floats]:
    """For columns a, b minimise (s‖λ − a‖² + (1 − s)‖λ + γ − b‖²)/N + p‖λ‖ + q‖γ‖ over λ, γ."""
    level_cut = level_penalty * len(before) / 2
    change_cut = change_penalty * len(before) / (2 * (1 - share))
    level, change = _descend(before.T.copy(), after.T.copy(), share, level_cut, change_cut)
    return level.T, change.T


@vector_kernel
def _descend(
    before: Floats, after: Floats, share: float, level_cut: Floats, change_cut: Floats
) -> tuple[Floats, Floats]:
    """Minimise over γ and λ in turn. Each row is a problem of its own."""
    level, change = before.copy(), np.empty_like(before)
    settled = 1e-8 * np.abs(before).max()
    for row in range(len(before)):
        a, b, current = before[row], after[row], before[row]
        for _ in range(_DESCENT_STEPS):
            previous, step = current, _shrunk(b - current, change_cut[row])
            current = _shrunk(share * a + (1 - share) * (b - step), level_cut[row])
            if np.abs(current - previous).max() <= settled:
                break
        step = _shrunk(b - current, change_cut[row])
        for i in range(len(a)):
            level[row, i], change[row, i] = current[i], step[i]
    return level, change


@vector_kernel
def _shrunk(vector: Floats, cut: float) -> Floats:
    length = np.sqrt(np.dot(vector, vector))
    return vector * (1 - cut / length if length > cut else 0.0)


def _weights(preliminary: Floats) -> Floats:
    """(‖column‖²/N)⁻²; a column that is zero stays zero."""
    return np.maximum(np.mean(preliminary**2, axis=0), 1e-100) ** -2.0


def _last_nonzero(columns: Floats) -> int:
    return int(np.max(np.flatnonzero(columns.any(axis=0)) + 1, initial=0))
