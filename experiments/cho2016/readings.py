"""Other computations than the paper's: two as in the author's later R packages, and a scale."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from experiments.cho2016.comparators import SparsifiedSplit
from factorbreaks._core.arrays import Floats
from factorbreaks.inference.flat_top import tree_residuals
from factorbreaks.inference.gdfm_bootstrap import GdfmBootstrap
from factorbreaks.methods.double_cusum.bootstrap import Scaling
from factorbreaks.methods.double_cusum.search import trimmed_cusums

HIGHER_FLOOR = Scaling(depth=1, floor=1.0)
"""Equation (8) with c(0) in place of c(0)/2, so that σ̂ varies less between series."""


def sustained_split(
    scaled: Floats, start: int, end: int, threshold: float, min_spacing: int
) -> SparsifiedSplit:
    """SBS that accepts a date b only if its sum is positive on all of (b − d_T, b + d_T].

    Its `largest` is the sum at the date accepted, or 0 if there is none.
    """
    first, cusums = trimmed_cusums(scaled[start:end], min_spacing)
    moduli, trim = np.abs(cusums), min_spacing - 1
    sums = np.where(moduli > threshold, moduli, 0).sum(axis=1)
    sums *= sliding_window_view(np.pad(sums > 0, (trim - 1, trim)), 2 * trim).all(axis=1)
    best = int(sums.argmax())
    series = np.flatnonzero(moduli[best] > threshold)
    return SparsifiedSplit(start + first + best, series, float(sums[best]), bool(sums[best]))


def wide_window_bootstrap(scaled: Floats) -> GdfmBootstrap:
    """GDFM-boot with the lag weights 1 − |k|/M, where M = ⌊4(T/log T)^⅓⌋."""
    width = int(4 * (len(scaled) / np.log(len(scaled))) ** (1 / 3))
    return GdfmBootstrap(tree_residuals(scaled, 1), n_lags=width - 1)
