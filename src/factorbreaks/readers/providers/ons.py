"""The UK's Office for National Statistics. Its stacked frequencies are left to `frequencies`."""

from dataclasses import replace

from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid


def tidy(grid: Grid, choices: Choices) -> Grid:
    """Of the rows above the values (title, unit, dates of release), the CDID names the series."""
    return replace(grid, name_headings=("cdid",)) if "cdid" in grid.headings else grid
