"""Long tables in the SDMX standard's CSV, as the OECD, Eurostat, the ECB and the BIS write them."""

from dataclasses import replace

import numpy as np

from factorbreaks._core.notices import Notice
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid
from factorbreaks.readers.keys import id_columns, long_flag
from factorbreaks.readers.numbers import cell_texts

_DATES_AND_VALUES = (
    ("TIME_PERIOD", "OBS_VALUE"),
    ("TIME_PERIOD: Time period", "OBS_VALUE: Observation value"),
    ("TIME", "Value"),  # the OECD's, before SDMX
)


def tidy(grid: Grid, choices: Choices) -> Grid:
    """The dimensions, which stand before the date, tell the series apart."""
    if choices.long or choices.series_in_rows or choices.date_column or choices.field:
        return grid
    for top, row in enumerate(grid.cells[:10]):
        headings = cell_texts(row)
        for date, value in _DATES_AND_VALUES:
            if date in headings and value in headings:
                return _as_long(grid, top, headings, date, value)
    return grid


def _as_long(grid: Grid, top: int, headings: list[str], date: str, value: str) -> Grid:
    body, time = grid.cells[top + 1 :], headings.index(date)
    body = body[body[:, time] != ""]
    if len(np.unique(cell_texts(body[:, time]))) == len(body):
        return replace(grid, date_column=date)
    ids = id_columns(headings[:time], list(body[:, :time].T), body[:, time], leaving=value)
    if not ids:
        return replace(grid, date_column=date)
    long = (*ids, date, value)
    text = f"The table has a row for each series and date, and was read as {long_flag(long)}."
    return replace(grid, long=long).noting(Notice(text, "read-as-long"))
