"""CRSP's stock files, as WRDS exports them."""

from dataclasses import replace

import numpy as np

from factorbreaks._core.notices import Notice
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid
from factorbreaks.readers.numbers import cell_text, is_number, name_key

_NO_RETURN = ("A", "B", "C", "D", "E", "P", "S", "T")
"""SAS's letters for the reasons why a return is missing."""


def tidy(grid: Grid, choices: Choices) -> Grid:
    """Letters are missing returns. A minus on a price only says that it is a bid-ask average."""
    headings = grid.headings
    if "permno" not in headings or not choices.long:
        return grid
    grid = replace(grid, na=_NO_RETURN)
    if name_key(choices.long[-1]) != "prc" or "prc" not in headings:
        return grid
    cells, column = grid.cells.copy(), headings["prc"][1]
    prices = cells[:, column]
    averages = np.array([cell_text(cell)[:1] == "-" and is_number(cell) for cell in prices])
    prices[averages] = [cell[1:] if isinstance(cell, str) else -cell for cell in prices[averages]]
    text = (
        f"{averages.sum()} negative price(s) were read without the sign, by which CRSP marks an "
        "average of bid and ask."
    )
    grid = replace(grid, cells=cells)
    return grid.noting(Notice(text, "provider-marks")) if averages.any() else grid
