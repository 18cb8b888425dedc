"""M1's parameters, from the S&P 100 returns: ``python -m experiments.bcf2018.calibrate DATA``."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.bcf2018.applications import daily_returns
from experiments.bcf2018.processes import CALIBRATION
from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.panel.scaling import standardized
from pipeline.datasets.stocks import SP100

N_FACTORS = 4
HEADER = "# format_version 1. Written by calibrate.py from daily S&P 100 returns, 2000 to 2016.\n"


def calibrate(returns: pd.DataFrame) -> pd.DataFrame:
    """A row of δ's for each factor, then one of δ's and loadings √n·w for each stock."""
    values = standardized(returns.to_numpy())
    components = principal_components(values, N_FACTORS)
    years = pd.to_datetime(returns.index).year.to_numpy()
    numbers = range(1, N_FACTORS + 1)
    factors = _deltas(components.factors, years).set_axis([f"factor {j}" for j in numbers])
    stocks = _deltas(values - components.common(), years).set_axis(returns.columns)
    loadings = components.loadings / np.sqrt(np.mean(components.loadings**2, axis=0))
    stocks[[f"loading_{j}" for j in numbers]] = loadings
    return pd.concat([factors, stocks]).rename_axis("name").round(4)


def _deltas(values: Floats, years: np.ndarray) -> pd.DataFrame:
    """δ_b: a standard deviation in the b-th wildest whole year, over the b-th calmest."""
    variances = pd.DataFrame(values).groupby(years).var().iloc[:-1]
    ranked = variances.iloc[np.argsort(variances.sum(axis="columns").to_numpy())]
    return pd.DataFrame(
        {f"delta_{b}": np.sqrt(ranked.iloc[-b] / ranked.iloc[b - 1]) for b in (1, 2)}
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "data")
    if not SP100.is_present(folder):
        sys.exit(SP100.how_to_get())
    table = calibrate(daily_returns(SP100.load(folder)))
    CALIBRATION.write_text(HEADER + table.to_csv(lineterminator="\n"), encoding="utf-8")
