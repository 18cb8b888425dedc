"""The cells of a file or sheet, whatever its format, each with its place in the file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools, Ints
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.readers.limits import check_cells
from factorbreaks.readers.numbers import Cells, Labelled, name_key

NO_TABLE = "No table of numbers was found. It needs a row a date, and a column a series."
HEAD = 60
"""A table's names are looked for in so many rows from the top."""
_HEADINGS = 12
_LETTER = re.compile("[A-Za-z]")


@dataclass(frozen=True, eq=False)
class Grid:
    """Everything in a file or sheet, titles and notes included."""

    cells: Cells
    rows: Ints
    columns: Ints
    """The number of each row and column in the file, from 1, as a spreadsheet counts."""
    notes: tuple[Notice, ...] = ()
    is_turned: bool = False
    """Whether the rows here are the file's columns."""

    # What the format says.
    separator: str = ""
    widths: Ints | None = None
    """How many cells each line of a text file has, by its number less 1."""
    header_rows: int = 0
    """How many rows certainly hold names."""
    epoch: int | None = 1900
    """The year from which day numbers count; None where it may not be a spreadsheet's."""

    # What the provider's conventions say.
    na: tuple[str, ...] = ()
    """Further marks for "no value"."""
    name_headings: tuple[str, ...] = ()
    """The labels of the rows or columns that name the series, as `heading_key` spells them."""
    long: tuple[str, ...] | None = None
    date_column: str | None = None

    def row_name(self, at: int) -> str:
        """Where row `at` is in the file: "row 7", or "column G" if the grid is turned."""
        return _place(int(self.rows[at]), self.is_turned)

    def column_name(self, at: int) -> str:
        return _place(int(self.columns[at]), not self.is_turned)

    @cached_property
    def headings(self) -> dict[str, tuple[int, int]]:
        """The first row and column of each text near the top, as `heading_key` spells it."""
        places: dict[str, tuple[int, int]] = {}
        for (row, column), cell in np.ndenumerate(self.cells[:_HEADINGS]):
            if isinstance(cell, str) and _LETTER.search(cell):
                places.setdefault(heading_key(cell), (row, column))
        return places

    def noting(self, *notes: Notice) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def only_rows(self, kept: Bools | Ints) -> Self:
        return replace(self, cells=self.cells[kept], rows=self.rows[kept])

    def only_columns(self, kept: Bools | Ints) -> Self:
        return replace(self, cells=self.cells[:, kept], columns=self.columns[kept])

    def turned(self) -> Self:
        turned = replace(self, cells=self.cells.T, rows=self.columns, columns=self.rows)
        return replace(turned, is_turned=True, header_rows=0)

    def compact(self) -> Self:
        """Without empty rows and columns."""
        filled = self.cells != ""
        if not filled.any():
            raise InputError("The file is empty. It needs a row a date, and a column a series.")
        rows, columns = filled.any(axis=1), filled.any(axis=0)
        grid = self if rows.all() else self.only_rows(rows)
        grid = grid if columns.all() else grid.only_columns(columns)
        return replace(grid, header_rows=int(rows[: self.header_rows].sum()))


def heading_key(text: str) -> str:
    """A heading in lower case, and with the spaces that R and Stata turn into points and lines."""
    return re.sub("[._]", " ", name_key(text))


def rows_grid(rows: Iterable[Sequence[Any]], **facts: Any) -> Grid:
    """Rows of any lengths as a grid. Empty ones take no room."""
    filled = {number: row for number, row in enumerate(rows, 1) if row.count("") < len(row)}
    width = max(map(len, filled.values()), default=0)
    check_cells(len(filled) * width)
    cells = np.full((len(filled), width), "", dtype=object)
    for at, row in enumerate(filled.values()):
        cells[at, : len(row)] = row
    return Grid(cells, np.array(list(filled), dtype=np.int64), np.arange(width) + 1, **facts)


def frame_grid(frame: pd.DataFrame) -> Grid:
    """A DataFrame as a grid; an index that says something becomes the first columns."""
    levels = frame.columns.nlevels
    columns = [
        (name if levels > 1 else (name,), frame.iloc[:, at])
        for at, name in enumerate(frame.columns)
    ]
    index = frame.index
    if index.names != [None] or index.dtype.kind not in "iu" or index.min() >= 1000:
        columns[:0] = [
            ((*[""] * (levels - 1), name or ""), pd.Series(index.get_level_values(level)))
            for level, name in enumerate(index.names)
        ]
    cells = np.empty((levels + len(frame), len(columns)), dtype=object)
    for at, (name, column) in enumerate(columns):
        cells[:levels, at] = [str(part).strip() for part in name]
        if column.dtype.kind in "fiub":
            cells[levels:, at] = column.to_numpy(np.float64, na_value=np.nan)
        elif column.dtype == object:
            cells[levels:, at] = [as_cell(value) for value in column]
        else:
            rows, distinct = column.factorize()
            cells[levels:, at] = np.array([*map(as_cell, distinct), ""], dtype=object)[rows]
    return Grid(cells, np.arange(len(cells)) + 1, np.arange(len(columns)) + 1, header_rows=levels)


def as_cell(value: Any) -> str | float:
    """A float for a number, and text for anything else."""
    if isinstance(value, Labelled):
        return value
    if isinstance(value, int | float | np.number) and not isinstance(value, np.complexfloating):
        return float(value)
    return "" if value is None or value is pd.NaT or value is pd.NA else str(value).strip()


def _place(number: int, is_column: bool) -> str:
    if not is_column:
        return f"row {number}"
    letters = ""
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"column {letters}"


def opening(place: str) -> str:
    """A place at the start of a sentence."""
    return place[0].upper() + place[1:]
