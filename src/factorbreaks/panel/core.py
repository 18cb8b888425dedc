"""The checked panel that every method works on."""

import os
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factorbreaks._core.arrays import Bools, Floats
from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import (
    check_names,
    check_no_infinity,
    check_values,
    level_warnings,
    listed,
    numeric_values,
)
from factorbreaks.panel.labels import oldest_first, row_labels
from factorbreaks.panel.log import Log
from factorbreaks.panel.missing import choices, gaps_found


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """T observations of N series: finite, read-only, oldest first. `read_panel` makes one."""

    values: Floats
    labels: tuple[str, ...]
    """The date of each row, as text; "1", "2", … where the data has no dates."""
    names: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    """What reading and checking found. Every result repeats them."""
    source: str = ""
    """The name of the file or example that the data came from."""
    preparation: pd.DataFrame = field(default_factory=Log().table)
    """What was dropped, excluded, blanked, rescaled or filled, by series and date."""

    @property
    def n_obs(self) -> int:
        return self.values.shape[0]

    @property
    def n_series(self) -> int:
        return self.values.shape[1]

    @property
    def filled(self) -> Bools:
        """T × N: true where a value was filled in, and not observed."""
        rows = {label: row for row, label in enumerate(self.labels)}
        columns = {name: column for column, name in enumerate(self.names)}
        filled = np.zeros(self.values.shape, dtype=bool)
        for step, series, first, last, *_ in self.preparation.to_numpy():
            if step == "filled":
                filled[rows[first] : rows[last] + 1, columns[series]] = True
        return filled

    def to_frame(self) -> pd.DataFrame:
        """A copy of the values, with the labels as index and the names as columns."""
        return pd.DataFrame(self.values, list(self.labels), list(self.names), copy=True)

    def __repr__(self) -> str:
        span = f"{self.labels[0]} to {self.labels[-1]}"
        return f"<Panel: {self.n_obs} observations of {self.n_series} series, {span}>"


PanelLike: TypeAlias = Panel | pd.DataFrame | ArrayLike


def as_panel(data: PanelLike) -> Panel:
    """Check and copy a DataFrame or a 2-D array whose rows are time."""
    if isinstance(data, Panel):
        return data
    frame = oldest_first(as_frame(data))
    if len(frame) < 2 or frame.shape[1] < 1:
        raise InputError(
            f"The panel has too few observations: {len(frame)} row(s) of {frame.shape[1]} series. "
            "Rows must be dates, and columns series."
        )
    names, labels = series_names(frame), row_labels(frame.index)
    check_names(names)
    values = numeric_values(frame, names, labels)
    if np.isnan(values).any():
        check_no_infinity(values, names, labels)
        raise InputError(_missing_message(pd.DataFrame(values, list(labels), list(names))))
    check_values(values, names, labels)
    values.flags.writeable = False
    return Panel(values, labels, names, level_warnings(values, names))


def as_frame(data: PanelLike) -> pd.DataFrame:
    """`data` as a DataFrame, unchecked. A lone column of dates becomes the index."""
    if isinstance(data, Panel):
        return data.to_frame()
    if isinstance(data, str | os.PathLike):
        raise InputError(f"{str(data)!r} is not a panel. Read a file with read_panel(path) first.")
    if isinstance(data, pd.DataFrame | pd.Series):
        return _indexed_by_date(pd.DataFrame(data))
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(np.float64), np.nan)
    rule = "A panel is a DataFrame or a 2-D array, with a row a date and a column a series"
    try:
        array = np.asarray(data)
    except ValueError:
        raise InputError(f"{rule}; these rows differ in length.") from None
    if array.ndim not in (1, 2):
        found = f"{array.ndim} dimensions" if array.ndim else f"type {type(data).__name__}"
        raise InputError(f"{rule}; this has {found}.")
    return pd.DataFrame(array)


def series_names(frame: pd.DataFrame) -> tuple[str, ...]:
    """The columns' names as text; the levels of a MultiIndex are joined by spaces."""
    return tuple(
        " ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns
    )


def _missing_message(frame: pd.DataFrame) -> str:
    empty = frame.index[frame.isna().all(axis=1)]
    if empty.empty:
        return f"{gaps_found(frame)} {choices(frame)}"
    # Which empty rows can go depends on the calendar, which only read_panel knows.
    return (
        f"{gaps_found(frame)} No series has a value at {listed(empty, 5)}. Pass the data through "
        "read_panel(data) first: it drops empty rows at either end, and says what each choice of "
        "missing=... would keep of the rest."
    )


def _indexed_by_date(frame: pd.DataFrame) -> pd.DataFrame:
    dated = [kind.kind == "M" or isinstance(kind, pd.PeriodDtype) for kind in frame.dtypes]
    if sum(dated) != 1 or frame.index.dtype.kind not in "iu":
        return frame
    index = pd.Index(frame.iloc[:, dated.index(True)])
    return frame.loc[:, np.logical_not(dated)].set_axis(index)
