"""Tables with a row a series and the dates across the top."""

import re

import numpy as np

from factorbreaks._core.arrays import Ints
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers.date_spellings import frequency
from factorbreaks.readers.grid import HEAD, NO_TABLE, Grid, opening
from factorbreaks.readers.numbers import (
    Cells,
    cell_text,
    cell_texts,
    is_figure,
    is_number,
    is_word,
    name_text,
)
from factorbreaks.readers.time_column import TimeColumn, time_across

# R and Stata allow no name to start with a digit: 1990 becomes X1990 or _1990, and so on.
_MANGLED = re.compile(
    r"(?:x|_|y|yr)((?:1[89]|20)\d\d)(?:[._]?([qm]\d\d?)|([._]\d\d(?:[._]\d\d)?))?(?:[._]+yr\w+)?[._]*",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"$|(source|note)s?:", re.IGNORECASE)


def has_dates_across(grid: Grid, time: TimeColumn | None) -> bool:
    """Whether the dates run across the top, although `time` may look like a column of them."""
    top = _row_of_dates(grid.cells)
    if top is None or top + 1 == len(grid.cells):
        return False
    header, below = _unmangled(grid.cells[top]), grid.cells[top + 1 : top + HEAD]
    across = time_across(header)
    assert across is not None
    labels = [at for at, cell in enumerate(header) if not across.accepts(cell)]
    has_names = any(is_word(cell) and not frequency(str(cell)) for cell in below[:, labels].flat)
    if time is None or time.kind == "count":
        # Years across the top could be the series' codes, unless the rows have names.
        as_written = time_across(grid.cells[top])
        return has_names or (as_written is not None and as_written.kind == "spelt")
    # Values may pass for dates, and dates that repeat, like those of an update, are not the rows'.
    dates = [cell for cell in below[:, time.column] if time.accepts(cell)]
    return has_names and (time.column not in labels or len(set(dates)) < len(dates))


def turned(grid: Grid) -> Grid:
    """The table with a row a date, without the titles above it and the notes below it."""
    top = _row_of_dates(grid.cells)
    if top is None:
        filled = (grid.cells != "").sum(axis=1)
        first = int(np.argmax(2 * filled > filled.max()))
        last = int(np.flatnonzero(filled >= min(2, filled.max()))[-1])
        grid = grid.only_rows(np.arange(first, last + 1))
        _check_widths(grid)
        return grid.turned()
    header = _unmangled(grid.cells[top])
    across = time_across(header)
    assert across is not None
    dated = np.flatnonzero(
        [across.accepts(cell) or bool(frequency(cell_text(cell))) for cell in header]
    )
    grid = _first_table(grid.only_rows(np.arange(top, len(grid.cells))), dated)
    grid = _without_empty_series(grid, dated)
    grid.cells[0] = header
    _check_widths(grid)
    _check_headed(grid, dated[0])
    # Labels on the right serve as well as those on the left.
    after = np.arange(dated[-1] + 1, len(header))
    labels = [at for at in after if header[at] and all(map(is_word, grid.cells[1:, at]))]
    order = [*labels, *(at for at in range(len(header)) if at not in labels)]
    return grid.only_columns(np.array(order)).turned()


def _row_of_dates(cells: Cells) -> int | None:
    """The first wide row, or one under wide rows of text, if it holds dates."""
    filled = (cells[: 2 * HEAD] != "").sum(axis=1)
    for top in np.flatnonzero(2 * filled > filled.max())[:HEAD]:
        if time_across(_unmangled(cells[top])):
            return int(top)
        if any(map(is_number, cells[top])):
            break
    return None


def _unmangled(header: Cells) -> Cells:
    def unmangled(cell: object) -> object:
        found = _MANGLED.fullmatch(cell) if isinstance(cell, str) else None
        return found[1] + re.sub("[._]", "-", found[2] or found[3] or "") if found else cell

    return np.array([unmangled(cell) for cell in header], dtype=object)


def _first_table(grid: Grid, dated: Ints) -> Grid:
    """Without repeats of the header, and without what follows another row of dates."""
    header, kept = grid.cells[0], [0]
    label = next((at for at in range(len(header)) if at not in dated), None)
    after_title = False
    for at, row in enumerate(grid.cells[1:], 1):
        is_repeat = row[dated[0]] == header[dated[0]] and (row[dated] == header[dated]).all()
        is_header = label is not None and row[label] == header[label] and time_across(row)
        if is_repeat and not after_title:
            continue
        if is_repeat or is_header:
            text = f"Only the first table was read: another starts at {grid.row_name(at)}."
            grid = grid.noting(Notice(text, "first-table"))
            break
        kept.append(at)
        after_title = np.sum(row != "") == 1
    return grid.only_rows(np.array(kept))


def _without_empty_series(grid: Grid, dated: Ints) -> Grid:
    """Rows with nothing under the dates are headings, notes, or series with no data."""
    values = grid.cells[:, dated]
    empty = ((values == "") | (values != values)).all(axis=1)
    if empty[1:].all():
        raise InputError(NO_TABLE)
    labels = {grid.row_name(at): _label(grid.cells[at]) for at in np.flatnonzero(empty).tolist()}
    if rows := [f"{row} {label!r}" for row, label in labels.items() if not _FOOTNOTE.match(label)]:
        text = f"Left out, as having no values: {listed(rows, 30)}."
        grid = grid.noting(Notice(text, "rows-left-out"))
    return grid.only_rows(~empty)


def _label(row: Cells) -> str:
    return name_text(next(filter(is_word, row), next(filter(None, cell_texts(row)), "")))


def _check_widths(grid: Grid) -> None:
    """In a text file, a row with a cell too many, or one too few between spaces, is out of step."""
    if grid.widths is None:
        return
    numeric = np.array([at == 0 or any(map(is_figure, row)) for at, row in enumerate(grid.cells)])
    rows = np.flatnonzero(numeric)
    widths = grid.widths[grid.rows[rows] - 1]
    if grid.separator == " ":
        wrong = widths != widths[0]
        cure = "Put names with spaces in quotes, and write NA where there is no value."
    else:
        wrong = widths > max(widths[0], widths[1:].min(initial=widths.max()))
        cure = "If a name or a number holds the separator, put it in quotes."
    if wrong.any():
        at = int(wrong.argmax())
        raise InputError(
            f"{opening(grid.row_name(rows[at]))} has {widths[at]} cells, and "
            f"{grid.row_name(0)} has {widths[0]}, so its values cannot be matched to dates. {cure}"
        )


def _check_headed(grid: Grid, first_date: int) -> None:
    """A number under no heading may have been pushed there from under a date."""
    for column in range(first_date, grid.cells.shape[1]):
        if cell_text(grid.cells[0, column]):
            continue
        for row in (at for at, cell in enumerate(grid.cells[:, column]) if is_number(cell)):
            raise InputError(
                f"{opening(grid.row_name(row))} has {cell_text(grid.cells[row, column])!r} in "
                f"{grid.column_name(column)}, which has no date. Give the column a date, or clear "
                "it. If a name or a number holds the separator, put it in quotes."
            )
