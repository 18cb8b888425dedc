"""Features of a panel that the methods do not allow for, and can take for a break."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from factorbreaks._core.arrays import Bools, Floats
from factorbreaks.panel.scaling import standardized

_OUTLYING, _LARGE = 4.0, 2.0
_SHORTEST_WINDOW, _LONGEST_WINDOW = 24, 250
_WINDOWS_AT_ONCE = 2000
_SHORTEST_CONSTANT = 5
_CLUSTER_LAGS = 5


class OutlyingStretch(NamedTuple):
    """The rows ``start:end``, of which the largest is `ratio` times the size of those around."""

    start: int
    end: int
    ratio: float


class ConstantStretch(NamedTuple):
    """The rows ``start:end``, over which `n_series` series do not move."""

    start: int
    end: int
    n_series: int


def outlying_stretches(centred: Floats) -> list[OutlyingStretch]:
    """Short runs of rows that are far larger than those on both sides, and weigh on the sample.

    A row's size is its root mean square. A run holds a row of over four times the usual size
    there, and the adjacent rows of over twice that size. Its squares must sum to those of 2√T
    other rows, since a sum of T squares varies by about √T anyway.
    """
    squares = np.einsum("tn,tn->t", centred, centred)
    usual = np.maximum(_usual_nearby(squares), 1e-12 * squares.max())
    ratios = np.sqrt(squares / usual)
    large = ratios > _LARGE
    large[1:-1] |= large[:-2] & large[2:]  # one quiet row does not end an episode
    if large.all():
        return []
    weighty = 2 * np.sqrt(len(squares)) * squares[~large].mean()
    return [
        OutlyingStretch(start, end, float(ratios[start:end].max()))
        for start, end in _runs(large)
        if ratios[start:end].max() > _OUTLYING and squares[start:end].sum() > weighty
    ]


def constant_stretches(values: Floats) -> list[ConstantStretch]:
    """Runs of five rows or more in which at least half of the series keep one value."""
    repeated = values[1:] == values[:-1]
    found = []
    for start, end in _runs(repeated.mean(axis=1) >= 0.5):
        n_series = int(repeated[start:end].all(axis=0).sum())
        if end + 1 - start >= _SHORTEST_CONSTANT and 2 * n_series >= values.shape[1]:
            found.append(ConstantStretch(start, end + 1, n_series))
    return found


def volatility_clusters(values: Floats, positions: Sequence[int]) -> bool:
    """Whether, between the breaks, squares are more autocorrelated than Gaussian series' would be.

    The excess over ρ², averaged over series and five lags, must pass 0.03 and 3 standard errors.
    """
    regimes = np.split(values, sorted(positions))
    levels = np.vstack([standardized(regime) for regime in regimes if len(regime) > 1])
    squares = standardized(levels**2)
    excess = [
        (squares[lag:] * squares[:-lag]).mean(axis=0)
        - (levels[lag:] * levels[:-lag]).mean(axis=0) ** 2
        for lag in range(1, _CLUSTER_LAGS + 1)
    ]
    chance = 3 / np.sqrt(_CLUSTER_LAGS * levels.size)
    return bool(np.mean(excess) > max(0.03, chance))


def _usual_nearby(sizes: Floats) -> Floats:
    """The upper quartile of a window before each row or of one after it, whichever is larger.

    So the first rows of a turbulent regime are not outlying.
    """
    n_obs = len(sizes)
    width = min(max(_SHORTEST_WINDOW, n_obs // 10), _LONGEST_WINDOW, n_obs)
    rank = 3 * (width - 1) // 4
    windows = sliding_window_view(sizes, width)
    blocks = np.array_split(windows, -(-len(windows) // _WINDOWS_AT_ONCE))
    quartiles = np.concatenate([np.partition(block, rank)[:, rank].copy() for block in blocks])
    rows = np.arange(n_obs)
    return np.maximum(
        quartiles.take(rows - width, mode="clip"), quartiles.take(rows + 1, mode="clip")
    )


def _runs(flags: Bools) -> list[list[int]]:
    """The slice (start, end) of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
