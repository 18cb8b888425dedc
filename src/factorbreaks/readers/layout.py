"""Finding the table in a grid: its body, its header and its dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Ints
from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import listed
from factorbreaks.readers.dates import as_periods
from factorbreaks.readers.files import Grid
from factorbreaks.readers.header import HeaderRow, read_header, unreadable_date
from factorbreaks.readers.numbers import Cells, cell_text, cell_texts, is_blank, is_number
from factorbreaks.readers.time_column import (
    TIME_NAME,
    TimeColumn,
    find_time_column,
    join_year_and_period,
    time_across,
    time_index,
)

_FRENCH = re.compile(r"indicated by -99\.99|CRSP database|Kenneth R\. French")
NO_TABLE = "No table of numbers was found. It needs a row a date, and a column a series."


@dataclass(frozen=True, eq=False)
class Layout:
    """A table's cells, not yet read as numbers, with a row a date and a column a series."""

    cells: Cells
    index: pd.Index
    names: Sequence[str]
    notes: list[str] = field(default_factory=list)
    codes: dict[str, int] = field(default_factory=dict)
    """FRED's transformation codes, if the file has them."""
    na: tuple[str, ...] = ()
    """Numbers that the file declares to mean "no value"."""


def wide_layout(
    grid: Grid,
    series_in_rows: bool = False,
    date_column: str | None = None,
    date_order: str | None = None,
    price_field: str | None = None,
) -> Layout:
    """Read a table with a column a series or, if its dates run across the top, a row a series."""
    cells, lines = compact(grid.cells)
    header_rows = grid.header_rows
    time = None if series_in_rows else find_time_column(cells, date_column)
    if not (series_in_rows or date_column) and (time is None or time.kind != "spelt"):
        if (joined := join_year_and_period(cells)) is not None:
            cells, time = joined, TimeColumn(0, "spelt")
        elif time is None or time.kind == "count":
            series_in_rows = _has_dates_across(cells, time)
    if series_in_rows:
        cells, header_rows = _turned(cells), None
        lines, time = np.arange(len(cells)) + 1, find_time_column(cells[:, :3])
    first = header_rows or _first_data_row(cells, time)
    body, notes = _body_rows(cells, lines, first, time)
    stub = time.column if time else _column_of_row_names(cells[body])
    columns = _series_columns(cells[max(first - 1, 0) : body[-1] + 1], first > 0, stub)
    above = [
        HeaderRow(int(line), "" if stub is None else cell_text(row[stub]), cell_texts(row[columns]))
        for row, line in zip(cells[:first], lines, strict=False)
    ]
    header = read_header(above, len(columns), price_field)
    if "" in header.names:
        _refuse_unnamed(cells[body, columns[header.names.index("")]], lines[body])
    if time:
        index = time_index(cell_texts(cells[body, time.column]), date_order)
    elif stub is not None:
        index = pd.Index(cell_texts(cells[body, stub]))
        notes.append(f"{index[0]!r} is not a known kind of date: the rows keep the file's order.")
    else:
        index = pd.RangeIndex(len(body))
    margins = " ".join(cell_texts(np.concatenate([cells[:first].ravel(), cells[-1]])))
    names = list(header.names)
    for at, name in enumerate(names):
        if time and name and name.lower() in ("year", "quarter", "month", "week"):
            names[at] = None
            notes.append(f"The column {name!r} was taken as part of the date, not as a series.")
    wanted = [name is not None for name in names]
    return Layout(
        cells[np.ix_(np.array(body), np.array(columns)[wanted])],
        as_periods(index) if header.codes else index,
        [name for name in names if name is not None],
        header.notes + notes,
        header.codes,
        ("-99.99", "-999") if _FRENCH.search(margins) else (),
    )


def compact(cells: Cells) -> tuple[Cells, Ints]:
    """Drop empty rows and columns; keep each row's number in the file."""
    filled = cells != ""
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not rows.size:
        raise InputError("The file is empty. It needs a row a date, and a column a series.")
    return cells[np.ix_(rows, columns)], rows + 1


def _turned(cells: Cells) -> Cells:
    """The transpose, without the titles above the table and the notes below it."""
    filled = (cells != "").sum(axis=1)
    first, last = (
        np.argmax(2 * filled > filled.max()),
        np.flatnonzero(filled >= min(2, filled.max()))[-1],
    )
    return cells[first : last + 1].T


def _has_dates_across(cells: Cells, time: TimeColumn | None) -> bool:
    """Years across the top could be the series' codes, unless the rows have names."""
    turned = _turned(cells)
    across = time_across(turned[:, 0])
    has_names = time is None and not is_number(turned[0, -1])
    return across is not None and (across.kind == "spelt" or has_names)


def _first_data_row(cells: Cells, time: TimeColumn | None) -> int:
    for first, row in enumerate(cells):
        if time is None and _is_data(row) and not _counts_columns(row):
            return first
        if time and time.accepts(row[time.column]) and _has_number(row, time):
            while first and _is_dated_blank(cells[first - 1], time):
                first -= 1
            return first
    raise InputError(NO_TABLE)


def _is_data(row: Cells) -> bool:
    filled = [cell for cell in row[:50] if not is_blank(cell)]
    return 2 * sum(map(is_number, filled)) >= max(len(filled), 1)


def _counts_columns(row: Cells) -> bool:
    """The header that pandas writes for an array is 0, 1, 2, …"""
    texts = [text for text in cell_texts(row) if text]
    counts = ([str(start + at) for at in range(len(texts))] for start in (0, 1))
    return len(texts) > 1 and texts in counts


def _has_number(row: Cells, time: TimeColumn | None) -> bool:
    return any(is_number(cell) for at, cell in enumerate(row) if not time or at != time.column)


def _is_dated_blank(row: Cells, time: TimeColumn) -> bool:
    return time.accepts(row[time.column]) and all(map(is_blank, np.delete(row, time.column)))


def _body_rows(
    cells: Cells, lines: Ints, first: int, time: TimeColumn | None
) -> tuple[list[int], list[str]]:
    """The rows of the first table, without comments, repeated headers and totals."""
    body: list[int] = []
    undated: list[int] = []
    notes = []
    headers = [cell_texts(row) for row in cells[:first] if np.sum(row != "") > 1]
    after_title = False
    for at in range(first, len(cells)):
        row = cells[at]
        if any(row[0] == header[0] and cell_texts(row) == header for header in headers):
            if after_title:
                notes.append(f"Only the first table was read: another starts at row {lines[at]}.")
                break
        elif _is_observation(row, time):
            if undated and time:
                raise unreadable_date(lines[undated[0]], cell_text(cells[undated[0], time.column]))
            body.append(at)
            after_title = False
        elif _has_number(row, time) and not cell_text(row[0]).startswith("#"):
            undated.append(at)
        else:
            after_title = True
    if not body:
        raise InputError(NO_TABLE)
    if undated and time:
        stubs = cell_texts(cells[undated, time.column])
        if stubs[0][:1].isdigit():
            raise unreadable_date(lines[undated[0]], stubs[0])
        rows = (f"{lines[at]} {stub!r}" for at, stub in zip(undated, stubs, strict=True))
        notes.append(f"Rows without a date, below the table, were left out: {listed(rows)}.")
    return body, notes


def _is_observation(row: Cells, time: TimeColumn | None) -> bool:
    if time:
        return time.accepts(row[time.column])
    return _has_number(row, None) or all(map(is_blank, row))


def _column_of_row_names(body: Cells) -> int | None:
    """A first column of distinct words names the rows."""
    words = {cell for cell in body[:, 0] if not is_number(cell) and not is_blank(cell)}
    return 0 if len(words) == len(body) and body.shape[1] > 1 else None


def _series_columns(table: Cells, has_header: bool, stub: int | None) -> list[int]:
    """All columns but the dates, those that only titles reach, and row numbers beside the dates."""
    columns = [int(at) for at in np.flatnonzero((table != "").any(axis=0)) if at != stub]
    if stub and columns[0] == 0:
        name, values = cell_text(table[0, 0]) if has_header else "", table[has_header:, 0]
        unnamed = re.fullmatch(r"|#|index|id|no\.?|row|unnamed: 0|x|\.\.\.1", name, re.IGNORECASE)
        if (unnamed or TIME_NAME.fullmatch(name)) and all(map(str.isdigit, cell_texts(values))):
            columns.pop(0)
    if not columns:
        raise InputError(NO_TABLE)
    return columns


def _refuse_unnamed(column: Cells, lines: Ints) -> None:
    row = int((column != "").argmax())
    raise InputError(
        f"Row {lines[row]} has {cell_text(column[row])!r} in a column with no name. Name the "
        "column or clear it. If a number or a name holds the separator, put it in quotes."
    )
