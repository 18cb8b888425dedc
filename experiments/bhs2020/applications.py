"""The two applications of section 5."""

from typing import Any

import numpy as np
import pandas as pd

from factorbreaks.methods.least_squares.dating import choose_factors
from factorbreaks.methods.least_squares.method import least_squares
from factorbreaks.montecarlo import ByScale
from factorbreaks.panel.scaling import standardized
from pipeline.applications import application
from pipeline.datasets.fred import FRED_MD, PACKAGED_FRED_MD
from pipeline.datasets.source import Choice
from pipeline.datasets.stocks import PACKAGED_STOCKS, SP500

DRAWS = {"draws": ByScale(smoke=39, quick=199, full=1000)}
_NOT_CLS = "in place of Cheng, Liao and Schorfheide's 102 series"
_NOT_ALL_STOCKS = "in place of 3,716 NYSE, AMEX and NASDAQ stocks"


@application(
    data={"prices": [Choice(each, True, _NOT_ALL_STOCKS) for each in (SP500, PACKAGED_STOCKS)]},
    options=DRAWS,
)
def stock_returns(prices: pd.DataFrame, draws: int) -> dict[str, Any]:
    """Section 5.1: monthly returns, 2005 to 2012, with r̂ − 1 factors."""
    month_ends = prices.groupby(prices.index.to_period("M")).last(skipna=False)
    returns = _complete((month_ends / month_ends.shift() - 1).loc["2005-01":"2012-12"])
    rhat = choose_factors(standardized(returns.to_numpy(dtype=np.float64)), "rhat", 8, 0.1)
    return {
        "rhat": rhat,
        "paper": least_squares(returns, n_factors="rhat-1", draws=draws),
        "one_factor": least_squares(returns, n_factors=1, draws=draws),
    }


@application(
    data={"series": [Choice(each, True, _NOT_CLS) for each in (FRED_MD, PACKAGED_FRED_MD)]},
    options=DRAWS,
)
def macro(series: pd.DataFrame, draws: int) -> dict[str, Any]:
    """Section 5.2: 2001:12 to 2013:01, two factors, the middle 60% of the dates."""
    panel = _complete(series.loc["2001-12":"2013-01"])
    return {
        "paper": least_squares(panel, n_factors=2, trim=0.2, draws=draws),
        "one_factor": least_squares(panel, n_factors=1, trim=0.2, draws=draws),
    }


def _complete(monthly: pd.DataFrame) -> pd.DataFrame:
    """The series with no gap, dated as the paper writes months."""
    return monthly.dropna(axis="columns").set_axis(monthly.index.strftime("%Y:%m"))
