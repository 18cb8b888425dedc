"""Factor analysis of the stretches between breaks."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.number import Criterion, count_factors
from factorbreaks.factors.pca import Components, principal_components, spectrum

USUAL_FACTORS, MOST_FACTORS = 8, 20


def regime_bounds(positions: Iterable[int], n_obs: int) -> list[tuple[int, int]]:
    """The slice ``start:end`` of each regime that breaks at `positions` leave."""
    return list(pairwise([0, *sorted({int(position) for position in positions}), n_obs]))


def regime_ceiling(shape: tuple[int, ...], max_factors: int = MOST_FACTORS) -> int:
    """The most factors that a regime may have: never over half of its length or of the series."""
    return min(max_factors, min(shape) // 2)


def count_in_regime(
    eigenvalues: Floats,
    shape: tuple[int, ...],
    max_factors: int,
    *,
    min_factors: int = 0,
    criterion: Criterion = "ic2",
) -> int:
    """A regime's number of factors, from its `pca.spectrum`."""
    most = max(min_factors, regime_ceiling(shape, max_factors))
    return count_factors(eigenvalues, shape, criterion, most, min_factors)


def regime_components(regime: Floats, max_factors: int, min_factors: int = 0) -> Components:
    """A regime's own principal components, as many as IC₂ finds. It is not centred here."""
    most = max(min_factors, regime_ceiling(regime.shape, max_factors))
    full = principal_components(regime, most)
    count = count_in_regime(full.eigenvalues, regime.shape, max_factors, min_factors=min_factors)
    return full.leading(count)


def factors_by_regime(
    values: Floats, positions: Iterable[int], criterion: Criterion = "ic2", max_factors: int = 8
) -> list[int]:
    """The number of factors in each regime. The regimes are not centred here."""
    regimes = (values[start:end] for start, end in regime_bounds(positions, len(values)))
    return [
        count_in_regime(spectrum(x), x.shape, max_factors, criterion=criterion) for x in regimes
    ]


def factor_spaces(
    values: Floats, positions: Sequence[int], counts: Sequence[int] | None = None
) -> list[Components]:
    """The rule for every result: each regime's principal components about its own mean.

    Unless `counts` gives their number, IC₂ chooses up to 8, and if it takes all 8, up to 20. Given
    that room at once, it counts series with large errors as factors.
    """
    centred = centred_by_regime(values, positions)
    regimes = [centred[start:end] for start, end in regime_bounds(positions, len(values))]
    if counts is None:
        return [_counted_space(regime) for regime in regimes]
    return [
        principal_components(regime, min(count, *regime.shape))
        for regime, count in zip(regimes, counts, strict=True)
    ]


def centred_by_regime(values: Floats, positions: Iterable[int]) -> Floats:
    """Each regime less its own mean, which would otherwise count as one more factor there."""
    regimes = (values[start:end] for start, end in regime_bounds(positions, len(values)))
    # In a constant stretch the mean's rounding error would be left, and pass for a factor.
    return np.vstack([np.where(np.ptp(x, axis=0) > 0, x - x.mean(axis=0), 0.0) for x in regimes])


def _counted_space(regime: Floats) -> Components:
    full = principal_components(regime, regime_ceiling(regime.shape))
    count = count_in_regime(full.eigenvalues, regime.shape, USUAL_FACTORS)
    if count == USUAL_FACTORS:
        count = count_in_regime(full.eigenvalues, regime.shape, MOST_FACTORS)
    return full.leading(count)
