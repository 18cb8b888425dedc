"""Stock and Watson's (2009) US macroeconomic series, prepared as a quarterly panel."""

from pathlib import Path

import pandas as pd
import xlrd

from factorbreaks.panel.transforms import apply_codes
from factorbreaks.readers.read import read_table
from pipeline.datasets.source import File, Source, on_github

PERIOD = slice("1959Q3", "2006Q4")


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
    for sheet in book.sheets()[:2]:  # the monthly series, then the quarterly ones
        levels = read_table(path, codes=False, sheet=sheet.name)
        include = sheet.row_values(sheet.col_values(0).index("Include"), 1)
        kept = levels.loc[:, [code == 1 for code in include if code != ""]]
        means = kept.groupby(kept.index.asfreq("Q")).mean()
        parts.append(apply_codes(means, levels.attrs["codes"]))
    return replace_outliers(pd.concat(parts, axis="columns").loc[PERIOD])


_ORIGINAL_FILE = File(
    "hendry_data.xls",
    "3985b4927f34537249c768dfafb517e1fd45f518886cb3bafa28bc01c14f3027",
    on_github(
        "babdebuba/value_of_man", "0e8352c70ea915740a80b022b45a963ff34aadf8", "hendry_data.xls"
    ),
)
_LATER_FILE = File(
    "es09_1.xls",
    "3a8ec17672c3214aa2b9bd677b30130a32e481116a499e6a75151a810be520ec",
    on_github(
        "diwangstat/VAR-Tensor", "26ebd887a2d51f2a66a2d0209b705adb0b3d27ce", "RealData/es09_1.xls"
    ),
)
STOCK_WATSON_ORIGINAL = Source(
    "Stock and Watson's 109 quarterly series, from their original file",
    "Stock and Watson's hendry_data.xls, from github.com/babdebuba/value_of_man (commit 0e8352c).",
    "none stated",
    "quarterly, 1959Q3 to 2006Q4",
    _factor_series,
    [_ORIGINAL_FILE],
)
STOCK_WATSON = Source(
    "Stock and Watson's 109 quarterly series",
    "Stock and Watson's es09_1.xls, from github.com/diwangstat/VAR-Tensor (commit 26ebd88).",
    "none stated",
    "quarterly, 1959Q3 to 2006Q4, from a file that runs to 2009",
    _factor_series,
    [_LATER_FILE],
)
