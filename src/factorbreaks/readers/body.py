"""Finding a wide table in a grid: which way it runs, its column of dates, and its rows."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from factorbreaks._core.arrays import Ints
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers import across
from factorbreaks.readers.calendar_columns import with_joined_dates
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.date_spellings import frequency
from factorbreaks.readers.frequencies import other_frequencies
from factorbreaks.readers.grid import NO_TABLE, Grid, opening
from factorbreaks.readers.header import unreadable_date
from factorbreaks.readers.numbers import (
    Cells,
    Column,
    cell_text,
    cell_texts,
    is_blank,
    is_number,
    is_word,
)
from factorbreaks.readers.time_column import TimeColumn, find_time_column


@dataclass(frozen=True, eq=False)
class Body:
    """The rows of a grid that hold observations."""

    grid: Grid
    first: int
    """The rows above this one are titles and names."""
    rows: Ints
    columns: list[Column]
    """The cells of `rows`, for each column of the grid."""
    time: TimeColumn | None


def find_body(grid: Grid, choices: Choices) -> Body:
    """The first table of a grid, turned if need be so that a row is a date."""
    grid, time = _with_dates_down(grid, choices)
    grid, time = _in_one_frequency(grid, time, choices)
    first = grid.header_rows
    if time or not first:
        first += _first_data_row(grid.cells[first:], time)
    rows, notes = _body_rows(grid, first, time)
    notes += _short_row_notes(grid, rows)
    return Body(grid.noting(*notes), first, rows, list(grid.cells[rows].T), time)


def _with_dates_down(grid: Grid, choices: Choices) -> tuple[Grid, TimeColumn | None]:
    if not choices.series_in_rows:
        name = choices.date_column or grid.date_column
        time = find_time_column(grid.cells, name)
        if name:
            return grid, time
        if (time is None or time.kind != "spelt") and (joined := with_joined_dates(grid)):
            return joined[0], TimeColumn(joined[1], "spelt")
        if not across.has_dates_across(grid, time):
            return grid, time
    grid = across.turned(grid)
    return grid, find_time_column(grid.cells[:, :3])


def _in_one_frequency(
    grid: Grid, time: TimeColumn | None, choices: Choices
) -> tuple[Grid, TimeColumn | None]:
    column = time.column if time else 0
    texts = cell_texts(grid.cells[:, column])
    others, notes = other_frequencies(texts, choices.frequency)
    if not others.any():
        return grid, time
    grid = grid.only_rows(~others).noting(*notes)
    has_bare_years = any(frequency(text) and text.isdigit() for text in compress(texts, ~others))
    return grid, TimeColumn(column, "number" if has_bare_years else "spelt")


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


def _body_rows(grid: Grid, first: int, time: TimeColumn | None) -> tuple[Ints, list[Notice]]:
    """The rows of the first table, without comments, repeated headers and totals."""
    cells, stub = grid.cells, time.column if time else 0
    body: list[int] = []
    undated: list[int] = []
    notes = []
    headers = [cell_texts(row) for row in cells[:first] if np.sum(row != "") > 1]
    headings = {header[stub] for header in headers}
    after_title = False
    for at in range(first, len(cells)):
        row = cells[at]
        is_repeat = cell_text(row[stub]) in headings and cell_texts(row) in headers
        if is_repeat and not after_title:
            continue
        if is_repeat or (time and not grid.is_turned and _is_new_header(row, stub, headings)):
            text = f"Only the first table was read: another starts at {grid.row_name(at)}."
            notes.append(Notice(text, "first-table"))
            break
        if _is_observation(row, time):
            if undated and time:
                raise unreadable_date(grid.row_name(undated[0]), cell_text(cells[undated[0], stub]))
            body.append(at)
            after_title = False
        elif _has_number(row, time) and not cell_text(row[0]).startswith("#"):
            undated.append(at)
        else:
            after_title = True
    if not body:
        raise InputError(NO_TABLE)
    if undated and time:
        stubs = cell_texts(cells[undated, stub])
        if stubs[0][:1].isdigit():
            raise unreadable_date(grid.row_name(undated[0]), stubs[0])
        places = (f"{grid.row_name(at)} {text!r}" for at, text in zip(undated, stubs, strict=True))
        text = f"Values without a date, after the table, were left out: {listed(places)}."
        notes.append(Notice(text, "rows-left-out"))
    return np.array(body), notes


def _is_new_header(row: Cells, stub: int, headings: set[str]) -> bool:
    """Other names under the same heading: the rows below them are of other series."""
    if cell_text(row[stub]) not in headings or any(map(is_number, row)):
        return False
    return 2 * sum(map(is_word, np.delete(row, stub))) > len(row) - (row[stub] != "")


def _is_observation(row: Cells, time: TimeColumn | None) -> bool:
    if time:
        return time.accepts(row[time.column])
    return _has_number(row, None) or all(map(is_blank, row))


def _short_row_notes(grid: Grid, rows: Ints) -> list[Notice]:
    """Between spaces an empty cell leaves no trace, and the values after it move up."""
    if grid.separator != " " or grid.widths is None or grid.is_turned:
        return []
    widths = grid.widths[grid.rows[rows] - 1]
    short = rows[(widths > 1) & (widths < widths.max())]
    if not short.size:
        return []
    text = (
        f"{opening(listed(map(grid.row_name, short), 5))}: some cells are missing, and were taken "
        "to be the last ones. Where spaces separate the cells, write NA for a missing value."
    )
    return [Notice(text, "short-rows", doubt=True)]
