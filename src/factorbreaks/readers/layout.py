"""From the body of a wide table to its dates and its series, each with its name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations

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
from factorbreaks.readers.keys import long_option
from factorbreaks.readers.numbers import (
    Column,
    cell_text,
    cell_texts,
    is_blank,
    is_figure,
    is_word,
)
from factorbreaks.readers.time_column import TIME_NAME, dates_are_spelt, time_index

_NO_NAME = re.compile(r"|unnamed[:_ ]+\d+([._]\d+)?|\.\.\.\d+", re.IGNORECASE)
_ROW_NUMBERS = re.compile(r"#|index|level_0|id|no\.?|row|x(\.\d)?", re.IGNORECASE)
_COPY_SUFFIX = re.compile(r"\.+\d+$")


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
        _check_one_row_a_date(body, named, header.stub, index)
        _check_one_column_of_dates(body, named, header.stub)
    else:
        notes += _stacked_series_notes(body, named)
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
    found, named = [], []
    for at in range(stub or 0):
        texts = cell_texts(body.columns[at])
        if not all(text.isascii() and text.isdigit() for text in texts):
            break
        # The numbering starts in the rows above if those are FRED's codes.
        headings = [text for text in cell_texts(body.grid.cells[: body.first, at]) if text]
        name = next((text for text in reversed(headings) if not text.isdigit()), "")
        steps = np.diff([float(text) for text in texts])
        is_ordered = (steps >= 0).all() or (steps <= 0).all()
        if TIME_NAME.fullmatch(name) or (_ROW_NUMBERS.fullmatch(name) and is_ordered):
            named.append(name)
        elif not _NO_NAME.fullmatch(name) or (headings[:1] and headings[0].isdigit() and at):
            break
        found.append(at)
    text = f"Left out, as numbering the rows and not a series: {listed(map(repr, named))}."
    # An id that takes a few values marks a long table, for which there is a better message.
    if named and len(set(body.columns[stub or 0])) < len(body.columns[0]):
        return [], []
    return found, [Notice(text, "columns-left-out")] if named else []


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


def _check_one_row_a_date(
    body: Body, named: Mapping[int, str], date_name: str, index: pd.Index
) -> None:
    """Where repeated dates come from a long table, say how to read it."""
    if index.is_unique or body.grid.is_turned:
        return
    columns = [body.columns[at] for at in named]
    if option := long_option(list(named.values()), columns, date_name, index.factorize()[0]):
        raise InputError(
            f"Dates are repeated: {listed(row_labels(index[index.duplicated()].unique()), 3)}. "
            f"The table has a row for each series and date. Read it with {option}, where the last "
            "name is the column of values (in Python, read_panel(..., long=...))."
        )


def _check_one_column_of_dates(body: Body, named: Mapping[int, str], date_name: str) -> None:
    """Tables that are pasted side by side each have their own dates."""
    assert body.time is not None
    dates = cell_texts(body.columns[body.time.column])
    for at, name in named.items():
        if _COPY_SUFFIX.sub("", name) != date_name or at == max(named):
            continue
        for row, own, first in zip(body.rows, cell_texts(body.columns[at]), dates, strict=False):
            if own not in (first, ""):
                raise InputError(
                    f"{opening(body.grid.column_name(at))} has dates of its own: "
                    f"{body.grid.row_name(row)} has {own!r} there, and {first!r} before. Line the "
                    "series up on one column of dates, or list them below one another for --long."
                )


def _stacked_series_notes(body: Body, named: Mapping[int, str]) -> list[Notice]:
    """With no dates, two early columns that count series and periods betray a long table."""
    for ids, time in permutations(list(named)[:3], 2):
        periods = body.columns[time]
        n_ids, n_periods = len(pd.unique(body.columns[ids])), len(pd.unique(periods))
        if not 1 < n_ids < n_periods or n_ids * n_periods > 2 * len(periods) or len(periods) < 12:
            continue
        others = [ids, *(at for at in named if at not in (ids, time))]
        names, columns = [named[at] for at in others], [body.columns[at] for at in others]
        is_counted = all(map(str.isdigit, cell_texts(periods)))
        if is_counted and (option := long_option(names, columns, named[time], periods)):
            text = (
                f"The table seems to have a row for each {named[ids]!r} and {named[time]!r}. If "
                f"these are a series and a date, read it with {option}, where the last name is the "
                "column of values."
            )
            if is_word(body.columns[ids][0]):
                raise InputError(text)
            return [Notice(f"{text} Both were read as series.", "looks-long", doubt=True)]
    return []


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
            notes.append(Notice(text, "columns-left-out"))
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
