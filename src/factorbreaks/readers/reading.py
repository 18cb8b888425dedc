"""The general path from a grid to numbers: provider, layout, decimal mark and order in time."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorbreaks._core.notices import Notice
from factorbreaks.panel.labels import oldest_first
from factorbreaks.readers.body import find_body
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import HEAD, Grid
from factorbreaks.readers.layout import Layout, wide_layout
from factorbreaks.readers.long_layout import long_layout
from factorbreaks.readers.numbers import Cells, cell_text, decimal_mark, name_text, parse_numbers
from factorbreaks.readers.providers import tidied

_TOTAL = re.compile(r"(grand )?total|sum", re.IGNORECASE)


class Labels:
    """The names at the top and on the left of a grid, of series and of other things."""

    def __init__(self, cells: Cells) -> None:
        margins = (*cells[:HEAD].flat, *cells[:, :3].flat)
        self._texts = {cell for cell in margins if isinstance(cell, str)}

    def __contains__(self, name: str) -> bool:
        return any(name_text(text) == name for text in self._texts)


@dataclass(frozen=True, eq=False)
class Reading:
    """A file's table: oldest row first, untransformed, with its gaps and any text."""

    frame: pd.DataFrame
    notes: Sequence[Notice]
    codes: Mapping[str, int]
    labels: Labels


def general_reading(grid: Grid, choices: Choices) -> Reading:
    """Read any table, cell by cell."""
    labels = Labels(grid.cells)
    grid = tidied(grid.compact(), choices)
    if long := choices.long or grid.long:
        layout = long_layout(grid, long, choices)
    else:
        layout = wide_layout(find_body(grid, choices), choices)
    mark = choices.decimal or decimal_mark(layout.columns, grid.separator)
    return as_reading(layout, mark, {*grid.na, *choices.na}, labels, choices)


def as_reading(
    layout: Layout, mark: str, na: Collection[str], labels: Labels, choices: Choices
) -> Reading:
    """Read the cells as numbers with the decimal `mark`, and sort the rows."""
    columns = [parse_numbers(column, mark, na) for column in layout.columns]
    if any(column.dtype == object for column in columns):
        frame = pd.DataFrame(dict(enumerate(columns)))
    else:
        frame = pd.DataFrame(np.stack(columns).T, copy=False)
    frame.index, frame.columns = layout.index, pd.Index(layout.names)
    notes = (*layout.notes, *_total_notes(frame, choices))
    return Reading(_in_time_order(frame), notes, layout.codes, labels)


def _total_notes(frame: pd.DataFrame, choices: Choices) -> list[Notice]:
    """A last row or column of totals is read as a series, which would pass for a factor."""
    name = frame.columns[-1]
    if not _TOTAL.fullmatch(name) or choices.named or any(frame.dtypes == object):  # noqa: E721
        return []
    values = frame.to_numpy()
    with np.errstate(all="ignore"):
        gaps = np.abs(np.nansum(values[:, :-1], axis=1) - values[:, -1])
        is_sum = (gaps <= 1e-3 * np.nansum(np.abs(values), axis=1)).all()
    text = f"The series {name!r} is the sum of the others. Leave it out with --drop '{name}'."
    return [Notice(text, "total-as-series", doubt=True)] if is_sum else []


def _in_time_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Sort by date. A column that only counts time orders the rows too, and labels them."""
    if frame.index.dtype.kind in "iuf" and not isinstance(frame.index, pd.RangeIndex):
        frame = frame.sort_index()
        frame.index = pd.Index([cell_text(time) for time in frame.index + (frame.index[0] == 0)])
    elif isinstance(frame.index, pd.RangeIndex):
        frame.index = pd.Index([str(row + 1) for row in frame.index])
    return oldest_first(frame)
