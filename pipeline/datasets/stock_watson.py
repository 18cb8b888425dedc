"""Stock and Watson's (2009) US macroeconomic series, prepared as a quarterly panel."""

from pathlib import Path

import pandas as pd
import xlrd

from factorbreaks.panel.transforms import apply_codes
from factorbreaks.readers.read import read_table
from pipeline.datasets.source import File, Source

PERIOD = slice("1959Q3", "2006Q4")
_MONTHLY_AND_QUARTERLY = ("Sheet1", "Sheet2")


def replace_outliers(series: pd.DataFrame) -> pd.DataFrame:
    """Replace values over six interquartile ranges from the median by that of the five before."""
    spread = series.quantile(0.75) - series.quantile(0.25)
    outlying = (series - series.median()).abs() > 6 * spread
    recent = series.shift().rolling(5, min_periods=1).median().fillna(series.median())
    return series.mask(outlying, recent)


def _factor_series(path: Path) -> pd.DataFrame:
    """The 109 series marked Include = 1: quarterly means, transformed, without outliers."""
    book = xlrd.open_workbook(str(path))
    parts = []
    for sheet in _MONTHLY_AND_QUARTERLY:
        levels = read_table(path, codes=False, sheet=sheet)
        rows = book.sheet_by_name(sheet)
        include = rows.row_values(rows.col_values(0).index("Include"), 1)
        kept = levels.loc[:, [code == 1 for code in include]]
        means = kept.groupby(kept.index.asfreq("Q")).mean()
        parts.append(apply_codes(means, levels.attrs["codes"]))
    return replace_outliers(pd.concat(parts, axis="columns").loc[PERIOD])


STOCK_WATSON = Source(
    "Stock and Watson's 109 quarterly series",
    "Stock and Watson's es09_1.xls, from github.com/diwangstat/VAR-Tensor (commit 26ebd88).",
    "none stated",
    "quarterly, 1959Q3 to 2006Q4, from a file that runs to 2009",
    _factor_series,
    [File("es09_1.xls", "3a8ec17672c3214aa2b9bd677b30130a32e481116a499e6a75151a810be520ec")],
)
