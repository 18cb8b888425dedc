"""A test of each series at one date: of its loadings, its own variance and its mean."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtr

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.diagnose.model import lengths, room_on_both_sides
from factorbreaks.methods.diagnose.signals import (
    PRESENCE,
    Kind,
    autocorrelations,
    quasi_differenced,
    regression_residuals,
)
from factorbreaks.methods.diagnose.stretch import Assessment

_SERIES_AT_ONCE = 64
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
    model, split = change.centred, change.split
    counts = [room_on_both_sides(model, split)] * 2
    if loadings_change and change.strongest("loadings").signal.name == PRESENCE:
        assert model.lone_factor is not None
        counts[int(np.argmax([side.var() for side in np.split(model.lone_factor, [split])]))] += 1
    parts = zip(np.split(model.values, [split]), np.split(model.weights, [split]), strict=True)
    before, after = (_fit_side(*part, count) for part, count in zip(parts, counts, strict=True))
    earlier, later = np.split(change.pooled.values, [split])
    deviation = np.sqrt((earlier.var(axis=0) + later.var(axis=0)) / 2 + _TINY)
    sizes = [_corrected(side.shocks, side.count) for side in (before, after)]
    variances = [_corrected(side.residuals, side.count).var(axis=0) for side in (before, after)]
    return {
        "loadings": _loading_tests(*sorted((before, after), key=lambda side: side.count)),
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


def _fit_side(values: Floats, weights: Floats, count: int) -> _Side:
    """Weighted least squares after removing each residual's AR(1), with White's HC3 errors."""
    values = values - np.average(values, axis=0, weights=weights)
    components = principal_components(values * weights[:, None], count)
    factors = components.factors / weights[:, None]
    residuals = regression_residuals(values, factors, weights)
    persistence = autocorrelations(residuals)
    shocks = quasi_differenced(residuals, persistence)
    calm = np.minimum(1.0, np.median(lengths(shocks)) / lengths(shocks))[:, None]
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
    return loadings[..., 0], pulls @ pulls.mT


def _loading_tests(first: _Side, second: _Side) -> SeriesTests:
    """Λ₂ = Λ₁Z + W, and Wald's test that a row of W is zero (Koo, Wong and Zhong, 2024).

    Z takes up the factors' rotation and variance. It is fitted with the series that change
    weighted down, or else they would make the others seem to change.
    """
    weights, count = np.ones((len(first.loadings), 1)), second.count
    for _ in range(10):
        turn = np.linalg.lstsq(first.loadings * weights, second.loadings * weights)[0]
        own = second.loadings - first.loadings @ turn
        covariances = second.covariances + turn.T @ first.covariances @ turn + _TINY * np.eye(count)
        wald = np.einsum("nq,nq->n", own, np.linalg.solve(covariances, own[..., None])[..., 0])
        weights = 1 / np.sqrt(1 + (wald[:, None] / (3 * count)) ** 2)
    freedom = max(2, min(len(first.residuals), len(second.residuals)) - 2 * count)
    moved, common = (
        np.einsum("nq,qr,nr->n", each, second.factor_covariance, each)
        for each in (own, second.loadings)
    )
    variance = common + second.residuals.var(axis=0) + _TINY
    return SeriesTests(fdtrc(count, freedom, wald / count), moved / variance)


def equal_means(before: Floats, after: Floats) -> Floats:
    """Welch's test of each column, with long-run variances from slow cosines.

    Their number, 0.4 n^(2/3), is that of Lazarus, Lewis, Stock and Watson (2018).
    """
    errors, freedoms = [], []
    for side in (before, after):
        n_obs = len(side)
        count = max(2, round(0.4 * n_obs ** (2 / 3)))
        angles = np.outer(np.arange(1, count + 1), np.arange(n_obs) + 0.5) * np.pi / n_obs
        errors.append(2 * np.mean((np.cos(angles) @ side) ** 2, axis=0) / n_obs**2 + _TINY)
        freedoms.append(count)
    total = errors[0] + errors[1]
    freedom = total**2 / (errors[0] ** 2 / freedoms[0] + errors[1] ** 2 / freedoms[1])
    return 2 * stdtr(freedom, -np.abs(after.mean(axis=0) - before.mean(axis=0)) / np.sqrt(total))
