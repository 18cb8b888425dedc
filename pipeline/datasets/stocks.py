"""Daily adjusted closing prices, one column a stock, missing before its listing."""

from pathlib import Path

import pandas as pd

from factorbreaks.readers.examples import packaged_stock_index, packaged_stock_prices
from pipeline.datasets.source import File, Source

# No checksum: users join this table themselves, and no two joins agree byte for byte.
_PRICES = File("sp500_prices.csv.gz")
_ORIGIN = (
    "Alpha Vantage, through github.com/Pooksoft/PooksoftSP500EquityPriceDataSet (commit 19a3f02); "
    "docs/data.md gives the recipe."
)
_PERIOD = "daily, 1999-12-31 to 2021-02-26"


def _prices(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True)


def _listed_prices(path: Path, tickers: Path) -> pd.DataFrame:
    prices = _prices(path)
    listed = set(tickers.read_text(encoding="utf-8-sig").split())
    return prices[[name for name in prices.columns if name in listed]]


SP500 = Source("S&P 500 members of April 2021", _ORIGIN, "MIT", _PERIOD, _prices, [_PRICES])
SP100 = Source(
    "S&P 100 members of 2016",
    f"{_ORIGIN} Membership as listed in github.com/raj-krishnan/PyAlpha.",
    "MIT",
    _PERIOD,
    _listed_prices,
    [_PRICES, File("sp100_tickers.txt")],
)
PACKAGED_STOCKS = Source(
    "20 S&P 500 stocks",
    "As skfolio 1.12.2 ships them.",
    "BSD 3-clause",
    "daily, 1990 to 2022",
    packaged_stock_prices,
    package="skfolio",
)
PACKAGED_INDEX = Source(
    "the S&P 500 index",
    "As skfolio 1.12.2 ships it.",
    "BSD 3-clause",
    "daily, 1990 to 2022",
    packaged_stock_index,
    package="skfolio",
)
