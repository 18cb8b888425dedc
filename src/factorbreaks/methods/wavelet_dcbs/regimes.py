"""Factor analysis between the common breaks (Barigozzi, Cho and Fryzlewicz, 2018, 5 and 8.1)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import spectrum
from factorbreaks.factors.regimes import factors_by_regime, regime_bounds

SHARES = tuple(percent / 100 for percent in range(50, 100, 5))
LOADINGS, DYNAMICS = "loadings or number of factors", "factor dynamics"


def regime_factors(values: Floats, positions: Sequence[int], max_factors: int) -> list[int]:
    """Equation (11) in each regime, with the penalty of Bai and Ng's IC₂."""
    return [max(count, 1) for count in factors_by_regime(values, positions, "ic2", max_factors)]


def break_types(
    values: Floats, positions: Sequence[int], counts: Sequence[int], max_factors: int
) -> list[str]:
    """Only the factors' own second moments changed if both sides and their union need as many."""
    types = []
    regimes = zip(regime_bounds(positions, len(values)), counts, strict=True)
    for ((start, _), before), ((_, end), after) in pairwise(regimes):
        (pooled,) = regime_factors(values[start:end], [], max_factors)
        types.append(DYNAMICS if before == after == pooled else LOADINGS)
    return types


def components_needed(values: Floats, positions: Sequence[int]) -> pd.DataFrame:
    """k_b(c): how many principal components explain more than the share c of each regime."""
    rows = []
    for start, end in regime_bounds(positions, len(values)):
        most = max(min(values.shape[1], end - start) - 1, 1)
        explained = np.cumsum(spectrum(values[start:end])[:most])
        for share in SHARES:
            rows.append((start, end, share, int(np.argmax(explained > share * explained[-1])) + 1))
    return pd.DataFrame(rows, columns=["start", "end", "share", "n_components"])
