"""Eurostat's TSV files, in which a value may carry flags: "1.8 b", ": c". Its CSV is SDMX."""

import re
from dataclasses import replace

import numpy as np

from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid
from factorbreaks.readers.numbers import cell_text

# The corner cell lists the dimensions: freq,unit,geo\TIME_PERIOD. Stata and R replace the marks.
_CORNER = re.compile(r".*\w(\\time( period)?| time period| geo time)")
_FLAGGED = re.compile(r"(:|-?[\d.,]+) *((?:[a-z]{1,4})?(?:@[A-Z]+)?)")


def tidy(grid: Grid, choices: Choices) -> Grid:
    """Take off the flags, and name the places where b marks a break in a series' definition."""
    corners = (place for text, place in grid.headings.items() if _CORNER.fullmatch(text))
    if (corner := next(corners, None)) is None:
        return grid
    top, stub = corner
    cells, count, breaks = grid.cells.copy(), 0, []
    for (row, column), cell in np.ndenumerate(cells):
        if row <= top or column <= stub or not isinstance(cell, str):
            continue
        if (found := _FLAGGED.fullmatch(cell)) and found[2]:
            cells[row, column] = found[1]
            count += found[1] != ":"
            if "b" in found[2]:
                breaks.append(f"{cells[row, stub]} in {cell_text(cells[top, column])}")
    text = f"Eurostat's flags were taken off {count} value(s)."
    if breaks:
        text += f" The flag b marks a change in how a series is compiled: {listed(breaks)}."
    grid = replace(grid, cells=cells)
    return grid.noting(Notice(text, "provider-marks")) if count else grid
