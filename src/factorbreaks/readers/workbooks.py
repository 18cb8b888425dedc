"""Excel's workbooks: which sheet holds the table, and its cells."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers.grid import Grid, as_cell
from factorbreaks.readers.limits import check_cells
from factorbreaks.readers.numbers import is_number, matching

Rows = Iterable[Sequence[Any]]
"""A sheet's values, with None in empty cells."""


def xlsx_grid(content: bytes, wanted: str | None) -> Grid:
    import openpyxl

    def rows(sheet: Any) -> Rows:
        sheet.reset_dimensions()  # some programs store a wrong size
        return sheet.values

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    epoch = 1904 if book.epoch.year == 1904 else 1900
    return _chosen_sheet({sheet.title: partial(rows, sheet) for sheet in sheets}, wanted, epoch)


def xls_grid(content: bytes, wanted: str | None) -> Grid:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(sheet: Any) -> Rows:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    sheets = {sheet.name: partial(rows, sheet) for sheet in book.sheets()}
    return _chosen_sheet(sheets, wanted, 1904 if book.datemode else 1900)


def _chosen_sheet(sheets: Mapping[str, Callable[[], Rows]], wanted: str | None, epoch: int) -> Grid:
    if wanted is not None:
        if (name := matching(wanted, sheets)) is None:
            raise InputError(
                f"There is no sheet {wanted!r}. Give --sheet one of: {listed(sheets, 30)}."
            )
        return _sheet_grid(sheets[name](), epoch)
    # A cover sheet has a few numbers at most.
    counts = {name: _numbers_at_top(rows()) for name, rows in sheets.items()}
    enough = max(counts.values()) / 10
    first = next(name for name, count in counts.items() if count >= enough)
    others = [name for name in sheets if name != first and counts[name] >= min(enough, 10)]
    grid = _sheet_grid(sheets[first](), epoch)
    if not others:
        return grid
    text = f"Sheet {first!r} was read. Choose another with --sheet: {listed(others, 30)}."
    return grid.noting(Notice(text, "sheet-chosen"))


def _numbers_at_top(rows: Rows) -> int:
    tops = (islice(row.values(), 20) for _, row in islice(_filled_rows(rows), 200))
    return sum(is_number(cell) for top in tops for cell in top)


def _filled_rows(rows: Rows) -> Iterator[tuple[int, dict[int, str | float]]]:
    """Each row that has a value, by number, with its values by column."""
    spanned = 0
    for number, row in enumerate(rows, 1):
        spanned += max(len(row), 1)
        check_cells(spanned)
        if row.count(None) == len(row):
            continue
        cells = ((at, as_cell(value)) for at, value in enumerate(row, 1) if value is not None)
        if filled := {at: cell for at, cell in cells if cell != ""}:
            yield number, filled


def _sheet_grid(rows: Rows, epoch: int) -> Grid:
    """Only the rows and columns in use, so that a cell far away costs nothing."""
    filled = dict(_filled_rows(rows))
    columns = np.array(sorted(set().union(*filled.values())), dtype=np.int64)
    check_cells(len(filled) * len(columns))
    cells = np.full((len(filled), len(columns)), "", dtype=object)
    for at, row in enumerate(filled.values()):
        cells[at, np.searchsorted(columns, list(row))] = np.array(list(row.values()), dtype=object)
    return Grid(cells, np.array(list(filled), dtype=np.int64), columns, epoch=epoch)
