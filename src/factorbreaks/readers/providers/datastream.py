"""Datastream, which writes an error such as "$$ER: E100,NO SUCH CODE" in a series' place."""

from dataclasses import replace
from itertools import chain

import numpy as np

from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.date_spellings import frequency
from factorbreaks.readers.grid import HEAD, Grid
from factorbreaks.readers.numbers import Cells, cell_texts, is_blank, is_number, is_word, name_text


def tidy(grid: Grid, choices: Choices) -> Grid:
    """Leave out the rows or columns that hold only an error; any other error is a missing value."""
    # A failed series has its error where its first value would be.
    if not any(map(is_error, chain(grid.cells[:HEAD].flat, grid.cells[:, :12].flat))):
        return grid
    places = [at for at, cell in enumerate(grid.cells.flat) if is_error(cell)]
    cells = grid.cells.copy()
    cells.flat[places] = "NA"
    failed: dict[str, str] = {}
    for row, column in zip(*np.unravel_index(places, cells.shape), strict=True):
        if cells[row, column] == "":
            continue
        line: Cells
        is_dated = any(map(frequency, cell_texts(cells[row, :3])))
        if not is_dated and not any(map(is_number, cells[row, 1:])):
            place, line = grid.row_name(row), cells[row]
        elif all(map(is_blank, cells[row:, column])) and _has_only_names(cells[:row, column]):
            place, line = grid.column_name(column), cells[:, column]
        else:
            continue
        names = [
            name_text(text) for text in cell_texts(line) if is_word(text) and "ERROR" not in text
        ]
        failed[f"{place} {names[0]!r}" if names else place] = grid.cells[row, column]
        line[:] = ""
    grid = replace(grid, cells=cells).compact()
    if not failed:
        return grid
    text = (
        f"Left out, as Datastream gave an error and no values: {listed(failed, 30)}. The first "
        f"error is {next(iter(failed.values()))!r}."
    )
    return grid.noting(Notice(text, "series-left-out"))


def _has_only_names(cells: Cells) -> bool:
    """One number may be the series' code."""
    return sum(is_number(text) or bool(frequency(text)) for text in cell_texts(cells)) <= 1


def is_error(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(("$$ER", '$$"ER"'))
