"""The checked panel that every method works on."""

import os
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import check_names, check_values, level_warnings, numeric_values
from factorbreaks.panel.labels import oldest_first, row_labels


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

    @property
    def n_obs(self) -> int:
        return self.values.shape[0]

    @property
    def n_series(self) -> int:
        return self.values.shape[1]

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


def _indexed_by_date(frame: pd.DataFrame) -> pd.DataFrame:
    dated = [kind.kind == "M" or isinstance(kind, pd.PeriodDtype) for kind in frame.dtypes]
    if sum(dated) != 1 or frame.index.dtype.kind not in "iu":
        return frame
    index = pd.Index(frame.iloc[:, dated.index(True)])
    return frame.loc[:, np.logical_not(dated)].set_axis(index)
