"""Criteria for the number of factors.

Bai and Ng (2002), doi:10.1111/1468-0262.00273, equation (9): IC₁ to IC₃ and PC₁ to PC₃.
Ahn and Horenstein (2013), doi:10.3982/ECTA8968: the eigenvalue ratio ER and the growth ratio GR.
"""

from typing import Literal, get_args

import numpy as np

from factorbreaks._core.arrays import Floats

Criterion = Literal["ic1", "ic2", "ic3", "pc1", "pc2", "pc3", "er", "gr"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)


def count_factors(
    eigenvalues: Floats,
    shape: tuple[int, ...],
    criterion: Criterion = "ic2",
    max_factors: int = 8,
    min_factors: int = 0,
) -> int:
    """The number of factors of a panel of this `shape`, from its `pca.spectrum`.

    ER and GR choose at least one factor. The search stops short of the panel's rank, where the
    residual vanishes and every criterion would end; a panel of rank at most `max_factors` whose
    spectrum ends in zeros has no noise, and its rank is the answer.
    """
    rank = int(np.count_nonzero(eigenvalues))
    # Centring alone can cost one dimension, so one zero does not show a noise-free panel.
    if rank <= max_factors and rank < len(eigenvalues) - 1:
        return max(rank, min_factors)
    by_ratio = criterion in ("er", "gr")
    fewest = max(min_factors, int(by_ratio))
    most = min(max_factors, rank - (2 if criterion == "gr" else 1))
    if most <= fewest:
        return fewest
    residual = np.append(np.cumsum(eigenvalues[::-1])[::-1], 0.0)  # V(k), k = 0, 1, …
    k = np.arange(fewest, most + 1)
    if criterion == "er":
        loss = -eigenvalues[k - 1] / eigenvalues[k]
    elif criterion == "gr":
        loss = -np.log(residual[k - 1] / residual[k]) / np.log(residual[k] / residual[k + 1])
    elif criterion.startswith("ic"):
        loss = np.log(residual[k]) + k * _penalty(criterion, shape)
    else:
        loss = residual[k] + k * residual[most] * _penalty(criterion, shape)
    return int(k[loss.argmin()])


def _penalty(criterion: Criterion, shape: tuple[int, ...]) -> float:
    n_obs, n_series = shape
    rate, smaller = (n_obs + n_series) / (n_obs * n_series), min(shape)
    penalties = (-rate * np.log(rate), rate * np.log(smaller), np.log(smaller) / smaller)
    return float(penalties[int(criterion[-1]) - 1])
