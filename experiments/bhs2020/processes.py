"""The data-generating processes of sections 3.2 and 4."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.montecarlo import Sample

PERSISTENCE = 0.5


def dgp1(rng: Generator, r: int, N: int, T: int, alpha: float) -> Sample:
    """Every loading moves by δᵢ/N^((1 − α)/2)."""
    return Sample(_panel(rng, T, [(T // 2, _small_change(rng, N, r, alpha))]), [T // 2])


def dgp2(rng: Generator, r: int, N: int, T: int, alpha: float) -> Sample:
    """The loadings of the first ⌈N^α⌉ series move by βᵢ."""
    change = rng.standard_normal((N, r))
    change[math.ceil(N**alpha - 1e-9) :] = 0
    return Sample(_panel(rng, T, [(T // 2, change)]), [T // 2])


def one_series(rng: Generator, r: int, N: int, T: int) -> Sample:
    """Figure 1: the loadings of one series rise by 1."""
    change = np.zeros((N, r))
    change[0] = 1
    return Sample(_panel(rng, T, [(T // 2, change)]), [T // 2])


def two_breaks(rng: Generator, r: int, N: int, T: int, alpha: float) -> Sample:
    """Equation (4.2)."""
    dates = [T // 3, 2 * T // 3]
    return Sample(_panel(rng, T, [(k, _small_change(rng, N, r, alpha)) for k in dates]), dates)


def staggered(rng: Generator, r: int, N: int, T: int, alpha: float) -> Sample:
    """Equation (4.3): five groups of series break at k₀ − 2, …, k₀ + 2."""
    dates = T // 2 - 3 + np.arange(1, N + 1) % 5 + 1
    return Sample(_panel(rng, T, [(dates, _small_change(rng, N, r, alpha))]), [T // 2])


def _small_change(rng: Generator, N: int, r: int, alpha: float) -> Floats:
    return rng.standard_normal((N, r)) / N ** ((1 - alpha) / 2)


def _panel(rng: Generator, T: int, changes: Sequence[tuple[int | Ints, Floats]]) -> Floats:
    """Equation (4.1). Each change in the loadings holds after its date, or each series' own."""
    N, r = changes[0][1].shape
    factors = rng.standard_normal((T, r))
    factors[1:] *= np.sqrt(1 - PERSISTENCE**2)
    factors = lfilter([1], [1, -PERSISTENCE], factors, axis=0)
    values = factors @ rng.standard_normal((N, r)).T + np.sqrt(r) * rng.standard_normal((T, N))
    for date, change in changes:
        values += (np.arange(T)[:, None] >= date) * (factors @ change.T)
    return values
