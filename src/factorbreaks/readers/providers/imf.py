"""The IMF's World Economic Outlook: a row for each country and subject, among codes and notes."""

import re
from dataclasses import replace
from statistics import mode

import numpy as np

from factorbreaks._core.notices import Notice
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid
from factorbreaks.readers.numbers import cell_texts

_NAMES = ("country", "subject descriptor", "units", "scale")


def tidy(grid: Grid, choices: Choices) -> Grid:
    """Name the series by country and subject, and say where the projections start."""
    headings = grid.headings
    if "subject descriptor" in headings:
        grid = replace(grid, name_headings=_NAMES)
    if "estimates start after" not in headings or not headings.keys() & {"country", "iso"}:
        return grid
    top, column = headings["estimates start after"]
    texts = cell_texts(grid.cells[top + 1 :, column])
    years = [text[:4] for text in texts if re.fullmatch(r"\d{4}(\.0)?", text)]
    grid = grid.only_columns(np.arange(grid.cells.shape[1]) != column).compact()
    if not years:
        return grid
    usual = mode(years)
    text = (
        "Recent values are the IMF's estimates or projections. For "
        f"{years.count(usual)} of {len(years)} series they start after {usual}"
    )
    has_it = any(usual in heading for heading in cell_texts(grid.cells[top]))
    cure = f", and --end {usual} leaves those out." if has_it else "."
    return grid.noting(Notice(text + cure, "projections"))
