"""The double CUSUM statistic of Cho (2016), doi:10.1214/16-EJS1155.

With the N CUSUMs at one split ordered as a₁ ≥ … ≥ a_N by modulus,

    D(m) = w(m) · {(a₁ + … + a_m) / m − (a_{m+1} + … + a_N) / (2N − m)}.
"""

from typing import Literal, NamedTuple

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.methods.double_cusum.statistic_kernels import scan_sorted, standard_cusum

Phi = float | Literal["combined"]


class DoubleCusum(NamedTuple):
    """The statistic at each split. Entry b splits after b + 1 rows."""

    statistic: Floats
    """The maximum of D(m) over m."""
    size: Ints
    """The smallest m that attains it: the number of series held responsible."""


def double_cusum_weights(n_series: int, phi: Phi = 0.5) -> Floats:
    """w(m) = {m(2N − m)/(2N)}^φ for m = 1, …, N; "combined" gives log(N)·D⁰ + D^½."""
    m = np.arange(1, n_series + 1)
    balance = m * (2 * n_series - m) / (2 * n_series)
    if phi == "combined":
        return np.log(n_series) + np.sqrt(balance)
    return balance**phi


def cusum(values: Floats) -> Floats:
    """The signed CUSUM of each column of a T × N array, at its T − 1 splits."""
    values = np.ascontiguousarray(values, dtype=np.float64)
    n_obs, n_series = values.shape
    cusums = np.empty((n_obs - 1, n_series))
    standard_cusum(values, values.sum(axis=0) / n_obs, cusums, np.zeros(n_series))
    return cusums


def sorted_moduli(cusums: Floats) -> Floats:
    """The moduli in each row, smallest first. Several weights can share one sort."""
    moduli = np.abs(cusums)
    moduli.sort(axis=1)
    return moduli


def aggregate(moduli: Floats, weights: Floats) -> DoubleCusum:
    """The double CUSUM of each row of `sorted_moduli`."""
    found = DoubleCusum(np.empty(len(moduli)), np.empty(len(moduli), np.int64))
    scan_sorted(moduli, weights, *found, np.empty((2, len(weights))))
    return found


def double_cusum(values: Floats, phi: Phi = 0.5) -> DoubleCusum:
    """The statistic of a T × N array whose columns are already scaled; slice it for a segment."""
    return aggregate(sorted_moduli(cusum(values)), double_cusum_weights(values.shape[1], phi))
