"""What is watched for each kind of change, as scores that the other kinds hardly move."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.stats import rankdata

from factorbreaks._core.arrays import Floats
from factorbreaks.inference.autoregression import innovations
from factorbreaks.methods.diagnose.model import CLIP, Model, calming_weights, lengths, unit_columns
from factorbreaks.methods.diagnose.scores import Scores

Kind = Literal["loadings", "factor variance", "idiosyncratic", "mean"]
KINDS: tuple[Kind, ...] = ("loadings", "factor variance", "idiosyncratic", "mean")
PRESENCE = "number of factors"
_ROUNDING = 1e-9
_LARGEST_SHOCK = 2.0
_CLEAR_OF_NOISE = 3.0
_POWER = 4 / 3
"""A power of the errors' sizes below 2 gives up little, and suits heavy tails."""


@dataclass(frozen=True, eq=False)
class Signal:
    kind: Kind
    name: str
    share: float
    """Its share of the level. All shares add up to at most 1."""
    scores: Scores
    wanders: bool = True
    """Whether its scores may wander for long where nothing changes."""


def loading_signals(model: Model) -> list[Signal]:
    """Factor shock times residual, which has mean zero whatever the factors' variance does."""
    factors = model.factors[:, : model.n_stable]
    residuals = own_shocks(regression_residuals(model.values, factors, model.weights))
    noise = lengths(residuals)[:, None]
    shocks = whitened(factor_shocks(factors) / noise)
    sizes = lengths(shocks)
    capped = np.minimum(1.0, _LARGEST_SHOCK / sizes)
    scores = Scores(shocks * capped[:, None], residuals / noise, exposure=sizes**2 * capped)
    signals = [Signal("loadings", "loadings", 0.19, scores)]
    if model.lone_factor is not None:
        # Once a factor stands clear of the noise, its volatility no longer moves this score.
        presence = np.minimum(np.abs(model.lone_factor) / lengths(model.errors), _CLEAR_OF_NOISE)
        signals.append(Signal("loadings", PRESENCE, 0.03, Scores(presence[:, None]), wanders=False))
    return signals


def factor_signals(model: Model) -> list[Signal]:
    """The size of the factors' shocks, their direction, and the size of each alone."""
    shocks = factor_shocks(model.factors)
    stable = whitened(shocks[:, : model.n_stable])
    signals = [Signal("factor variance", "size", 0.4, _size(stable))]
    if model.n_stable > 1:
        direction = stable / lengths(stable)[:, None]
        signals.append(Signal("factor variance", "shape", 0.04, Scores(direction, direction)))
    if (count := shocks.shape[1]) > 1:
        signals += [
            Signal("factor variance", f"factor {j + 1}", 0.04 / count, _size(shock[:, None]))
            for j, shock in enumerate(whitened(shocks).T)
        ]
    return signals


def error_signals(model: Model) -> list[Signal]:
    """The errors' overall size, and their variances and correlations relative to it."""
    shocks = own_shocks(model.errors)
    unit = shocks / lengths(shocks)[:, None]
    lagged = unit * np.vstack([unit[:1] * 0, unit[:-1]])
    return [
        Signal("idiosyncratic", "size", 0.03, _size(shocks)),
        Signal("idiosyncratic", "variances", 0.07, Scores(np.abs(unit) ** _POWER)),
        Signal("idiosyncratic", "correlations", 0.04, Scores(unit, unit, off_diagonal=True)),
        Signal("idiosyncratic", "autocorrelations", 0.03, Scores(lagged)),
    ]


def mean_signals(model: Model) -> list[Signal]:
    """The residuals, and the factors, since a large shift passes for a factor."""
    residuals = own_shocks(model.errors)
    factors = whitened(np.hstack([model.factors, model.spares]) * model.weights[:, None])
    # Whitened by their differences, which a shift hardly enlarges.
    changes = np.diff(factors, axis=0)
    variances, directions = np.linalg.eigh(changes.T @ changes)
    factors = factors @ directions / np.sqrt(np.maximum(variances, 1e-9))
    return [
        Signal("mean", "residuals", 0.05, Scores(residuals / lengths(residuals)[:, None])),
        Signal("mean", "factors", 0.08, Scores(factors, smooth=True)),
    ]


def all_signals(model: Model) -> list[Signal]:
    makers = (loading_signals, factor_signals, error_signals, mean_signals)
    return [signal for make in makers for signal in make(model)]


def regression_residuals(values: Floats, factors: Floats, weights: Floats) -> Floats:
    weight = weights[:, None]
    return values - factors @ np.linalg.lstsq(factors * weight, values * weight)[0]


def factor_shocks(factors: Floats) -> Floats:
    """Innovations of a vector autoregression, in the order of the factors."""
    return innovations(factors / np.maximum(factors.std(axis=0), 1e-12))


def own_shocks(series: Floats) -> Floats:
    """Each series' AR(1) innovations, scaled to variance 1 and clipped."""
    series = series * (series.std(axis=0) > _ROUNDING)  # all that an exact fit leaves
    shocks = quasi_differenced(series, autocorrelations(series))
    shocks = unit_columns(shocks) * np.sqrt(len(shocks))
    bound = CLIP * np.maximum(1.0, lengths(shocks))[:, None]
    return np.clip(shocks, -bound, bound)


def autocorrelations(series: Floats) -> Floats:
    """At lag 1, with large rows weighted down."""
    calm = unit_columns(series * calming_weights(series)[:, None])
    return np.einsum("tn,tn->n", calm[1:], calm[:-1])


def quasi_differenced(series: Floats, coefficients: Floats) -> Floats:
    first = series[:1] * np.sqrt(1 - coefficients**2)
    return np.vstack([first, series[1:] - coefficients * series[:-1]])


def whitened(series: Floats) -> Floats:
    """Uncorrelated, with variance 1, and each as near to its original as that allows."""
    left, singular, right = np.linalg.svd(series, full_matrices=False)
    return (left * (singular > 1e-9 * singular[0])) @ right * np.sqrt(len(series))


def _size(rows: Floats) -> Scores:
    """Ranks, so that a burst of volatility counts by its length and not by its height."""
    return Scores(rankdata(lengths(rows))[:, None])
