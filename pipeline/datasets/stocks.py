"""Daily adjusted closing prices, one column a stock, missing before its listing."""

import gzip
import re
from functools import partial
from io import BytesIO
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from factorbreaks._core.errors import InputError
from factorbreaks.readers.examples import packaged_stock_index, packaged_stock_prices
from pipeline.datasets.source import Fetcher, File, Source, Way, on_github

_ORIGIN = (
    "Alpha Vantage, through github.com/Pooksoft/PooksoftSP500EquityPriceDataSet (commit 19a3f02); "
    "`make data` assembles it."
)
_FIRST_DAY, _LAST_DAY = "1999-12-31", "2021-02-26"
_PERIOD = f"daily, {_FIRST_DAY} to {_LAST_DAY}"
_at_pooksoft = partial(
    on_github,
    "Pooksoft/PooksoftSP500EquityPriceDataSet",
    "19a3f02fd0751beebae28e790ed55f0c443ad59a",
)
_CONSTITUENTS = _at_pooksoft("data/constituents.csv")
_COLUMNS = {"timestamp": str, "adjusted_close": float}
_WITHOUT_PRICES = {"BF.B"}  # its file holds the vendor's error message
_LISTS_OF_2016 = on_github(
    "raj-krishnan/PyAlpha",
    "1972d4128cfc4fa0b3bf50e3445bbf15d5cd8e64",
    "pyalpha/alpha/stock_lists.py",
)
_TICKERS_IN_2021 = {"BRK": "BRK.B", "PCLN": "BKNG", "UTX": "RTX"}


def _priced_tickers(constituents: bytes) -> list[str]:
    symbols = pd.read_csv(BytesIO(constituents), usecols=["Symbol"], keep_default_na=False)
    return sorted(set(symbols["Symbol"]) - _WITHOUT_PRICES)


def _joined_prices(constituents: bytes, fetcher: Fetcher) -> bytes:
    """One table from a file for each stock, to six significant digits."""
    closes = {}
    for ticker in tqdm(_priced_tickers(constituents), "prices", unit="stock", disable=None):
        content = fetcher.get(_at_pooksoft(f"daily_adjusted/DA-{ticker}-T-2021-04-21.csv"))
        table = pd.read_csv(BytesIO(content), usecols=list(_COLUMNS), dtype=_COLUMNS)
        closes[ticker] = table.set_index("timestamp")["adjusted_close"]
    prices = pd.DataFrame(closes).sort_index().loc[_FIRST_DAY:_LAST_DAY]
    text = prices.to_csv(index_label="date", float_format="%.6g", lineterminator="\n")
    return gzip.compress(text.encode(), compresslevel=6, mtime=0)


def _members_of_2016(lists: bytes, fetcher: Fetcher) -> bytes:
    """The priced tickers in the list SNP100, which is read as text and never run.

    Those that its authors commented out, for want of prices, count too.
    """
    listing = lists.decode().partition("SNP100 = [")[2].partition("]")[0]
    members = {_TICKERS_IN_2021.get(name, name) for name in re.findall(r'"([A-Z.]+)",', listing)}
    priced = _priced_tickers(fetcher.get(_CONSTITUENTS))
    return "".join(f"{ticker}\n" for ticker in priced if ticker in members).encode()


def _check_prices(path: Path) -> None:
    if not isinstance(_prices(path).index, pd.DatetimeIndex):
        raise InputError("Its first column does not hold dates.")


def _prices(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True)


def _listed_prices(path: Path, tickers: Path) -> pd.DataFrame:
    prices = _prices(path)
    listed = set(tickers.read_text(encoding="utf-8-sig").split())
    return prices[[name for name in prices.columns if name in listed]]


# The checksums bind only what `make data` assembles: users may bring prices and lists of their own.
_JOIN = Way(
    _CONSTITUENTS,
    "b83a459b88050e5dc90a64e88920929cc6049ce495e76fb4c5b5c3789a7c43d4",
    _joined_prices,
)
_SELECTION = Way(
    _LISTS_OF_2016,
    "01bcc8c0ac6534a33039e9090823b61fa712246a4bcbe925171f2f4b4e2504f4",
    _members_of_2016,
)
_PRICES = File("sp500_prices.csv.gz", recipes=lambda _: [_JOIN], check=_check_prices)
_TICKERS = File("sp100_tickers.txt", recipes=lambda _: [_SELECTION])

SP500 = Source("S&P 500 members of April 2021", _ORIGIN, "MIT", _PERIOD, _prices, [_PRICES])
SP100 = Source(
    "S&P 100 members of 2016",
    f"{_ORIGIN} Membership as listed in github.com/raj-krishnan/PyAlpha.",
    "MIT",
    _PERIOD,
    _listed_prices,
    [_PRICES, _TICKERS],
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
