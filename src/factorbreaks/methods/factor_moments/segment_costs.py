"""Costs of a segment of a multivariate series, each from cumulative sums."""

from functools import lru_cache

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.methods.factor_moments.segment_costs_kernels import (
    cumulative_moments,
    least_split_deviances,
    log_determinants,
)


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
        explained /= _lengths(starts, ends)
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
        self._moments = cumulative_moments(np.ascontiguousarray(values))

    def __call__(self, starts: range, ends: range) -> Floats:
        lengths = _lengths(starts, ends).astype(np.int64)
        # The kernel's vector instructions run along its second range, so that is the longer.
        flipped = len(starts) > len(ends)
        outer, inner = (ends, starts) if flipped else (starts, ends)
        logs = log_determinants(
            self._moments, self._width, outer.start, outer.stop, inner.start, inner.stop
        )
        return lengths * ((logs.T if flipped else logs) - self._expected[lengths])


def largest_deviance_savings(values: Floats, orders: Ints, min_length: int) -> Floats:
    """How much the best single split lowers `GaussianDeviance`, for each order of the rows."""
    n_obs, width = values.shape
    whole = GaussianDeviance(values)(range(1), range(n_obs, n_obs + 1))[0, 0]
    expected = _expected_log_determinants(n_obs, width, False)
    return whole - least_split_deviances(np.ascontiguousarray(values), orders, min_length, expected)


def _lengths(starts: range, ends: range) -> Floats:
    stops = np.arange(ends.start, ends.stop, dtype=np.float64)
    return np.maximum(stops - np.arange(starts.start, starts.stop)[:, None], 1.0)


@lru_cache(maxsize=32)
def _expected_log_determinants(n_obs: int, width: int, centred: bool) -> Floats:
    """E log det of a Wishart matrix of n rows over n, for n = 0, …, `n_obs`."""
    from scipy.special import digamma

    n = np.maximum(np.arange(n_obs + 1), width + 1)[:, None]
    return (digamma((n - centred - np.arange(width)) / 2) - np.log(n / 2)).sum(axis=1)
