"""The IMF's World Economic Outlook: a row for each country and subject, among codes and notes."""

import re
from dataclasses import replace

import numpy as np

from factorbreaks._core.notices import Notice
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid
from factorbreaks.readers.numbers import cell_texts

_NAMES = ("country", "subject descriptor", "units", "scale")


def tidy(grid: Grid, choices: Choices) -> Grid:
    """Name the series by country and subject, and say where the projections start."""
    headings = grid.headings()
    if "subject descriptor" in headings:
        grid = replace(grid, name_headings=_NAMES)
    if "estimates start after" not in headings:
        return grid
    top, column = headings["estimates start after"]
    texts = cell_texts(grid.cells[top + 1 :, column])
    years = [text[:4] for text in texts if re.fullmatch(r"\d{4}(\.0)?", text)]
    grid = grid.only_columns(np.arange(grid.cells.shape[1]) != column).compact()
    if not years:
        return grid
    text = (
        f"Some of the file's values after {min(years)} are the IMF's estimates or projections. "
        f"With --end {min(years)} they are left out."
    )
    return grid.noting(Notice(text, "projections"))
