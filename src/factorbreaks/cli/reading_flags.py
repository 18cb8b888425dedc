"""The flags that choose, prepare and read the data: one for each keyword of `read_panel`."""

import csv
from typing import Any


def flag(help_text: str, metavar: str | None = None, **options: Any) -> dict[str, Any]:
    return {"help": help_text, "default": None, **options} | (
        {"metavar": metavar} if metavar else {}
    )


def _names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


DATA_FLAGS = {
    "columns": flag("the series to keep", "A,B,...", type=_names, action="extend"),
    "drop": flag("the series to leave out", "A,B,...", type=_names, action="extend"),
    "start": flag("first date to keep: 1960, 1983Q4, 1983-12, 1983-12-31", "DATE"),
    "end": flag("last date to keep", "DATE"),
    "transform": flag(
        "for every series (default: FRED's codes, if the file has them)",
        choices=("log-returns", "returns", "diff", "log", "none"),
    ),
    "missing": flag(
        "keep the complete series, keep the longest complete stretch, or fill gaps from a factor "
        "model, without or with each series' own noise (default: stop, and name the series)",
        choices=("drop-series", "trim", "em", "em-noise"),
    ),
    "exclude": flag(
        "dates to leave out: 2020-03..2020-06, or one date; may be repeated",
        "FIRST..LAST",
        action="append",
    ),
    "outliers": flag(
        "treat as missing the values over 10 interquartile ranges from their series' median",
        choices=("iqr",),
    ),
    "min_coverage": flag(
        "drop the series that have a value on less than this share of the dates",
        "SHARE",
        type=float,
    ),
    "rescale": flag(
        "for returns: divide each series by its running volatility", choices=("volatility",)
    ),
}
FORMAT_FLAGS = {
    "long": flag(
        "the columns of a table with a row a series and date; ID may be several",
        "ID,DATE,VALUE",
        type=_names,
    ),
    "series_in_rows": flag("each row is a series", action="store_true"),
    "sheet": flag("a workbook's sheet, or a file in a zip archive", "NAME"),
    "field": flag("which of yfinance's fields (default: Adj Close, else Close)", "NAME"),
    "date_column": flag("the column of dates (default: the first)", "NAME"),
    "date_order": flag("how to read 01/02/03", choices=("dmy", "mdy", "ymd")),
    "decimal": flag("the decimal mark: point or comma", "MARK"),
    "na": flag(
        "a further mark for a missing value, such as -999; may be repeated", "MARK", action="append"
    ),
    "encoding": flag("of a file that is not Unicode, such as cp1250", "NAME"),
    "frequency": flag(
        "which dates to read, where the table has several kinds (default: the commonest)",
        choices=("year", "quarter", "month", "day"),
    ),
}
READING_FLAGS = (*DATA_FLAGS, *FORMAT_FLAGS)
