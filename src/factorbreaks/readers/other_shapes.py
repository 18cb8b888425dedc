"""Signs that a table read as wide is long, is several tables, or has a row a series."""

import re
from collections.abc import Mapping
from itertools import permutations

import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.panel.labels import row_labels
from factorbreaks.readers.body import Body
from factorbreaks.readers.grid import opening
from factorbreaks.readers.keys import long_option
from factorbreaks.readers.numbers import (
    cell_texts,
    is_word,
)
from factorbreaks.readers.time_column import time_across

_COPY_SUFFIX = re.compile(r"\.+\d+$")


def check_dated(body: Body, named: Mapping[int, str], date_name: str, index: pd.Index) -> None:
    """Refuse a table with dates that is not wide. `named` gives its other columns' names."""
    _check_one_row_a_date(body, named, date_name, index)
    _check_one_column_of_dates(body, named, date_name)


def undated_notes(body: Body, named: Mapping[int, str]) -> list[Notice]:
    """Doubts that a table in which no dates were found is wide."""
    return _stacked_series_notes(body, named) + _row_of_dates_notes(body)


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
            if own != first and body.time.accepts(own):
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


def _row_of_dates_notes(body: Body) -> list[Notice]:
    """Years across the top of rows with no names are numbers like any others."""
    if body.grid.is_turned or not time_across(body.grid.cells[body.first]):
        return []
    text = (
        f"{opening(body.grid.row_name(body.first))} looks like dates, but was read as values. If "
        "each row is a series, give --series-in-rows."
    )
    return [Notice(text, "looks-turned", doubt=True)]
