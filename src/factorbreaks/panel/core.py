"""The checked panel that every method works on."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from factorbreaks.arrays import Floats
from factorbreaks.errors import InputError


@dataclass(frozen=True, eq=False)
class Panel:
    """T observations of N series: finite, read-only, oldest first."""

    values: Floats
    labels: tuple[str, ...]
    """The date of each row, as text; "1", "2", … where the data has no dates."""
    names: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    """What reading and checking found. Every result repeats them."""

    @property
    def n_obs(self) -> int:
        return self.values.shape[0]

    @property
    def n_series(self) -> int:
        return self.values.shape[1]


PanelLike: TypeAlias = Panel | pd.DataFrame | ArrayLike


def as_panel(data: PanelLike) -> Panel:
    """Check and copy a DataFrame or a 2-D array whose rows are time."""
    if isinstance(data, Panel):
        return data
    frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(np.asarray(data))
    values = np.array(frame, dtype=np.float64, order="C")
    names = tuple(map(str, frame.columns))
    if not np.isfinite(values).all():
        raise InputError("The panel has missing or infinite values. Drop or fill them.")
    if (np.ptp(values, axis=0) == 0).any():
        raise InputError("The panel has constant series. Drop them.")
    values.flags.writeable = False
    if isinstance(frame.index, pd.RangeIndex):
        labels = tuple(str(row + 1) for row in range(len(frame)))
    else:
        labels = tuple(frame.index.astype(str))
    return Panel(values, labels, names)
