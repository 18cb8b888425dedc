"""Determinants of the second-moment matrices of many segments at once."""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import vector_kernel

_RIDGE = 1e-8
SIDE_BY_SIDE = 128
"""Matrices eliminated at once: enough to vectorise, few enough to stay in the cache."""
PIVOTS_A_PRODUCT = 24
"""A product of this many pivots cannot underflow, so one logarithm serves them all."""


@vector_kernel
def cumulative_moments(values: Floats, orders: Ints, moments: Floats) -> None:
    """For each order of the rows, the sums of xₜxₜ′ over the first t.

    `moments` has the axes order, entry of the lower triangle by rows, and t from 0 to T.
    """
    n_obs, width = values.shape
    for order in range(len(orders)):
        entry = 0
        for a in range(width):
            for b in range(a + 1):
                total = moments[order, entry, 0] = 0.0
                for t in range(n_obs):
                    row = np.uint64(orders[order, t])
                    total += values[row, a] * values[row, b]
                    moments[order, entry, t + 1] = total
                entry += 1


@vector_kernel
def pivot_products(
    moments: Floats, width: int, origins: Ints, start: int, products: Floats, matrix: Floats
) -> None:
    """The determinant of the mean of xₜxₜ′ between each origin and each row from `start` on.

    `products` has the axes order, factor, origin and row, and the determinant is the product of
    its factors. `matrix` is scratch, of `SIDE_BY_SIDE` columns and two rows more than there
    are entries.
    """
    n_orders, n_entries, _ = moments.shape
    scale, product = n_entries, n_entries + 1
    for order in range(n_orders):
        for offset in range(0, products.shape[3], SIDE_BY_SIDE):
            lanes, first = min(SIDE_BY_SIDE, products.shape[3] - offset), start + offset
            for index in range(len(origins)):
                origin = origins[index]
                for j in range(lanes):
                    matrix[scale, j] = 1.0 / (first + j - origin) if first + j != origin else 0.0
                    matrix[product, j] = 1.0
                for entry in range(n_entries):
                    before = moments[order, entry, origin]
                    for j in range(lanes):
                        sums = moments[order, entry, np.uint64(first + j)]
                        matrix[entry, j] = (sums - before) * matrix[scale, j]
                for p in range(width):
                    diagonal, factor = p * (p + 3) // 2, p // PIVOTS_A_PRODUCT
                    for j in range(lanes):
                        pivot = max(matrix[diagonal, j], 0.0) + _RIDGE
                        matrix[product, j] *= pivot
                        matrix[scale, j] = 1.0 / pivot
                    for a in range(p + 1, width):
                        row = a * (a + 1) // 2
                        for b in range(p + 1, a + 1):
                            target, left, right = row + b, row + p, b * (b + 1) // 2 + p
                            for j in range(lanes):
                                step = matrix[left, j] * matrix[right, j] * matrix[scale, j]
                                matrix[target, j] -= step
                    if p + 1 == width or (p + 1) % PIVOTS_A_PRODUCT == 0:
                        for j in range(lanes):
                            products[order, factor, index, np.uint64(offset + j)] = matrix[
                                product, j
                            ]
                            matrix[product, j] = 1.0
