"""The two applications of section 8."""

from typing import Any

import numpy as np
import pandas as pd

from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import spectrum
from factorbreaks.methods.wavelet_dcbs.method import wavelet_dcbs
from factorbreaks.montecarlo import ByScale
from factorbreaks.panel.scaling import standardized
from pipeline.applications import application
from pipeline.datasets.fred import FRED_QD, PACKAGED_QUARTERLY
from pipeline.datasets.source import Choice
from pipeline.datasets.stocks import PACKAGED_STOCKS, SP100

DRAWS = {"draws": ByScale(smoke=20, quick=200, full=500)}
STOCKS = [
    Choice(SP100, True, "the 80 with complete prices; the paper has 88, from Yahoo Finance"),
    Choice(PACKAGED_STOCKS, True, "in place of 88 S&P 100 stocks"),
]
MACRO = [
    Choice(FRED_QD, True, "all complete series; the paper does not list its 101"),
    Choice(PACKAGED_QUARTERLY, True, "in place of 101 quarterly series"),
]


@application(data={"prices": STOCKS}, options=DRAWS, threads=2)
def stock_returns(prices: pd.DataFrame, draws: int) -> dict[str, Any]:
    """Section 8.1: k = 4, …, 20, and no two breaks within 20 days."""
    returns = daily_returns(prices)
    shown = ["GS" if "GS" in returns else "JPM", "BAC"]
    return _analysis(returns, shown, min_factors=4, min_spacing=20, draws=draws)


@application(data={"series": MACRO}, options=DRAWS)
def macro(series: pd.DataFrame, draws: int) -> dict[str, Any]:
    """Section 8.2: k = 8, …, 20, and no two breaks within three quarters."""
    panel = series.loc["1960Q2":"2012Q3"].dropna(axis="columns")
    shown = ["GDPC1" if "GDPC1" in panel else "INDPRO", "CPIAUCSL"]
    panel = panel.set_axis(panel.index.astype(str))
    return _analysis(panel, shown, min_factors=8, min_spacing=3, draws=draws)


def daily_returns(prices: pd.DataFrame) -> pd.DataFrame:
    """Log returns of the stocks with no gap from 4 January 2000 to 10 August 2016."""
    complete = prices.loc["2000-01-03":"2016-08-10"].dropna(axis="columns")
    returns = np.log(complete).diff().iloc[1:]
    return returns.set_axis(returns.index.strftime("%Y-%m-%d"))


def _analysis(panel: pd.DataFrame, shown: list[str], **settings: Any) -> dict[str, Any]:
    most = min(20, panel.shape[1] // 2)
    eigenvalues = spectrum(standardized(panel.to_numpy(dtype=np.float64)))
    return {
        "result": wavelet_dcbs(panel, max_factors=most, pairs=True, **settings),
        "shown": panel[shown],
        "ic2": count_factors(eigenvalues, panel.shape, "ic2", most),
        "ic3": count_factors(eigenvalues, panel.shape, "ic3", most),
    }
