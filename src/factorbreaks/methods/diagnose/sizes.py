"""How large each kind of change is, in terms that an economist knows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.diagnose.model import Model, unit_columns
from factorbreaks.methods.diagnose.signals import Kind
from factorbreaks.methods.diagnose.stretch import Assessment


@dataclass(frozen=True)
class Size:
    value: float
    share: float
    """The share of the panel's variance that the change moves, by which all kinds can be ranked."""


def size_of(kind: Kind, change: Assessment) -> Size:
    if kind == "loadings":
        gain = gain_from_own_loadings(change.centred, change.split)
        return Size(gain, gain)
    if kind == "mean":
        square = mean_square_shift(change.pooled.values, change.split)
        return Size(float(np.sqrt(square)), square / (1 + square))
    model = change.refitted
    common = _variances(model.factors, change.split)
    total = _variances(model.values, change.split)
    before, after = common if kind == "factor variance" else total - common
    return Size(float(after / max(before, 1e-12)), float(abs(after - before) / total.sum()))


def chief_kind(shown: Sequence[Kind], sizes: Mapping[Kind, Size]) -> Kind:
    """The loadings, if they change, since they define the other kinds; else the largest change."""
    return "loadings" if "loadings" in shown else max(shown, key=lambda kind: sizes[kind].share)


def gain_from_own_loadings(model: Model, split: int) -> float:
    """The share of a side's variance that its own loadings explain beyond the other side's.

    The loadings come from one half of a side and are judged on the other, so that it is 0 on
    average where they do not change. The two sides count equally.
    """
    sides = [np.array_split(side, 2) for side in np.split(model.weighted, [split])]
    wanted = model.n_stable + (model.lone_factor is not None)
    count = max(1, min(wanted, *(len(half) // 2 for side in sides for half in side)))
    bases = [
        [unit_columns(principal_components(half, count).loadings) for half in side]
        for side in sides
    ]
    gains = [
        _explained(rows, bases[side][1 - half])
        - np.mean([_explained(rows, basis) for basis in bases[1 - side]])
        for side in (0, 1)
        for half, rows in enumerate(sides[side])
    ]
    return max(0.0, float(np.mean(gains)))


def mean_square_shift(values: Floats, split: int) -> float:
    """Of the series' means, in variances within the sides, less what chance adds."""
    before, after = np.split(values, [split])
    within = np.maximum((before.var(axis=0, ddof=1) + after.var(axis=0, ddof=1)) / 2, 1e-12)
    squares = (after.mean(axis=0) - before.mean(axis=0)) ** 2 / within
    return max(0.0, float(squares.mean()) - 1 / len(before) - 1 / len(after))


def _explained(rows: Floats, basis: Floats) -> float:
    return float(np.sum((rows @ basis) ** 2) / max(np.sum(rows**2), 1e-12))


def _variances(series: Floats, split: int) -> Floats:
    return np.array([side.var(axis=0).sum() for side in np.split(series, [split])])
