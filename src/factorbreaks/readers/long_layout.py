"""Tables with a row for each series and date."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factorbreaks._core.arrays import Bools, Ints
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers.calendar_columns import joined_dates
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.frequencies import other_frequencies
from factorbreaks.readers.grid import NO_TABLE, Grid, opening
from factorbreaks.readers.keys import joint_codes, long_option
from factorbreaks.readers.layout import Layout
from factorbreaks.readers.limits import check_pivot
from factorbreaks.readers.numbers import Column, cell_texts, is_figure, name_key, name_text
from factorbreaks.readers.time_column import time_index


class Coded(NamedTuple):
    """A column of text: its distinct texts in the order in which they appear, and each row's."""

    codes: NDArray[Any]
    texts: list[str]

    def only(self, rows: Bools) -> "Coded":
        codes, used = pd.factorize(self.codes[rows])
        return Coded(codes, [self.texts[at] for at in used])

    def among(self, texts: Sequence[str]) -> Bools:
        return np.array([text in texts for text in self.texts], dtype=bool)[self.codes]


@dataclass(frozen=True, eq=False)
class Records:
    """The rows of a long table, each of which has a series and a date."""

    ids: list[Coded]
    dates: Coded
    values: Column
    notes: tuple[Notice, ...] = ()

    def only(self, rows: Bools) -> "Records":
        ids = [column.only(rows) for column in self.ids]
        return replace(self, ids=ids, dates=self.dates.only(rows), values=self.values[rows])


class RepeatedDate(InputError):
    """A series has several rows for one date."""


def coded(texts: Sequence[str]) -> Coded:
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return Coded(codes, list(distinct))


def long_layout(grid: Grid, long: Sequence[str], choices: Choices) -> Layout:
    """Read a long table; `long` names the columns of its ids, its dates and its values."""
    top, places = long_header(grid, long)
    headings, body = cell_texts(grid.cells[top]), grid.cells[top + 1 :]
    dates = cell_texts(body[:, places[-2]])
    records, placed = _records(grid, top, places, dates)
    try:
        return pivoted(records, grid, choices)
    except RepeatedDate as fault:
        repeated = str(fault)
    # A year, or a month, may be only a part of the date.
    joined, parts = joined_dates(headings, body) or ([], [])
    if places[-2] in parts and not set(parts) & set(places[:-2]):
        records = replace(records, dates=coded(joined).only(placed))
        try:
            return pivoted(records, grid, choices)
        except RepeatedDate as fault:
            repeated = str(fault)
    others = [at for at in range(len(headings)) if at not in (places[-2], *parts)]
    others.sort(key=lambda at: at not in places)
    names, columns = [headings[at] for at in others], [body[placed, at] for at in others]
    date_name, value_name = headings[places[-2]], headings[places[-1]]
    if option := long_option(names, columns, date_name, records.dates.codes, value_name):
        raise InputError(f"{repeated} Other columns tell the series apart: give {option}.")
    raise InputError(
        f"{repeated} Keep one row for each series and date, and check the order in "
        "--long ID,DATE,VALUE."
    )


def long_header(grid: Grid, long: Sequence[str]) -> tuple[int, list[int]]:
    """The row of the columns' names, and the place of each of `long` in it."""
    wanted = [name_key(name) for name in long]
    tops = [[name_key(cell) for cell in row] for row in grid.cells[:100]]
    top = max(range(len(tops)), key=lambda row: (len({*wanted} & {*tops[row]}), all(tops[row])))
    headings = cell_texts(grid.cells[top])
    for name, key in zip(long, wanted, strict=True):
        if key not in tops[top]:
            raise InputError(
                f"There is no column {name!r}. Give --long ID,DATE,VALUE three of: "
                f"{listed(filter(None, headings), 30)}."
            )
    # The OECD has both TIME and Time.
    places = (
        headings.index(name) if name in headings else tops[top].index(key)
        for name, key in zip(long, wanted, strict=True)
    )
    return top, list(places)


def pivoted(records: Records, grid: Grid, choices: Choices) -> Layout:
    """A column a series. `grid` says what the file's format and provider have settled."""
    records = _in_one_frequency(records, choices.frequency)
    dates = time_index(records.dates.texts, choices.date_order, grid.epoch)
    row_of_text, index = dates.times.factorize()
    columns, names = _series(records.ids)
    check_pivot(len(index), len(names), len(records.values))
    rows = row_of_text.astype(np.int32)[records.dates.codes]
    columns, names, respelt = _with_spellings_joined(columns, names, rows)
    cell = columns.astype(np.int64)
    cell *= len(index)
    cell += rows
    taken = np.zeros(len(names) * len(index), dtype=bool)
    taken[cell] = True
    if np.count_nonzero(taken) < len(cell):
        at = int(pd.Index(cell).duplicated().argmax())
        date = records.dates.texts[records.dates.codes[at]]
        raise RepeatedDate(f"Dates are repeated: {names[columns[at]]} has several rows for {date}.")
    kind = records.values.dtype
    wide = np.full(len(taken), "" if kind == object else np.nan, dtype=kind)  # noqa: E721
    wide[cell] = records.values
    notes = (*grid.notes, *records.notes, *dates.notes, *respelt)
    return Layout(list(wide.reshape(len(names), len(index))), index, names, notes)


def _records(
    grid: Grid, top: int, places: Sequence[int], date_texts: Sequence[str]
) -> tuple[Records, Bools]:
    """The rows below `top` that have a series and a date, and which those are."""
    headings, body = cell_texts(grid.cells[top]), grid.cells[top + 1 :]
    ids = [coded(cell_texts(body[:, at])) for at in places[:-2]]
    dates, values = coded(date_texts), body[:, places[-1]]
    has_id = ~np.logical_and.reduce([column.among([""]) for column in ids])
    is_header = dates.among([headings[places[-2]]])
    placed = has_id & ~dates.among([""]) & ~is_header
    if not placed.any():
        raise InputError(NO_TABLE)
    notes, last = [], np.flatnonzero(placed)[-1]
    for row in (row for row in np.flatnonzero(~placed & ~is_header) if is_figure(values[row])):
        lacking = headings[places[-2 if has_id[row] else 0]]
        fault = f"{opening(grid.row_name(top + 1 + int(row)))} has a value but no {lacking}"
        if row < last:
            raise InputError(f"{fault}. Give it one, or remove the row.")
        notes.append(Notice(f"{fault}, and was left out.", "rows-left-out"))
    return Records(ids, dates, values, tuple(notes)).only(placed), placed


def _in_one_frequency(records: Records, wanted: str | None) -> Records:
    others, notes = other_frequencies(records.dates.texts, wanted)
    if not others.any():
        return records
    kept = records.only(~others[records.dates.codes])
    remaining = set(_series(kept.ids)[1])
    if lost := [name for name in _series(records.ids)[1] if name not in remaining]:
        text = f"Left out, as having no dates of the frequency that was read: {listed(lost, 30)}."
        notes.append(Notice(text, "series-left-out"))
    return replace(kept, notes=(*kept.notes, *notes))


def _series(ids: Sequence[Coded]) -> tuple[Ints, list[str]]:
    """Each row's series, and the series' names, which join those of several ids."""
    if len(ids) == 1:
        return ids[0].codes, list(map(name_text, ids[0].texts))
    codes = joint_codes([column.codes for column in ids])
    firsts = np.flatnonzero(~pd.Index(codes).duplicated())
    parts = ([column.texts[column.codes[row]] for column in ids] for row in firsts)
    return codes, [name_text(" ".join(each)) for each in parts]


def _with_spellings_joined(
    columns: Ints, names: list[str], rows: Ints
) -> tuple[Ints, list[str], list[Notice]]:
    """GERMANY and Germany are one series, under its commonest name, unless they share a date."""
    alike: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        alike.setdefault(name_key(name), []).append(at)
    if len(alike) == len(names):
        return columns, names, []
    rows_of = pd.Series(rows).groupby(columns).indices
    joined, names, respelt = np.arange(len(names)), list(names), []
    for group in (group for group in alike.values() if len(group) > 1):
        dates = np.concatenate([rows[rows_of[at]] for at in group])
        spellings = list(dict.fromkeys(names[at] for at in group))
        if len(np.unique(dates)) == len(dates) or len(spellings) == 1:
            joined[group] = group[0]
            names[group[0]] = names[max(group, key=lambda at: len(rows_of[at]))]
            respelt += [" and ".join(map(repr, spellings))] * (len(spellings) > 1)
    kept, renumbered = np.unique(joined, return_inverse=True)
    text = (
        f"Names that differ only in their case or punctuation were read as one series: "
        f"{listed(respelt, 30)}. If they are different series, rename one."
    )
    notes = [Notice(text, "names-joined", doubt=True)] if respelt else []
    return renumbered[columns], [names[at] for at in kept], notes
