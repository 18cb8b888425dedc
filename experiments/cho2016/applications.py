"""The application of section 6: second-order breaks in a year of S&P 100 returns."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.cho2016.estimators import MIN_SPACING, bonferroni_level
from factorbreaks.methods.double_cusum.method import double_cusum
from factorbreaks.montecarlo import ByScale
from pipeline.applications import application
from pipeline.datasets.source import Choice
from pipeline.datasets.stocks import PACKAGED_STOCKS, SP100

PUBLISHED_POSITION, PUBLISHED_DATE = 220, "2016-01-06"
_STOCKS = [
    Choice(SP100, True, "the paper takes 88 of them, which it does not list"),
    Choice(PACKAGED_STOCKS, True, "in place of the paper's 88"),
]


@application(
    data={"prices": _STOCKS},
    options={"draws": ByScale(smoke=59, quick=100, full=100)},
)
def sp100(prices: pd.DataFrame, draws: int) -> dict[str, Any]:
    """The paper's procedure, at the level and trimming of section 5.2, on all pairs."""
    returns = np.log(prices).diff().loc["2015-02-24":"2016-02-23"].dropna(axis="columns")
    result = double_cusum(
        returns,
        change="covariance",
        pairs=True,
        min_spacing=MIN_SPACING,
        level=bonferroni_level(len(returns)),
        draws=draws,
        bootstrap="paper",
        post_process="off",
        standardize=False,
    )
    return {"returns": returns, "result": result}
