"""Reading a panel from a file as its owner has it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice
from factorbreaks.panel.core import Panel, PanelLike, as_frame
from factorbreaks.panel.labels import oldest_first
from factorbreaks.panel.transforms import apply_codes
from factorbreaks.readers.dates import DATE_ORDERS
from factorbreaks.readers.files import frame_grid, read_grid
from factorbreaks.readers.layout import Layout, wide_layout
from factorbreaks.readers.long_layout import long_layout
from factorbreaks.readers.numbers import cell_text, decimal_mark, parse_numbers
from factorbreaks.readers.prepare import Table, numeric_frame, prepare

Source = str | os.PathLike[str] | PanelLike
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def read_panel(
    source: Source,
    *,
    columns: Sequence[str] | None = None,
    drop: Sequence[str] | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    transform: str | None = None,
    missing: str | None = None,
    exclude: str | int | Sequence[str | int] | None = None,
    outliers: str | None = None,
    min_coverage: float | None = None,
    rescale: str | None = None,
    long: str | Sequence[str] | None = None,
    series_in_rows: bool = False,
    sheet: str | None = None,
    field: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    na: Sequence[str | float] = (),
    encoding: str | None = None,
) -> Panel:
    """Read, transform and check a panel. Each keyword is also a flag of the command.

    Parameters
    ----------
    source
        The path of a CSV, TSV, Excel, Stata or Parquet file, which may be compressed; or a
        DataFrame or 2-D array, which is never changed.
    columns, drop
        The series to keep (default: all), and those to leave out.
    start, end
        The first and last dates to keep, both included: "1960", "1983Q4", "2019-12-31".
    transform
        "log-returns", "returns", "diff", "log" or "none", for every series. By default a file's
        own transformation codes, as in FRED-MD and FRED-QD, are applied, and nothing else.
    missing
        By default a missing value is an error. "drop-series" keeps the complete series, "trim"
        keeps the longest complete stretch of dates, "em" fills gaps from a factor model, and
        "em-noise" adds each series' own noise to that, so that a gap does not pass for a break.
    exclude
        Dates to leave out after the transformation: "2020-03..2020-06", a single date, or a list
        of these. Rows without dates are named by their labels.
    outliers
        "iqr" makes missing each value over ten interquartile ranges from its series' median
        (McCracken and Ng, 2016). `missing` then says what becomes of it.
    min_coverage
        Drop the series that have a value on less than this share of the dates, such as 0.9.
    rescale
        "volatility" divides each series by its running volatility. It is meant for returns.
    long
        For a table with a row for each series and date, the names of its id, date and value
        columns.
    series_in_rows
        Each row is a series. Needed only where no dates run across the top.
    sheet
        A workbook's sheet (default: the first with a table), or a file in a zip archive.
    field
        Which of yfinance's fields to read (default: "Adj Close", else "Close").
    date_column
        The name of the column of dates (default: the first that holds dates).
    date_order
        "dmy", "mdy" or "ymd", where the dates leave it open.
    decimal
        "point" or "comma", where the numbers leave it open.
    na
        Further words or numbers that mark a missing value, such as -999.
    encoding
        The encoding of a text file that is not Unicode, such as "cp1250".

    Raises
    ------
    InputError
        If the file is unreadable or ambiguous, or the panel fails a check.
    """
    table = _table(
        source,
        long=long,
        series_in_rows=series_in_rows,
        sheet=sheet,
        field=field,
        date_column=date_column,
        date_order=date_order,
        decimal=decimal,
        na=na,
        encoding=encoding,
    )
    return prepare(
        table,
        columns=columns,
        drop=drop,
        start=start,
        end=end,
        transform=transform,
        missing=missing,
        exclude=exclude,
        outliers=outliers,
        min_coverage=min_coverage,
        rescale=rescale,
    )


def read_table(source: Source, *, codes: bool = True, **options: Any) -> pd.DataFrame:
    """A file's table as floats, oldest first, with every row and its missing values kept.

    The index is a PeriodIndex for months, quarters and years (FRED-MD and FRED-QD included), and
    a DatetimeIndex for days. A file's transformation codes are applied unless `codes` is False,
    and are in ``attrs["codes"]``. `options` are those of `read_panel`, from `long` onwards.
    """
    table = _table(source, **options)
    frame = numeric_frame(table.frame)
    if codes and table.codes:
        frame = apply_codes(frame, table.codes)
    if table.codes:
        frame.attrs["codes"] = dict(table.codes)
    return frame


def _table(
    source: Source,
    *,
    long: str | Sequence[str] | None = None,
    series_in_rows: bool = False,
    sheet: str | None = None,
    field: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    na: Sequence[str | float] = (),
    encoding: str | None = None,
) -> Table:
    check_choice("date_order", date_order, (*DATE_ORDERS, None))
    check_choice("decimal", decimal, (*_DECIMAL_MARKS, None))
    if isinstance(source, str | os.PathLike):
        name, grid = Path(source).name, read_grid(Path(source), sheet, encoding)
    else:
        name, grid = (
            "",
            frame_grid(source if isinstance(source, pd.DataFrame) else as_frame(source)),
        )
    if long is None:
        layout = wide_layout(grid, series_in_rows, date_column, date_order, field)
    elif series_in_rows or date_column or field:
        raise InputError("--long does not go with --series-in-rows, --date-column or --field.")
    else:
        layout = long_layout(grid, _three_names(long), date_order)
    mark = _DECIMAL_MARKS[decimal] if decimal else decimal_mark(layout.cells, grid.separator)
    marks = {*layout.na, *map(cell_text, [na] if isinstance(na, str | int | float) else na)}
    frame = _in_time_order(_frame(layout, mark, marks))
    return Table(frame, name, (*grid.notes, *layout.notes), layout.codes)


def _three_names(long: str | Sequence[str]) -> list[str]:
    names = [str(name).strip() for name in (long.split(",") if isinstance(long, str) else long)]
    if len(names) != 3 or len(set(names)) != 3:
        raise InputError(f"--long needs three different names, ID,DATE,VALUE, not {long!r}.")
    return names


def _frame(layout: Layout, decimal: str, na: set[str]) -> pd.DataFrame:
    columns = (parse_numbers(column, decimal, na) for column in layout.cells.T)
    frame = pd.DataFrame(dict(enumerate(columns)))
    return frame.set_axis(layout.index).set_axis(list(layout.names), axis=1)


def _in_time_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Sort by date. A column that only counts time orders the rows too, and labels them."""
    if frame.index.dtype.kind in "iuf" and not isinstance(frame.index, pd.RangeIndex):
        frame = frame.sort_index()
        frame.index = pd.Index([cell_text(time) for time in frame.index + (frame.index[0] == 0)])
    elif isinstance(frame.index, pd.RangeIndex):
        frame.index = pd.Index([str(row + 1) for row in frame.index])
    return oldest_first(frame)
