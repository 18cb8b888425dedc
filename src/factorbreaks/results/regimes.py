"""The tables of each regime's dates, factors and loadings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import Components
from factorbreaks.factors.regimes import regime_ceiling
from factorbreaks.panel.core import Panel


def regime_table(panel: Panel, spaces: Sequence[Components], *, counted: bool) -> pd.DataFrame:
    """`counted` says that the shared rule gave the numbers of factors, under its ceiling."""
    lengths = [len(space.factors) for space in spaces]
    counts = [space.factors.shape[1] for space in spaces]
    ends = np.cumsum(lengths)
    starts = ends - lengths
    return pd.DataFrame(
        {
            "start": starts,
            "end": ends,
            "first_label": [panel.labels[start] for start in starts],
            "last_label": [panel.labels[end - 1] for end in ends],
            "n_factors": counts,
            "at_ceiling": [
                counted and 0 < count == regime_ceiling((length, panel.n_series))
                for length, count in zip(lengths, counts, strict=True)
            ],
        }
    )


def factor_tables(panel: Panel, spaces: Sequence[Components]) -> dict[str, pd.DataFrame]:
    """Regimes count from 1, and a regime with fewer factors than another has empty columns."""
    regimes = np.arange(1, len(spaces) + 1)
    factors = {
        "regime": regimes.repeat([len(space.factors) for space in spaces]),
        "label": panel.labels,
    }
    loadings = {"regime": regimes.repeat(panel.n_series), "series": panel.names * len(spaces)}
    return {
        "factors": pd.DataFrame(factors | factor_columns([each.factors for each in spaces])),
        "loadings": pd.DataFrame(loadings | factor_columns([each.loadings for each in spaces])),
    }


def factor_columns(blocks: Sequence[Floats]) -> dict[str, Floats]:
    """The blocks one below the other, as factor_1, factor_2, …; NaN where a block is narrower."""
    width = max(block.shape[1] for block in blocks)
    filled = [
        np.hstack([block, np.full((len(block), width - block.shape[1]), np.nan)])
        for block in blocks
    ]
    return {f"factor_{k}": column for k, column in enumerate(np.vstack(filled).T, 1)}
