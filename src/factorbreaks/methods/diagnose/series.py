"""A test of each series at one date: of its loadings, its own variance and its mean."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtr

from factorbreaks._core.arrays import Bools, Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.diagnose.model import Model, calming_weights, room_on_both_sides
from factorbreaks.methods.diagnose.signals import (
    PRESENCE,
    Kind,
    autocorrelations,
    quasi_differenced,
    regression_residuals,
)
from factorbreaks.methods.diagnose.stretch import Assessment

_ROUNDS, _TURNS = 4, 6
_SUSPECT = 0.02
"""A series with a smaller p-value is left out of the factors, unless over half have one."""
_SERIES_AT_ONCE = 64
_MOST_COSINES = 24
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class SeriesTests:
    p_values: Floats
    sizes: Floats


@dataclass(frozen=True, eq=False)
class _Side:
    """Each series regressed on the factors of one side of the date."""

    loadings: Floats
    covariances: Floats
    """Of each series' estimated loadings."""
    residuals: Floats
    shocks: Floats
    """The residuals' AR(1) innovations."""
    factor_covariance: Floats

    @property
    def count(self) -> int:
        return self.loadings.shape[1]


def tests_by_series(change: Assessment, loadings_change: bool) -> dict[Kind, SeriesTests]:
    """The factors are one combination, on both sides, of the series that seem not to change.

    With each side's own components, or with changed series among them, the others would seem to
    change too.
    """
    model, split = change.centred, change.split
    lone = loadings_change and change.strongest("loadings").signal.name == PRESENCE
    steady = np.ones(model.values.shape[1], dtype=bool)
    for _ in range(_ROUNDS):
        before, after = _fit_sides(model, split, steady, lone)
        loadings = _loading_tests(*sorted((before, after), key=lambda side: side.count))
        earlier_steady = steady
        steady = loadings.p_values >= min(_SUSPECT, np.median(loadings.p_values))
        if (steady == earlier_steady).all():
            break
    earlier, later = np.split(change.pooled.values, [split])
    deviation = np.sqrt((earlier.var(axis=0) + later.var(axis=0)) / 2 + _TINY)
    sizes = [_corrected(side.shocks, side.count) for side in (before, after)]
    variances = [_corrected(side.residuals, side.count).var(axis=0) for side in (before, after)]
    return {
        "loadings": loadings,
        "idiosyncratic": SeriesTests(
            equal_means(*(np.abs(size) ** (2 / 3) for size in sizes)),
            (variances[1] + _TINY) / (variances[0] + _TINY),
        ),
        "mean": SeriesTests(
            equal_means(earlier, later), (later.mean(axis=0) - earlier.mean(axis=0)) / deviation
        ),
    }


def _corrected(residuals: Floats, count: int) -> Floats:
    """For the degrees of freedom that the fit took."""
    return residuals * np.sqrt(len(residuals) / (len(residuals) - count - 1))


def _fit_sides(model: Model, split: int, steady: Bools, lone: bool) -> list[_Side]:
    count = min(room_on_both_sides(model, split), int(steady.sum()) // 2)
    components = principal_components(model.weighted[:, steady], count)
    factors = np.split(components.factors / model.weights[:, None], [split])
    if lone and model.lone_factor is not None:
        extra = np.split(model.lone_factor, [split])
        rich = int(extra[1].var() > extra[0].var())
        factors[rich] = np.column_stack([factors[rich], extra[rich] / extra[rich].std()])
    values, weights = np.split(model.values, [split]), np.split(model.weights, [split])
    return [_fit_side(*side) for side in zip(values, factors, weights, strict=True)]


def _fit_side(values: Floats, factors: Floats, weights: Floats) -> _Side:
    """Weighted least squares after removing each residual's AR(1), with White's HC3 errors."""
    values, factors = (
        each - np.average(each, axis=0, weights=weights) for each in (values, factors)
    )
    residuals = regression_residuals(values, factors, weights)
    persistence = autocorrelations(residuals)
    shocks = quasi_differenced(residuals, persistence)
    calm = calming_weights(shocks)[:, None]
    fits = [
        _regressions(values[:, chunk], factors, persistence[chunk], calm)
        for start in range(0, values.shape[1], _SERIES_AT_ONCE)
        for chunk in [slice(start, start + _SERIES_AT_ONCE)]
    ]
    loadings, covariances = (np.concatenate(each) for each in zip(*fits, strict=True))
    return _Side(loadings, covariances, residuals, shocks, factors.T @ factors / len(factors))


def _regressions(
    values: Floats, factors: Floats, persistence: Floats, calm: Floats
) -> tuple[Floats, Floats]:
    regressors = (factors[1:] - persistence[:, None, None] * factors[:-1]) * calm[1:]
    targets = ((values[1:] - persistence * values[:-1]) * calm[1:]).T[..., None]
    influence = np.linalg.pinv(regressors.mT @ regressors, hermitian=True) @ regressors.mT
    loadings = influence @ targets
    leverage = np.minimum(np.einsum("ntq,nqt->nt", regressors, influence), 0.99)
    left_out = (targets - regressors @ loadings)[..., 0] / (1 - leverage)
    pulls = influence * left_out[:, None, :]
    covariances = pulls @ pulls.mT
    # What serial correlation adds is one number a series: a whole matrix would be too noisy.
    cosines = slow_cosines(pulls.shape[2])
    slow = pulls @ cosines.T
    whitened = np.linalg.pinv(covariances, hermitian=True) @ slow
    inflation = np.mean(slow * whitened, axis=(1, 2))
    return loadings[..., 0], covariances * np.maximum(inflation, 1.0)[:, None, None]


def _loading_tests(first: _Side, second: _Side) -> SeriesTests:
    """Λ₂ = Λ₁Z + W, and Wald's test that a row of W is zero (Koo, Wong and Zhong, 2024).

    Z takes up what noise in the factors does to all loadings alike when the factors' variance
    changes. It is fitted with the series that change weighted down.
    """
    turn, count = np.eye(first.count, second.count), second.count
    for fits_left in reversed(range(_TURNS)):
        own = second.loadings - first.loadings @ turn
        covariances = second.covariances + turn.T @ first.covariances @ turn + _TINY * np.eye(count)
        wald = np.einsum("nq,nq->n", own, np.linalg.solve(covariances, own[..., None])[..., 0])
        if not fits_left:
            break
        precision = 1 / np.trace(covariances, axis1=1, axis2=2)
        typical = 3 * max(count, np.median(wald))
        weights = (np.sqrt(precision) / (1 + (wald / typical) ** 2))[:, None]
        turn = np.linalg.lstsq(first.loadings * weights, second.loadings * weights)[0]
    shorter = min(len(first.residuals), len(second.residuals))
    freedom = max(2, min(shorter - 2 * count, 2 * count * len(slow_cosines(shorter))))
    moved, common = (
        np.einsum("nq,qr,nr->n", each, second.factor_covariance, each)
        for each in (own, second.loadings)
    )
    variance = common + second.residuals.var(axis=0) + _TINY
    return SeriesTests(fdtrc(count, freedom, wald / count), moved / variance)


def equal_means(before: Floats, after: Floats) -> Floats:
    """Welch's test of each column, with long-run variances from `slow_cosines`."""
    errors, inverse_freedom = [], []
    for side in (before, after):
        slow = slow_cosines(len(side)) @ side
        errors.append(np.mean(slow**2, axis=0) / len(side) ** 2 + _TINY)
        inverse_freedom.append(errors[-1] ** 2 / len(slow))
    total = errors[0] + errors[1]
    freedom = total**2 / (inverse_freedom[0] + inverse_freedom[1])
    return 2 * stdtr(freedom, -np.abs(after.mean(axis=0) - before.mean(axis=0)) / np.sqrt(total))


def slow_cosines(n_obs: int) -> Floats:
    """The 0.4 n^(2/3) slowest, of mean square 1 (Lazarus, Lewis, Stock and Watson, 2018)."""
    count = min(max(2, round(0.4 * n_obs ** (2 / 3))), _MOST_COSINES)
    angles = np.outer(np.arange(1, count + 1), np.arange(n_obs) + 0.5) * np.pi / n_obs
    return np.sqrt(2) * np.cos(angles)
