"""Factor analysis of the stretches between breaks."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.number import Criterion, count_factors
from factorbreaks.factors.pca import spectrum


def regime_bounds(positions: Iterable[int], n_obs: int) -> list[tuple[int, int]]:
    """The slice ``start:end`` of each regime that breaks at `positions` leave."""
    return list(pairwise([0, *sorted({int(position) for position in positions}), n_obs]))


def factors_by_regime(
    values: Floats, positions: Iterable[int], criterion: Criterion = "ic2", max_factors: int = 8
) -> list[int]:
    """The number of factors in each regime, at most half of its length or of the series."""
    regimes = (values[start:end] for start, end in regime_bounds(positions, len(values)))
    return [
        count_factors(spectrum(x), x.shape, criterion, min(max_factors, min(x.shape) // 2))
        for x in regimes
    ]


def centred_by_regime(values: Floats, positions: Iterable[int]) -> Floats:
    """Each regime less its own mean, which would otherwise count as one more factor there."""
    regimes = (values[start:end] for start, end in regime_bounds(positions, len(values)))
    return np.vstack([x - x.mean(axis=0) for x in regimes])
