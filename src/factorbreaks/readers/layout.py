"""From the body of a wide table to its dates and its series, each with its name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.panel.labels import row_labels
from factorbreaks.readers.body import Body
from factorbreaks.readers.calendar_columns import repeats_the_date
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.dates import Dates, as_periods
from factorbreaks.readers.grid import NO_TABLE, opening
from factorbreaks.readers.header import read_header
from factorbreaks.readers.header_rows import HeaderRow
from factorbreaks.readers.numbers import (
    Column,
    cell_text,
    cell_texts,
    is_blank,
    is_figure,
    is_word,
)
from factorbreaks.readers.other_shapes import check_dated, undated_notes
from factorbreaks.readers.time_column import TIME_NAME, dates_are_spelt, time_index

_NO_NAME = re.compile(r"|unnamed[:_ ]+\d+([._]\d+)?|\.\.\.\d+", re.IGNORECASE)
_ROW_NUMBERS = re.compile(r"#|index|level_0|id|no\.?|row|x(\.\d)?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Layout:
    """A table's series, each with a cell for each date, not yet read as numbers."""

    columns: Sequence[Column]
    index: pd.Index
    names: Sequence[str]
    notes: Sequence[Notice] = ()
    codes: Mapping[str, int] = field(default_factory=dict)
    """FRED's transformation codes, if the file has them."""


def wide_layout(body: Body, choices: Choices) -> Layout:
    """Name the columns of `body`, and tell the series from the dates, labels and row numbers."""
    grid, time = body.grid, body.time
    stub = time.column if time else _column_of_row_names(body.columns)
    numbering, notes = _row_numbers(body, stub)
    places = [at for at in _columns_in_use(body, stub) if at != stub and at not in numbering]
    if not places:
        raise InputError(NO_TABLE)
    above = [
        HeaderRow(
            int(grid.rows[at]),
            grid.row_name(at),
            "" if stub is None else cell_text(row[stub]),
            cell_texts(row[places]),
        )
        for at, row in enumerate(grid.cells[: body.first])
    ]
    header = read_header(above, len(places), grid, choices)
    named = {at: name for at, name in zip(places, header.names, strict=True) if name is not None}
    _refuse_unnamed(body, [at for at, name in named.items() if not name])
    named = {at: name for at, name in named.items() if name}
    index, date_notes = _row_index(body, stub, choices)
    if time:
        check_dated(body, named, header.stub, index)
    else:
        notes += undated_notes(body, named)
    series, left_out = _series(body, named, index, choices)
    return Layout(
        [body.columns[at] for at in series],
        as_periods(index) if header.codes else index,
        [named[at] for at in series],
        (*grid.notes, *header.notes, *date_notes, *notes, *left_out),
        header.codes,
    )


def _row_index(body: Body, stub: int | None, choices: Choices) -> Dates:
    if stub is None:
        return Dates(pd.RangeIndex(len(body.columns[0])))
    texts = cell_texts(body.columns[stub])
    if body.time:
        return time_index(texts, choices.date_order, body.grid.epoch)
    text = f"{texts[0]!r} is not a known kind of date: the rows keep the file's order."
    return Dates(pd.Index(texts), (Notice(text, "no-dates"),))


def _column_of_row_names(columns: Sequence[Column]) -> int | None:
    """A first column of distinct words names the rows."""
    is_names = all(map(is_word, columns[0])) and len(set(columns[0])) == len(columns[0])
    return 0 if is_names and len(columns) > 1 else None


def _columns_in_use(body: Body, stub: int | None) -> list[int]:
    """Those with values or a name, and not those that only titles and notes reach."""
    above = body.grid.cells[: body.first]
    wide = [row for row in above if 2 * np.sum(row != "") > len(row)]
    labelled = [row for row in above if TIME_NAME.fullmatch(cell_text(row[stub or 0]))]
    names = [*above[-1:], *labelled, *(wide[-1:] if labelled else [])]
    return [
        at
        for at, column in enumerate(body.columns)
        if any(row[at] != "" for row in names) or _has_values(column)
    ]


def _has_values(column: Column) -> bool:
    return not all(map(is_blank, column))


def _row_numbers(body: Body, stub: int | None) -> tuple[list[int], list[Notice]]:
    """The first columns, before the dates, if they only number the rows as pandas and R do."""
    names: list[str] = []
    for at in range(stub or 0):
        texts = cell_texts(body.columns[at])
        if not all(text.isascii() and text.isdigit() for text in texts):
            break
        # The rows of FRED's codes, above the body, are numbered too.
        above = cell_texts(body.grid.cells[: body.first, at])
        name = next((text for text in reversed(above) if text not in ("", "0", "1", "2")), "")
        steps = np.diff([float(text) for text in texts])
        is_ordered = (steps >= 0).all() or (steps <= 0).all()
        is_nameless = body.first and _NO_NAME.fullmatch(name)
        counts = is_ordered and (not name or _ROW_NUMBERS.fullmatch(name))
        if not (is_nameless or counts or TIME_NAME.fullmatch(name)):
            break
        names.append(name)
    if not (named := [repr(name) for name in names if not _NO_NAME.fullmatch(name)]):
        return list(range(len(names))), []
    if len(set(body.columns[stub or 0])) < len(body.columns[0]):
        return [], []  # the dates repeat, so this may be the id of a long table
    text = f"Left out, as numbering the rows and not a series: {listed(named)}."
    return list(range(len(names))), [Notice(text, "columns-left-out")]


def _refuse_unnamed(body: Body, unnamed: Sequence[int]) -> None:
    grid = body.grid
    for at in unnamed:
        for row, cell in zip(body.rows, body.columns[at], strict=False):
            if is_figure(cell) and grid.is_turned:
                raise InputError(
                    f"{opening(grid.column_name(at))} has values, but no name. Give it one."
                )
            if is_figure(cell):
                raise InputError(
                    f"{opening(grid.row_name(row))} has {cell_text(cell)!r} in "
                    f"{grid.column_name(at)}, which has no name. Name the column or clear it. If a "
                    "number or a name holds the separator, put it in quotes."
                )


def _series(
    body: Body, named: Mapping[int, str], index: pd.Index, choices: Choices
) -> tuple[list[int], list[Notice]]:
    """The named columns that are series, and notes that name the others."""
    marks = {*body.grid.na, *choices.na}
    dates, texts, empty = [], [], []
    for at, name in named.items():
        column = body.columns[at]
        filled = (cell for cell in column if not is_blank(cell) and cell not in marks)
        if body.time and _is_date_too(name, column, index):
            dates.append(at)
        elif _is_text(filled):
            texts.append(at)
        elif body.first and body.grid.cells[body.first - 1, at] == "" and not _has_values(column):
            empty.append(at)  # as for a ticker that yfinance could not download
    series = sorted(named.keys() - {*dates, *texts, *empty})
    if not series and texts:  # the message for text says where it is
        series, texts = texts, []
    if not series:
        raise InputError(NO_TABLE)
    notes = []
    for columns, what in (
        (dates, "dates or parts of dates"),
        (texts, "text and no numbers"),
        (empty, "no values"),
    ):
        if names := [repr(named[at]) for at in columns if named[at] not in choices.named]:
            text = f"Left out, as holding {what}: {listed(names, 30)}."
            # With no dates found, the text may be dates or ids of an unknown kind.
            notes.append(Notice(text, "columns-left-out", doubt=not body.time))
    return series, notes


def _is_date_too(name: str, column: Column, index: pd.Index) -> bool:
    if repeats_the_date(name, column, index):
        return True
    if TIME_NAME.fullmatch(name) and tuple(cell_texts(column)) == row_labels(index):
        return True
    if column.dtype != object or not is_word(column[0]):
        return False
    return dates_are_spelt([text for text in cell_texts(column[:12]) if text])


def _is_text(filled: Iterator[object]) -> bool:
    first = next(filled, None)
    return first is not None and not is_figure(first) and not any(map(is_figure, filled))
