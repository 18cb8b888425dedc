"""The order of a DataFrame's rows, and the text that names each."""

import re

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import listed

# Dates whose alphabetical order is their order in time.
_SORTABLE_DATE = re.compile(r"\d{4}(Q[1-4]|-\d\d(-\d\d([ T]\d\d:\d\d(:\d\d)?)?)?)")


def oldest_first(frame: pd.DataFrame) -> pd.DataFrame:
    """Sort the rows by date and refuse a repeated date. Rows without dates keep their order."""
    index = frame.index
    if isinstance(index, pd.MultiIndex):
        raise InputError(
            "The rows have an index of several levels. A panel has one row a date: unstack() it, "
            "or use read_panel(frame.reset_index(), long=(id, date, value))."
        )
    if index.hasnans:
        row = int(np.flatnonzero(index.isna())[0]) + 1
        raise InputError(f"Row {row} has no date. Give it one, or remove the row.")
    if _counts_rows(index):
        return frame
    if not index.is_unique:
        repeated = row_labels(index[index.duplicated()].unique())
        raise InputError(
            f"Dates are repeated: {listed(repeated)}. Keep one row a date or, if the table has a "
            "row for each series and date, name its columns with --long ID,DATE,VALUE "
            "(in Python, read_panel(..., long=...))."
        )
    if index.is_monotonic_increasing or not _holds_dates(index):
        return frame
    return frame.sort_index()


def row_labels(index: pd.Index) -> tuple[str, ...]:
    """Each row's date as text, or its number from 1 where the index only counts rows."""
    if _counts_rows(index):
        return tuple(str(row + 1) for row in range(len(index)))
    if isinstance(index, pd.DatetimeIndex):
        index = index.tz_localize(None)
    return tuple(index.astype(str))


def _counts_rows(index: pd.Index) -> bool:
    """pandas numbers rows from 0, and filtering, sorting or joining frames keeps those numbers."""
    return index.dtype.kind in "iu" and not _holds_dates(index)


def _holds_dates(index: pd.Index) -> bool:
    if index.dtype.kind in "iu":  # years, or dates such as 198312
        return len(index) > 0 and index.min() >= 1000
    if index.inferred_type == "string":
        return all(_SORTABLE_DATE.fullmatch(label) for label in index)
    return index.inferred_type in ("datetime64", "datetime", "date", "period")
