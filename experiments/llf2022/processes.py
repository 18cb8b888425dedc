"""The data-generating processes of sections 5 and 6.2."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo import Sample
from pipeline.applications import Analysis

N_OBS, N_SERIES = 400, 200
COMMON_5_1, IDIOSYNCRATIC_5_1 = (133, 267), (100, 200, 300)
COMMON_5_2, IDIOSYNCRATIC_5_2 = (100, 300), (150, 250)
_BURN_IN = 50


def example_5_1(rng: np.random.Generator, rho: float) -> Sample:
    """Five factors whose covariance, then loadings, change; errors of which a share `rho` swap."""
    covariance_break, loading_break = COMMON_5_1
    deviations = rng.uniform(0.5, 1.5, 5)
    correlation = toeplitz(0.5 ** np.arange(5))
    before = _normal(rng, covariance_break, deviations, correlation)
    correlation[0, 1] = correlation[1, 0] = 0.9
    deviations[4] *= 1.3
    factors = np.vstack([before, _normal(rng, N_OBS - covariance_break, deviations, correlation)])

    loadings = rng.uniform(-1, 1, (5, N_SERIES))
    common = factors @ loadings
    loadings[:2] = rng.uniform(-1, 1, (2, N_SERIES))
    common[loading_break:] = factors[loading_break:] @ loadings

    deviations = rng.uniform(0.5, 1.5, N_SERIES)
    errors = _normal(rng, N_OBS, deviations, toeplitz((-0.5) ** np.arange(N_SERIES)))
    for position in IDIOSYNCRATIC_5_1:
        swapped = rng.choice(N_SERIES, 2 * int(rho * N_SERIES / 2), replace=False)
        errors[position:, swapped] = errors[position:, swapped[::-1]]
    return _sample(common + np.sqrt(0.5) * errors, COMMON_5_1, IDIOSYNCRATIC_5_1)


def example_5_2(
    rng: np.random.Generator, case: int, signed: bool = False, by_columns: bool = False
) -> Sample:
    """Nine ever weaker factors; the loadings of factor number `case` are redrawn twice.

    The options are not in the paper. `signed` gives the off-diagonal entries of Aε random signs,
    and `by_columns` normalises its columns, not its rows.
    """
    exponents = (1, 0.85, 0.75, 2 / 3, 2 / 3, 0.6, 1 / 3, 1 / 4)
    reach = [*(int(N_SERIES**exponent) for exponent in exponents), int(np.log(N_SERIES))]
    factors = rng.standard_normal((N_OBS, len(reach)))
    loadings = np.array([_sparse_loadings(rng, count) for count in reach])
    common = factors @ loadings
    for position in COMMON_5_2:
        loadings[case - 1] = _sparse_loadings(rng, reach[case - 1])
        common[position:] = factors[position:] @ loadings

    shocks = rng.standard_normal((_BURN_IN + N_OBS, N_SERIES))
    errors = _autoregression(_autoregression(shocks, 0.1), 0.3)[_BURN_IN:]
    for start, end in pairwise((0, *IDIOSYNCRATIC_5_2, N_OBS)):
        errors[start:end] = errors[start:end] @ _tridiagonal_mixing(rng, signed, by_columns).T
    return _sample(common + np.sqrt(1.5) * errors, COMMON_5_2, IDIOSYNCRATIC_5_2)


def calibrated(rng: np.random.Generator, calibration: Analysis) -> Sample:
    """Section 6.2: normal factors and errors with each regime's estimated covariance."""

    def draw(component: str) -> Floats:
        bounds = pairwise([0, *calibration[component], calibration["n_obs"]])
        roots = calibration[f"{component}_roots"]
        return np.vstack(
            [
                rng.standard_normal((end - start, len(root))) @ root.to_numpy()
                for (start, end), (_, root) in zip(bounds, roots.groupby("regime"), strict=True)
            ]
        )

    values = draw("common") + draw("idiosyncratic")
    return _sample(values, calibration["common"], calibration["idiosyncratic"])


def _sample(values: Floats, common: Sequence[int], idiosyncratic: Sequence[int]) -> Sample:
    components = ["common"] * len(common) + ["idiosyncratic"] * len(idiosyncratic)
    return Sample(values, [*common, *idiosyncratic], components)


def _normal(rng: np.random.Generator, size: int, deviations: Floats, correlation: Floats) -> Floats:
    shocks = rng.standard_normal((size, len(deviations)))
    return shocks @ np.linalg.cholesky(correlation).T * deviations


def _sparse_loadings(rng: np.random.Generator, count: int) -> Floats:
    loadings = np.zeros(N_SERIES)
    loadings[rng.choice(N_SERIES, count, replace=False)] = rng.normal(1, 1, count)
    return loadings


def _autoregression(shocks: Floats, coefficient: float) -> Floats:
    return lfilter([np.sqrt(1 - coefficient**2)], [1, -coefficient], shocks, axis=0)


def _tridiagonal_mixing(rng: np.random.Generator, signed: bool, by_columns: bool = False) -> Floats:
    sizes = rng.uniform(0.5, 1.5, (2, N_SERIES - 1))
    above, below = sizes * rng.choice([-1, 1], sizes.shape) if signed else sizes
    mixing = np.eye(N_SERIES) + np.diag(above, 1) + np.diag(below, -1)
    return mixing / np.linalg.norm(mixing, axis=0 if by_columns else 1, keepdims=True)
