"""Reading a panel from a file as its owner has it."""

import csv
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice
from factorbreaks.panel.core import Panel, PanelLike, as_frame
from factorbreaks.panel.history import with_history
from factorbreaks.panel.transforms import apply_codes
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.dates import DATE_ORDERS
from factorbreaks.readers.fast import fast_reading
from factorbreaks.readers.files import file_grid, is_text
from factorbreaks.readers.frequencies import FREQUENCIES
from factorbreaks.readers.grid import frame_grid
from factorbreaks.readers.limits import SMALLER_FILE
from factorbreaks.readers.numbers import cell_text, name_text
from factorbreaks.readers.packing import unpack
from factorbreaks.readers.prepare import Table, numeric_frame, prepare
from factorbreaks.readers.reading import Labels, Reading, general_reading

Source = str | os.PathLike[str] | PanelLike
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_ROW_NUMBER = re.compile(r"\d{1,3}")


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
    frequency: str | None = None,
) -> Panel:
    """Read, transform and check a panel. Each keyword is also a flag of the command.

    Parameters
    ----------
    source
        The path of a CSV, TSV, Excel, Stata or Parquet file, which may be compressed; or a
        DataFrame, 2-D array or Panel, which is never changed. A Panel keeps its record.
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
        columns. Where it takes several columns to name a series, list them all before the date.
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
    frequency
        "year", "quarter", "month" or "day": which dates to read, where a table has several kinds
        (default: the kind of which it has most). Nothing is aggregated.

    Raises
    ------
    InputError
        If the file is unreadable or ambiguous, or the panel fails a check.
    """
    columns, drop = _names(columns), _names(drop)
    name, reading = _read(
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
        frequency=frequency,
        named=frozenset([*(columns or ()), *(drop or ())]),
    )
    if drop is not None:  # a column that is left out anyway may be dropped too
        drop = [each for each in drop if each in reading.frame or each not in reading.labels]
    panel = prepare(
        Table(reading.frame, name, reading.notes, reading.codes),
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
    return with_history(panel, source) if isinstance(source, Panel) else panel


def read_table(source: Source, *, codes: bool = True, **options: Any) -> pd.DataFrame:
    """A file's table as floats, oldest first, with every row and its missing values kept.

    The index is a PeriodIndex for months, quarters and years (FRED-MD and FRED-QD included), and
    a DatetimeIndex for days. A file's transformation codes are applied unless `codes` is False,
    and are in ``attrs["codes"]``. `options` are those of `read_panel`, from `long` onwards.
    """
    _, table = _read(source, **options)
    frame = numeric_frame(table.frame)
    if codes and table.codes:
        frame = apply_codes(frame, table.codes)
    if table.codes:
        frame.attrs["codes"] = dict(table.codes)
    return frame


def _read(
    source: Source,
    *,
    long: str | Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    na: Sequence[str | float] = (),
    encoding: str | None = None,
    **others: Any,
) -> tuple[str, Reading]:
    """The name of the file, if `source` is one, and its table."""
    check_choice("decimal", decimal, (*_DECIMAL_MARKS, None))
    choices = Choices(
        long=None if long is None else _long_names(long),
        decimal=_DECIMAL_MARKS[decimal] if decimal else None,
        na=tuple(map(cell_text, [na] if isinstance(na, str | int | float) else na)),
        **others,
    )
    check_choice("date_order", choices.date_order, (*DATE_ORDERS, None))
    check_choice("frequency", choices.frequency, (*FREQUENCIES, None))
    if choices.long and (choices.series_in_rows or choices.date_column or choices.field):
        raise InputError("--long does not go with --series-in-rows, --date-column or --field.")
    if not isinstance(source, str | os.PathLike):
        frame = source if isinstance(source, pd.DataFrame) else as_frame(source)
        grid = frame_grid(frame)
        if isinstance(source, Panel) and _ROW_NUMBER.fullmatch(source.labels[0]):
            # Where rows were excluded, their numbers would pass for a series without a name.
            return "", Reading(frame, (), {}, Labels(grid.cells))
        return "", general_reading(grid, choices)
    with _within_memory():
        file = unpack(Path(source), sheet)
        may_be_fast = is_text(file) and file.sheet is None and encoding is None
        reading = fast_reading(file.content, choices) if may_be_fast else None
        return Path(source).name, reading or general_reading(file_grid(file, encoding), choices)


@contextmanager
def _within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(f"There is not enough memory to read the file. {SMALLER_FILE}") from None


def _names(names: Sequence[str] | None) -> list[str] | None:
    """Series' names in the one Unicode form that the readers give them."""
    if names is None:
        return None
    return [name_text(str(name)) for name in ([names] if isinstance(names, str) else names)]


def _long_names(long: str | Sequence[str]) -> tuple[str, ...]:
    given = (
        next(csv.reader([name_text(long)], skipinitialspace=True))
        if isinstance(long, str)
        else long
    )
    names = tuple(str(name).strip() for name in given)
    if len(names) < 3 or len(set(names)) < len(names):
        raise InputError(
            f"--long needs three different names, ID,DATE,VALUE, not {long!r}. Where several "
            "columns name a series, list them all before the date."
        )
    return names
