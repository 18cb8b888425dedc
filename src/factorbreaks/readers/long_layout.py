"""Tables with a row for each series and date."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import listed
from factorbreaks.readers.files import Grid
from factorbreaks.readers.layout import NO_TABLE, Layout, compact
from factorbreaks.readers.numbers import cell_text, cell_texts, is_number, name_text
from factorbreaks.readers.time_column import time_index


def long_layout(grid: Grid, long: Sequence[str], date_order: str | None = None) -> Layout:
    """Read a table with a row for each series and date; `long` names its id, date and value."""
    cells, lines = compact(grid.cells)
    wanted = [name.casefold() for name in long]
    tops = [[text.casefold() for text in cell_texts(row)] for row in cells[:100]]
    top = max(range(len(tops)), key=lambda row: (len({*wanted} & {*tops[row]}), all(tops[row])))
    for name in long:
        if name.casefold() not in tops[top]:
            raise InputError(
                f"There is no column {name!r}. Give --long ID,DATE,VALUE three of: "
                f"{listed(filter(None, cell_texts(cells[top])), 30)}."
            )
    records = cells[top + 1 :, [tops[top].index(name) for name in wanted]]
    ids, dates = (np.array(cell_texts(records[:, column]), dtype=object) for column in (0, 1))
    placed = (ids != "") & (dates != "")
    placed &= dates != cell_text(cells[top, tops[top].index(wanted[1])])  # a repeated header
    if not placed.any():
        raise InputError(NO_TABLE)
    notes, last = [], np.flatnonzero(placed)[-1]
    for row in (row for row in np.flatnonzero(~placed) if is_number(records[row, 2])):
        fault = f"Row {lines[top + 1 + row]} has a value but no {long[1] if ids[row] else long[0]}"
        if row < last:
            raise InputError(f"{fault}. Give it one, or remove the row.")
        notes.append(f"{fault}, and was left out.")
    rows, index = time_index(list(dates[placed]), date_order).factorize()
    columns, names = pd.factorize(ids[placed])
    repeated = pd.Index(rows * len(names) + columns).duplicated()
    if repeated.any():
        at = repeated.argmax()
        raise InputError(
            f"Dates are repeated: {names[columns[at]]} has several rows for {dates[placed][at]}. "
            "Keep one row for each series and date, and check the order in --long ID,DATE,VALUE."
        )
    wide = np.full((len(index), len(names)), "", dtype=object)
    wide[rows, columns] = records[placed, 2]
    return Layout(wide, index, list(map(name_text, names)), notes)
