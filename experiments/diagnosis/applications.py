"""FRED-MD, FRED-QD and stock returns, to their latest dates."""

from typing import Any

import pandas as pd

from factorbreaks import Panel, diagnose, read_panel
from factorbreaks.montecarlo import ByScale
from pipeline.applications import application
from pipeline.datasets.fred import FRED_MD, FRED_QD, PACKAGED_FRED_MD, PACKAGED_QUARTERLY
from pipeline.datasets.source import Choice
from pipeline.datasets.stocks import PACKAGED_STOCKS, SP500

MONTHLY = [Choice(FRED_MD, False), Choice(PACKAGED_FRED_MD, True, "in place of FRED-MD")]
QUARTERLY = [Choice(FRED_QD, False), Choice(PACKAGED_QUARTERLY, True, "in place of FRED-QD")]
STOCKS = [Choice(SP500, False), Choice(PACKAGED_STOCKS, True, "in place of the S&P 500's members")]
NAMED = {
    "1984Q1": ("1959Q3", "2008Q3", range(2, 7)),
    "2008Q3": ("1984Q2", "2019Q4", range(2, 7)),
    "1984Q4": ("1959Q3", "2014Q4", [4]),
}
"""The dates that published work tests, each with a sample and the numbers of factors."""


@application(data={"series": MONTHLY})
def monthly(series: pd.DataFrame) -> dict[str, Any]:
    return {"result": diagnose(_nearly_complete(series, "1960"))}


@application(data={"series": QUARTERLY})
def quarterly(series: pd.DataFrame) -> dict[str, Any]:
    found = {"result": diagnose(_nearly_complete(series, "1960"))}
    for date, (start, end, counts) in NAMED.items():
        panel = _nearly_complete(series, start, end)
        found |= {f"{date} {count}": diagnose(panel, [date], n_factors=count) for count in counts}
    return found


@application(data={"prices": STOCKS}, options={"start": ByScale("2019", "2000", "2000")})
def stocks(prices: pd.DataFrame, start: str) -> dict[str, Any]:
    returns = read_panel(prices, transform="log-returns", start=start, missing="drop-series")
    return {"result": diagnose(returns)}


def _nearly_complete(series: pd.DataFrame, start: str, end: str | None = None) -> Panel:
    """The latest months of some series are not yet published, and are filled."""
    return read_panel(series, start=start, end=end, min_coverage=0.98, missing="em-noise")
