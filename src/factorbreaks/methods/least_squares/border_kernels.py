"""The kernels of `bordered`.

The last axis runs over sides, so that the loops along it vectorise however small the matrices are.
Only lower triangles are used.
"""

import math

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.jit import vector_kernel


@vector_kernel
def border(moments: Floats, start: int, noise: float, rounding: float, matrix: Floats) -> None:
    """Fill `matrix` with B for the sides from `start` on. R is raised by `rounding` times A."""
    size, lanes = moments.shape[1], matrix.shape[2]
    for i in range(size):
        for j in range(size):
            diagonal = noise if i == j else 0.0
            for k in range(lanes):
                side = np.uint64(start + k)
                matrix[i, j, k] = moments[0, i, j, side]
                matrix[size + i, size + j, k] = diagonal
                matrix[size + j, i, k] = moments[1, i, j, side] if j <= i else 0.0
    for p in range(size):  # Cholesky's factor of R, transposed
        for k in range(lanes):
            pivot = matrix[size + p, p, k]
            allowance = rounding * (matrix[p, p, k] + rounding)
            matrix[size + p, p, k] = math.sqrt((pivot if pivot > 0 else 0.0) + allowance)
        for i in range(p + 1, size):
            for k in range(lanes):
                matrix[size + p, i, k] /= matrix[size + p, p, k]
            for j in range(p + 1, i + 1):
                for k in range(lanes):
                    matrix[size + j, i, k] -= matrix[size + p, i, k] * matrix[size + p, j, k]


@vector_kernel
def tridiagonalise(matrix: Floats, work: Floats) -> None:
    """Householder's reduction. It leaves the diagonal in place, and in row 0 the squares beside it.

    `work` has two rows more than `matrix`.
    """
    size, lanes = matrix.shape[1:]
    inverse, overlap = size, size + 1
    for p in range(size - 1, 0, -1):
        for k in range(lanes):
            matrix[0, p, k] = 1e-200
        for i in range(p):
            for k in range(lanes):
                matrix[0, p, k] += matrix[p, i, k] * matrix[p, i, k]
                work[i, k] = 0.0
        for k in range(lanes):
            entry = matrix[p, p - 1, k]
            length = math.copysign(math.sqrt(matrix[0, p, k]), entry)
            matrix[p, p - 1, k] = entry + length
            work[inverse, k] = 1 / (length * (entry + length)) if abs(length) > 1e-50 else 0.0
            work[overlap, k] = 0.0
        for i in range(p):
            for j in range(p):
                row, column = (i, j) if j < i else (j, i)
                for k in range(lanes):
                    work[i, k] += matrix[row, column, k] * matrix[p, j, k]
            for k in range(lanes):
                work[overlap, k] += work[i, k] * matrix[p, i, k]
        for i in range(p):
            for k in range(lanes):
                along = work[overlap, k] * work[inverse, k] / 2
                work[i, k] = (work[i, k] - along * matrix[p, i, k]) * work[inverse, k]
            for j in range(i + 1):
                for k in range(lanes):
                    matrix[i, j, k] -= work[i, k] * matrix[p, j, k] + work[j, k] * matrix[p, i, k]


@vector_kernel
def bisect(
    matrix: Floats,
    rank: int,
    floor: float,
    top: float,
    precision: float,
    work: Floats,
    sums: Floats,
) -> None:
    """Sum the `rank` leading eigenvalues, each rounded up and kept within floor and top.

    `matrix` is what `tridiagonalise` leaves. Sturm's sequence counts the eigenvalues above a trial.
    """
    lanes, high, pivot, above = len(sums), 0, 1, 2
    for k in range(lanes):
        work[high, k], sums[k] = top, 0.0
    for number in range(rank):
        width = 0.0
        for k in range(lanes):
            width = work[high, k] - floor if work[high, k] - floor > width else width
        while width > precision:
            width /= 2
            for k in range(lanes):
                work[pivot, k], work[above, k] = math.inf, 0.0
            for i in range(len(matrix)):
                for k in range(lanes):
                    value = matrix[i, i, k] - (work[high, k] - width)
                    value -= matrix[0, i, k] / work[pivot, k]
                    work[pivot, k] = value
                    work[above, k] += 1.0 if value >= 0 else 0.0
            for k in range(lanes):
                lowered = work[above, k] <= number and work[high, k] - width >= floor
                work[high, k] -= width if lowered else 0.0
        for k in range(lanes):
            sums[k] += work[high, k]
