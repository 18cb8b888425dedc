"""The factor model of one stretch of rows, estimated so that large rows cannot dominate it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import orth, orthogonal_procrustes

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components, spectrum
from factorbreaks.methods.diagnose.counting import generous_count, room_for_factors
from factorbreaks.methods.diagnose.episodes import robustly_scaled

CLIP = 5.0
"""Residuals count for at most this many deviations."""
_SPARE = 4
_STRONG, _ABSENT = 2.5, 2.0
"""A lone factor's variance is over 2.5 times the largest of the noise in one half of the rows, and
under twice the noise's mean in the other."""
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Model:
    values: Floats
    """The rows, centred and scaled, with single outlying cells cut back."""
    weights: Floats
    """At most 1, and less for rows that are larger than the median row."""
    factors: Floats
    """All components that count as factors in the stretch or in either half of it."""
    n_stable: int
    """How many of them both halves have: a break in the loadings adds to the others."""
    spares: Floats
    """The next few components, since a factor too weak to count may still cluster or shift."""
    errors: Floats
    """What the factors and the spares leave."""
    lone_factor: Floats | None = None
    """A factor that only the earlier or the later rows have, if there is one."""

    @property
    def weighted(self) -> Floats:
        return self.values * self.weights[:, None]


def fit_model(rows: Floats, n_factors: int | None, max_factors: int) -> Model:
    """Principal components of the weighted rows. `n_factors` fixes the stable ones."""
    values, weights = calmed(rows)
    weighted = values * weights[:, None]
    most = room_for_factors(rows.shape, max_factors if n_factors is None else n_factors)
    components = principal_components(weighted, min(most + _SPARE, *rows.shape))
    n_stable, n_all, lone = most, most, None
    if n_factors is None:
        counts, lone = _compare_sides(values, weights, (len(rows) + 1) // 2, most)
        whole = generous_count(components.eigenvalues, rows.shape, most)
        n_stable, n_all = min(whole, *counts), max(whole, *counts)
    basis = unit_columns(components.loadings[:, : n_all + spare(rows.shape)])
    scores = values @ basis
    factors, spares = np.split(scores, [n_all], axis=1)
    return Model(values, weights, factors, n_stable, spares, values - scores @ basis.T, lone)


def with_lone_factor(model: Model, split: int) -> Model:
    """The model with a factor that only one side of `split` has, if there is one."""
    counts, lone = _compare_sides(model.values, model.weights, split, model.factors.shape[1])
    if lone is None:
        return model
    return replace(model, n_stable=min(model.n_stable, *counts), lone_factor=lone)


def _compare_sides(
    values: Floats, weights: Floats, split: int, most: int
) -> tuple[list[int], Floats | None]:
    """Each side's number of factors, and one that is strong on one side and noise on the other."""
    sides = [side - side.mean(axis=0) for side in np.split(values * weights[:, None], [split])]
    counts = [generous_count(spectrum(side), side.shape, most) for side in sides]
    if counts[0] == counts[1]:
        return counts, None
    poor, rich = sides if counts[0] < counts[1] else sides[::-1]
    shared = unit_columns(principal_components(poor, min(counts)).loadings)
    poor, rich = (side - side @ shared @ shared.T for side in (poor, rich))
    extra, noise = principal_components(rich, 1), spectrum(poor)
    direction = unit_columns(extra.loadings)[:, 0]
    # The largest share of its variance that one direction of the noise has, on either side.
    white_noise = sum(size**-0.5 for size in rich.shape) ** 2
    by_chance = max(white_noise, noise[0] / (noise.sum() + _TINY))
    strong = extra.eigenvalues[0] > _STRONG * by_chance * extra.eigenvalues[1:].sum() + _TINY
    absent = np.mean((poor @ direction) ** 2) < _ABSENT * np.mean(poor**2)
    return counts, values @ direction if strong and absent else None


def with_own_loadings(model: Model, split: int) -> Model:
    """The model with new loadings after `split`, turned to resemble the old ones."""
    count = room_on_both_sides(model, split)
    before, after = regime_bases(model, split, count)
    factors = np.vstack([model.values[:split] @ before, model.values[split:] @ after])
    both = orth(np.hstack([before, after]))
    errors = model.values - model.values @ both @ both.T
    for part in np.split(errors, [split]):
        part *= np.sqrt(len(part) / (len(part) - count))  # a short regime is fitted more closely
    return Model(model.values, model.weights, factors, count, factors[:, :0], errors)


def room_on_both_sides(model: Model, split: int) -> int:
    """As many of the stable factors as the shorter side of `split` can bear."""
    return max(1, min(model.n_stable, min(split, len(model.values) - split) // 4))


def regime_bases(model: Model, split: int, count: int) -> tuple[Floats, Floats]:
    """Orthonormal loadings before and after `split`, the later turned towards the earlier."""
    before, after = (
        unit_columns(principal_components(part, count).loadings)
        for part in np.split(model.weighted, [split])
    )
    return before, after @ orthogonal_procrustes(after, before)[0]


def calmed(rows: Floats) -> tuple[Floats, Floats]:
    """The `Model.values` and `Model.weights` of some rows."""
    values = robustly_scaled(rows)
    bound = CLIP * np.maximum(1.0, np.median(np.abs(values), axis=1, keepdims=True) / 0.6745)
    values = np.clip(values, -bound, bound)
    weights = calming_weights(values)
    values -= np.average(values, axis=0, weights=weights)
    return values / np.maximum((values * weights[:, None]).std(axis=0), _TINY), weights


def spare(shape: tuple[int, ...]) -> int:
    return min(_SPARE, min(shape) // 12)


def calming_weights(rows: Floats) -> Floats:
    """For each row, the weight that brings it down to the size of the median row, at most 1."""
    sizes = lengths(rows)
    return np.minimum(1.0, np.median(sizes) / sizes)


def lengths(rows: Floats) -> Floats:
    """The root mean square of each row, never zero."""
    return np.maximum(np.sqrt(np.einsum("tn,tn->t", rows, rows) / rows.shape[1]), _TINY)


def unit_columns(matrix: Floats) -> Floats:
    return matrix / np.maximum(np.linalg.norm(matrix, axis=0), _TINY)
