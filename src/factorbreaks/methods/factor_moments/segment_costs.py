"""Costs of a segment of a multivariate series, each from cumulative sums."""

from functools import lru_cache

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.lanes import aligned_doubles
from factorbreaks.methods.factor_moments.segment_costs_kernels import (
    PIVOTS_A_PRODUCT,
    SIDE_BY_SIDE,
    cumulative_moments,
    pivot_products,
)

_CACHED_MOMENTS = 2**16
"""Orders of the rows are taken in groups with about this many sums, which stay in the cache."""


class SquaredError:
    """Σ‖xₜ − x̄‖² about the segment's own mean."""

    def __init__(self, values: Floats) -> None:
        self.n_obs = len(values)
        centred = np.vstack([np.zeros(values.shape[1]), values - values.mean(axis=0)])
        self._sums = centred.cumsum(axis=0)
        self._norms = np.square(self._sums).sum(axis=1)
        self._squares = np.square(centred).sum(axis=1).cumsum()

    def __call__(self, starts: range, ends: range) -> Floats:
        rows, columns = slice(starts.start, starts.stop), slice(ends.start, ends.stop)
        explained = -2 * self._sums[rows] @ self._sums[columns].T
        explained += self._norms[rows, None] + self._norms[columns]
        explained /= _by_segment(_lengths(starts, ends), starts, ends)
        return self._squares[columns] - self._squares[rows, None] - explained


class GaussianDeviance:
    """n·log det of Σxₜxₜ′/n over a segment's n rows, less its mean for independent N(0, I).

    Without that correction short segments would look too good. The columns should have about unit
    variance, since 10⁻⁸ is added to the diagonal to keep the cost of a singular segment finite.
    With `centred`, xₜ is taken about the segment's own mean.
    """

    def __init__(self, values: Floats, centred: bool = False) -> None:
        self._expected = _expected_log_determinants(*values.shape, centred)
        if centred:  # The second moments of (1, x) and the covariance of x have one determinant.
            values = np.column_stack([np.ones(len(values)), values])
        self.n_obs, self._width = values.shape
        self._moments = _moments(values, np.arange(self.n_obs)[None])

    def __call__(self, starts: range, ends: range) -> Floats:
        # The kernel's vector instructions run along its second range, so that is the longer.
        flipped = len(starts) > len(ends)
        outer, inner = (ends, starts) if flipped else (starts, ends)
        origins = np.arange(outer.start, outer.stop)
        (logs,) = _log_determinants(self._moments, self._width, origins, inner)
        costs, lengths = logs.T if flipped else logs, _lengths(starts, ends)
        costs -= _by_segment(self._expected[lengths], starts, ends)
        costs *= _by_segment(lengths, starts, ends)
        return costs


def largest_deviance_savings(values: Floats, orders: Ints, min_length: int) -> Floats:
    """How much the best single split lowers `GaussianDeviance`, for each order of the rows."""
    n_obs, width = values.shape
    splits, origins = range(min_length, n_obs - min_length + 1), np.array([0, n_obs])
    lengths = np.abs(np.arange(splits.start, splits.stop) - origins[:, None])
    expected = (lengths * _expected_log_determinants(n_obs, width, False)[lengths]).sum(axis=0)
    weights = lengths.astype(np.float64)

    def least(group: Ints) -> Floats:
        logs = _log_determinants(_moments(values, group), width, origins, splits)
        logs *= weights
        return (logs[:, 0] + logs[:, 1] - expected).min(axis=1)

    size = max(1, 2 * _CACHED_MOMENTS // (n_obs * width * (width + 1)))
    deviances = np.concatenate(
        [least(orders[at : at + size]) for at in range(0, len(orders), size)]
    )
    return GaussianDeviance(values)(range(1), range(n_obs, n_obs + 1))[0, 0] - deviances


def _moments(values: Floats, orders: Ints) -> Floats:
    n_obs, width = values.shape
    moments = np.empty((len(orders), width * (width + 1) // 2, n_obs + 1))
    cumulative_moments(np.ascontiguousarray(values), orders, moments)
    return moments


def _log_determinants(moments: Floats, width: int, origins: Ints, rows: range) -> Floats:
    """log det of the mean of xₜxₜ′ between an origin and a row, by order, origin and row."""
    n_factors = -(-width // PIVOTS_A_PRODUCT)
    products = np.empty((len(moments), n_factors, len(origins), len(rows)))
    scratch = aligned_doubles(moments.shape[1] + 2, SIDE_BY_SIDE)
    pivot_products(moments, width, origins, rows.start, products, scratch)
    logs = np.log(products, out=products)  # NumPy's logarithm is vectorised, and numba's is not.
    return logs[:, 0] if n_factors == 1 else logs.sum(axis=1)


def _lengths(starts: range, ends: range) -> Ints:
    """Each length that these segments have, from the last start's shortest on, and at least 1."""
    return np.maximum(np.arange(ends.start - starts.stop + 1, ends.stop - starts.start), 1)


def _by_segment(by_length: Floats | Ints, starts: range, ends: range) -> Floats:
    """A view of values for the `_lengths`, with one row a start and one column an end."""
    values = np.asarray(by_length, np.float64)
    return np.ndarray((len(starts), len(ends)), np.float64, values, strides=(8, 8))[::-1]


@lru_cache(maxsize=32)
def _expected_log_determinants(n_obs: int, width: int, centred: bool) -> Floats:
    """E log det of a Wishart matrix of n rows over n, for n = 0, …, `n_obs`."""
    from scipy.special import digamma

    n = np.maximum(np.arange(n_obs + 1), width + 1)[:, None]
    return (digamma((n - centred - np.arange(width)) / 2) - np.log(n / 2)).sum(axis=1)
