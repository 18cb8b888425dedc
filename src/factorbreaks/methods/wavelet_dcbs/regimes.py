"""Factor analysis between the common breaks (Barigozzi, Cho and Fryzlewicz, 2018, 5 and 8.1)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import spectrum
from factorbreaks.factors.regimes import count_in_regime, regime_bounds
from factorbreaks.inference.stable_loadings import with_stable_loadings

SHARES = tuple(percent / 100 for percent in range(50, 100, 5))
LOADINGS, DYNAMICS, UNCLEAR = "loadings or number of factors", "factor dynamics", "unclear"


def break_types(values: Floats, positions: Sequence[int], max_factors: int) -> pd.DataFrame:
    """What changed at each common break, by two checks.

    By section 5, only the factors' own second moments changed if both sides and their union need
    as many factors. Where that rule sees new loadings and a direct comparison of the loadings does
    not, the type is unclear.
    """

    def count(start: int, end: int) -> int:
        rows = values[start:end]
        return _paper_count(spectrum(rows), rows.shape, max_factors)

    stable, rows = with_stable_loadings(values, positions), []
    for (start, position), (_, end) in pairwise(regime_bounds(positions, len(values))):
        before, after, pooled = count(start, position), count(position, end), count(start, end)
        by_paper = DYNAMICS if before == after == pooled else LOADINGS
        kind = UNCLEAR if by_paper == LOADINGS and position in stable else by_paper
        rows.append((position, before, after, pooled, by_paper, position in stable, kind))
    columns = ["position", "before", "after", "pooled", "paper_type", "stable_loadings", "type"]
    return pd.DataFrame(rows, columns=columns)


def components_needed(values: Floats, positions: Sequence[int], max_factors: int) -> pd.DataFrame:
    """k_b(c): how many principal components explain more than the share c of each regime.

    ``n_factors`` is the regime's number by the paper's equation (11).
    """
    rows = []
    for start, end in regime_bounds(positions, len(values)):
        regime = values[start:end]
        eigenvalues = spectrum(regime)
        n_factors = _paper_count(eigenvalues, regime.shape, max_factors)
        explained = np.cumsum(eigenvalues[: max(min(regime.shape) - 1, 1)])
        for share in SHARES:
            needed = int(np.argmax(explained > share * explained[-1])) + 1
            rows.append((start, end, share, needed, n_factors))
    return pd.DataFrame(rows, columns=["start", "end", "share", "n_components", "n_factors"])


def _paper_count(eigenvalues: Floats, shape: tuple[int, ...], max_factors: int) -> int:
    """Equation (11), with IC₂'s penalty: at least 1, and about the whole sample's mean."""
    return max(count_in_regime(eigenvalues, shape, max_factors), 1)
