"""Kenneth French's data library."""

import re
from dataclasses import replace

from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import HEAD, Grid
from factorbreaks.readers.numbers import cell_texts

_SIGNS = re.compile(r"indicated by -99\.99|CRSP database|Kenneth R\. French")


def tidy(grid: Grid, choices: Choices) -> Grid:
    """−99.99 and −999 are missing values, where the preamble or the last line is the library's."""
    margins = (*grid.cells[:HEAD, :20].flat, *grid.cells[-1, :20])
    if not _SIGNS.search(" ".join(filter(None, cell_texts(margins)))):
        return grid
    return replace(grid, na=(*grid.na, "-99.99", "-999"))
