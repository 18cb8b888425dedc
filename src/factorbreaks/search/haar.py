"""Haar transforms that turn a break in second moments into a break in means.

Barigozzi, Cho and Fryzlewicz (2018), section 3.3. Scale 1 is the finest, the paper's j = −1.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from factorbreaks._core.arrays import Floats

AnyFloats = NDArray[Any]
"""Single or double precision."""
Signs = NDArray[np.int8]


def haar_coefficients(values: AnyFloats, scale: int, coarsest: int | None = None) -> AnyFloats:
    """Sliding coefficients down the rows: (x₁ − x₂)/√2, (x₁ + x₂ − x₃ − x₄)/2, …

    Row r ends at observation r + 2^`coarsest` (default: `scale`), so that the scales up to
    `coarsest` line up, and a split after b rows is one after b + 2^`coarsest` − 1 observations.
    """
    sums = values
    for finer in range(scale - 1):
        sums = sums[: -(2**finer)] + sums[2**finer :]
    half = 2 ** (scale - 1)
    coefficients = (sums[:-half] - sums[half:]) * 2 ** (-scale / 2)
    return coefficients[2 ** (coarsest or scale) - 2**scale :]


def pair_signs(values: AnyFloats) -> Signs:
    """The N × N matrix of s: −1 where two columns are positively correlated, otherwise 1."""
    centred = values - values.mean(axis=0)
    return 1 - 2 * (centred.T @ centred > 0).view(np.int8)


def g_transform(coefficients: Floats) -> Floats:
    """|dᵢ| over its root mean square (Remark 4). A column of zeros stays zero."""
    size = np.sqrt(np.mean(coefficients**2, axis=0))
    return np.abs(coefficients) / np.where(size > 0, size, 1.0)


def h_transform(coefficients: Floats, signs: Signs) -> Floats:
    """|dᵢ + sᵢⱼdⱼ| over its root mean square, for the pairs in the order of `np.triu_indices`."""
    first, second = np.triu_indices(coefficients.shape[1], 1)
    return g_transform(coefficients[:, first] + signs[first, second] * coefficients[:, second])


def wavelet_panel(values: Floats, n_scales: int, pairs: bool = False) -> Floats:
    """The scaled panel (5), with T − 2^`n_scales` + 1 rows: for each scale g, then h if `pairs`."""
    parts = []
    for scale in range(1, n_scales + 1):
        coefficients = haar_coefficients(values, scale, n_scales)
        parts.append(g_transform(coefficients))
        if pairs:
            parts.append(h_transform(coefficients, pair_signs(values)))
    return np.hstack(parts)
