"""Two ways to fill the gaps of a T × N array from a factor model. Neither draws a random number."""

from math import gcd

import numpy as np
from tqdm import trange

from factorbreaks._core.arrays import Bools, Floats
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import principal_components, spectrum

_MOST_FACTORS = 8
_MOST_ITERATIONS = 100
_TOLERANCE = 1e-4
_LEAST_UNIQUENESS = 0.02  # of a series' variance; at zero, one series would become a factor
_MOST_PARTNERS = 5
_MOST_LAGS = 4
_DATES_PER_COEFFICIENT = 10
_BURN_IN = 100
_MOST_RANGES = 4  # interquartile ranges, 5.4 normal deviations: a larger shock is not copied


def em_values(values: Floats) -> tuple[Floats, int]:
    """Stock and Watson's (2002, appendix A) EM algorithm, and the number of factors it used.

    Series are standardized by their observed values, and gaps start at zero. IC₂ then fixes the
    number of factors, and the gaps are refitted until they move by under 10⁻⁴ on average.
    """
    missing = np.isnan(values)
    filled, mean, deviation = _standardized_with_zeros(values)
    n_factors = _number_of_factors(filled)
    for _ in trange(_MOST_ITERATIONS, desc="filling gaps", leave=False, disable=None, delay=1.0):
        fitted = principal_components(filled, n_factors).common()[missing]
        change = np.abs(fitted - filled[missing]).mean()
        filled[missing] = fitted
        if change < _TOLERANCE:
            break
    return np.where(missing, mean + deviation * filled, values), n_factors


def em_noise_values(values: Floats) -> tuple[Floats, int]:
    """Fill each gap with the common component plus noise like the series' own.

    Cahan, Bai and Ng (2023) add a residual drawn from the series' own. Here the noise also keeps
    the residuals' autocorrelation and their strongest correlations with other series, since a
    change in either would be a break. Series are completed in turn, those with fewest gaps first.
    """
    missing = np.isnan(values)
    filled, mean, deviation = _standardized_with_zeros(values)
    n_factors = _number_of_factors(filled)
    factors = np.column_stack([np.ones(len(values)), _factors(filled, ~missing, n_factors)])
    n_gaps = missing.sum(axis=0)
    order = np.lexsort((deviation, n_gaps))
    basis = np.linalg.qr(factors)[0]
    residuals = np.empty_like(filled)
    for done, column in enumerate(order):
        series = filled[:, column]
        if n_gaps[column]:
            series[:] = _completed(series, ~missing[:, column], factors, residuals[:, :done])
        residuals[:, done] = series - basis @ (basis.T @ series)
    return np.where(missing, mean + deviation * filled, values), n_factors


def _standardized_with_zeros(values: Floats) -> tuple[Floats, Floats, Floats]:
    mean, deviation = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    deviation[deviation == 0] = 1.0
    return np.where(np.isnan(values), 0.0, (values - mean) / deviation), mean, deviation


def _number_of_factors(filled: Floats) -> int:
    most = max(1, min(_MOST_FACTORS, min(filled.shape) // 3))
    return count_factors(spectrum(filled), filled.shape, "ic2", most, min_factors=1)


def _factors(values: Floats, seen: Bools, n_factors: int) -> Floats:
    """Factors by Rubin and Thayer's (1982) EM for the likelihood of the values that were seen.

    Unlike principal components, it does not take a block of gaps for a factor. What the gaps
    hide of a date's factors is made up from another date's, so that the factors vary as
    much where few series are seen as elsewhere.
    """
    weights, n_seen = seen.astype(np.float64), seen.sum(axis=0)
    loadings = principal_components(values, n_factors).loadings
    uniqueness = np.full(values.shape[1], 0.5)
    square = (-1, n_factors, n_factors)
    for _ in trange(_MOST_ITERATIONS, desc="filling gaps", leave=False, disable=None, delay=1.0):
        scaled = loadings / uniqueness[:, None]
        whole_information = scaled.T @ loadings
        information = (weights @ _outer(scaled, loadings)).reshape(square)
        unknown = np.linalg.inv(np.eye(n_factors) + information)
        expected = np.einsum("tij,tj->ti", unknown, values @ scaled)
        moments = _outer(expected, expected) + unknown.reshape(len(values), -1)
        products = values.T @ expected
        loadings = np.linalg.solve((weights.T @ moments).reshape(square), products[..., None])[
            ..., 0
        ]
        left = ((values**2).sum(axis=0) - (loadings * products).sum(axis=1)) / n_seen
        uniqueness, before = np.maximum(left, _LEAST_UNIQUENESS), uniqueness
        # Keeping the factors' covariance at I (Liu, Rubin and Wu, 1998) saves most iterations.
        loadings = loadings @ _root(moments.mean(axis=0).reshape(square))[0]
        if np.abs(uniqueness - before).mean() < _TOLERANCE:
            break
    borrowed = _borrowed(_whitened(expected), len(values))
    lost_to_gaps = unknown - np.linalg.inv(np.eye(n_factors) + whole_information)
    return expected + np.einsum("tij,tj->ti", _root(lost_to_gaps), borrowed)


def _whitened(columns: Floats) -> Floats:
    """The nearest columns that are uncorrelated and have mean square 1."""
    left, _, right = np.linalg.svd(columns, full_matrices=False)
    return np.sqrt(len(columns)) * left @ right


def _outer(left: Floats, right: Floats) -> Floats:
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)


def _root(matrices: Floats) -> Floats:
    roots, vectors = np.linalg.eigh(matrices)
    return (vectors * np.sqrt(np.maximum(roots, 0.0))[:, None, :]) @ vectors.swapaxes(1, 2)


def _borrowed(shocks: Floats, count: int) -> Floats:
    """`count` rows of `shocks`, centred, and with the largest cut down.

    They are taken in strides of the golden ratio, so that any stretch of them comes evenly from
    the whole sample, and a real break is not copied into a gap.
    """
    stride = round(len(shocks) * (5**0.5 - 1) / 2)
    while gcd(stride, len(shocks)) != 1:
        stride += 1
    low, median, high = np.quantile(shocks, [0.25, 0.5, 0.75], axis=0)
    reach = _MOST_RANGES * (high - low)
    pool = np.clip(shocks, median - reach, median + reach)
    return (pool - pool.mean(axis=0))[np.arange(1, count + 1) * stride % len(shocks)]


def _completed(series: Floats, seen: Bools, factors: Floats, others: Floats) -> Floats:
    """The series' fit on the factors and on its partners among `others`, plus noise."""
    room = max(1, int(seen.sum()) // _DATES_PER_COEFFICIENT)
    regressors = factors[:, : max(1, int(seen.sum()) // 3)]
    most = min(_MOST_PARTNERS, room - regressors.shape[1])
    partners = _partners(series[seen], regressors[seen], others[seen], most)
    regressors = np.column_stack([regressors, others[:, partners]])
    fit = regressors @ np.linalg.lstsq(regressors[seen], series[seen])[0]
    return fit + _continued(np.where(seen, series - fit, 0.0), seen, min(_MOST_LAGS, room))


def _partners(series: Floats, factors: Floats, others: Floats, most: int) -> list[int]:
    """Forward selection of the columns that explain more of the residual than chance would."""
    n_obs, n_others = others.shape
    if most < 1 or not n_others:
        return []
    basis = np.linalg.qr(factors)[0]
    residual, others = series - basis @ (basis.T @ series), others - basis @ (basis.T @ others)
    least_share = -np.expm1(-(np.log(n_obs) + 2 * np.log(n_others)) / n_obs)  # extended BIC
    chosen = []
    for _ in range(most):
        squares = np.einsum("ti,ti->i", others, others)
        explained = (residual @ others) ** 2 / np.where(squares > 1e-8 * n_obs, squares, np.inf)
        best = int(explained.argmax())
        if explained[best] <= least_share * (residual @ residual):
            break
        chosen.append(best)
        unit = others[:, best] / np.sqrt(squares[best])
        residual = residual - unit * (unit @ residual)
        others = others - np.outer(unit, unit @ others)
    return chosen


def _continued(residual: Floats, seen: Bools, n_lags: int) -> Floats:
    """Carry a residual through its gaps as an autoregression driven by its own innovations.

    With A the autoregressive filter and η the innovations borrowed from other dates, the gaps
    minimise ‖Ae − η‖². This joins the path to the values on both sides of each gap.
    """
    # Every use of a panel imports this file, and few need SciPy for it.
    from scipy import sparse
    from scipy.linalg import solve_toeplitz
    from scipy.sparse.linalg import spsolve

    n_obs = len(residual)
    products = np.array([residual[lag:] @ residual[: n_obs - lag] for lag in range(n_lags + 1)])
    if products[0] < 1e-20:
        return residual
    coefficients = solve_toeplitz(products[:-1], products[1:])
    weights = np.concatenate([[1.0], -coefficients])
    innovations = np.convolve(residual, weights)[:n_obs][seen]
    size = n_obs + _BURN_IN
    borrowed = _borrowed(innovations, size)
    path = np.concatenate([np.zeros(_BURN_IN), residual])
    gaps = np.concatenate([np.ones(_BURN_IN, dtype=bool), ~seen])
    offsets = -np.arange(n_lags + 1)
    filter_ = sparse.diags_array(weights, offsets=offsets, shape=(size, size), format="csc")
    free = filter_[:, gaps]
    path[gaps] = spsolve((free.T @ free).tocsc(), free.T @ (borrowed - filter_ @ path))
    return path[_BURN_IN:]
