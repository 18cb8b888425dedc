"""How many factors the tests allow for. One too many costs less than one too few."""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.number import count_factors

_EDGE = 5
"""The eigenvalues of noise from which the width of its gaps is judged."""


def generous_count(eigenvalues: Floats, shape: tuple[int, ...], most: int) -> int:
    """The largest of IC₂, the growth ratio and Onatski's estimate, and at least 1.

    IC₂ misses weak factors, and the other two those with no gap below them.
    """
    by_criteria = (count_factors(eigenvalues, shape, each, most, 1) for each in ("ic2", "gr"))
    return max(*by_criteria, edge_count(eigenvalues, most))


def edge_count(eigenvalues: Floats, most: int) -> int:
    """Onatski (2010), doi:10.1162/REST_a_00043: the last gap twice as wide as those of noise."""
    most = min(most, int(np.count_nonzero(eigenvalues)) - _EDGE)
    if most <= 0:
        return 0
    found, gaps = most, -np.diff(eigenvalues[: most + 1])
    for _ in range(4):
        ranks = (found + np.arange(_EDGE)) ** (2 / 3)
        ranks -= ranks.mean()
        slope = ranks @ eigenvalues[found : found + _EDGE] / (ranks @ ranks)
        wide = np.flatnonzero(gaps >= 2 * abs(slope))
        found = int(wide[-1]) + 1 if len(wide) else 0
    return found


def room_for_factors(shape: tuple[int, ...], max_factors: int) -> int:
    """At most one factor for every six rows, and for every four series."""
    n_obs, n_series = shape
    return max(1, min(max_factors, n_obs // 6, n_series // 4))
