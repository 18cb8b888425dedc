"""The kernels of `BreakBootstrap.fold` and `folded`."""

import math

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import vector_kernel


@vector_kernel
def fold_loadings(loadings: Floats, groups: Ints, roots: Floats, folded: Floats) -> None:
    """Write each row of `loadings`, which are used up, in new orthonormal coordinates.

    Each group of series has one, along the group's mean; `roots` are the square roots of the
    groups' sizes. What is left over needs only one more for each row, which Gram–Schmidt finds.
    """
    size, n_series = loadings.shape
    for i in range(size):
        for n in range(n_series):
            folded[i, groups[n]] += loadings[i, n] / roots[groups[n]]
        for n in range(n_series):
            loadings[i, n] -= folded[i, groups[n]] / roots[groups[n]]
        for j in range(i + 1):
            overlap = 0.0
            for n in range(n_series):
                overlap += loadings[i, n] * loadings[j, n]
            length = math.sqrt(overlap) if j == i else folded[j, len(roots) + j]
            if length > 1e-100:
                folded[i, len(roots) + j] = overlap / length
                share = overlap / (length * length) if j < i else 0.0
                for n in range(n_series):
                    loadings[i, n] -= share * loadings[j, n]


@vector_kernel
def add_columns(source: Floats, chosen: Ints, weights: Floats, panel: Floats) -> None:
    """Add the `chosen` columns of `source`, weighted, to the first columns of `panel`."""
    for t in range(len(panel)):
        for j in range(len(chosen)):
            # An unsigned index spares the test for a negative one.
            panel[t, j] += weights[j] * source[t, np.uint64(chosen[j])]
