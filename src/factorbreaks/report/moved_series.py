"""The series that changed most at each break. A description of the data, not a test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.report.formats import number
from factorbreaks.results.result import Result

_SHOWN = 8


@dataclass(frozen=True, eq=False)
class Change:
    """What moved at one break."""

    label: str
    component: str
    named: tuple[str, ...]
    """The series or pairs that the method names; if none, `table` has our own ranking."""
    table: pd.DataFrame

    @property
    def is_described(self) -> bool:
        """False where the method names no series and the result has lost its panel."""
        return bool(self.named) or not self.table.empty


def changes(result: Result) -> list[Change]:
    """For each break, some series' moments between it and its neighbours in the same component."""
    found = []
    for row in result.breaks.itertuples():
        table = pd.DataFrame()
        if result.panel is not None:
            others = result.breaks.loc[result.breaks["component"] == row.component, "position"]
            start = max(others[others < row.position], default=0)
            end = min(others[others > row.position], default=result.n_obs)
            spans = slice(start, row.position), slice(row.position, end)
            table = _moments(result.panel, spans, _columns(result.panel, spans, row.series))
        found.append(Change(row.label, row.component, tuple(row.series), table))
    return found


def covariance_change(before: Floats, after: Floats) -> Floats:
    """For each series, the root mean square change in its covariances with all series."""
    both = np.vstack([before - before.mean(axis=0), after - after.mean(axis=0)])
    weights = np.repeat([-1 / len(before), 1 / len(after)], [len(before), len(after)])
    weighted = weights[:, None] * both
    if both.shape[1] <= len(both):
        squares = ((both.T @ weighted) ** 2).sum(axis=0)
    else:  # the same sums without an N × N matrix
        squares = (weighted * (both @ both.T @ weighted)).sum(axis=0)
    return np.sqrt(np.maximum(squares, 0) / both.shape[1])


def _columns(panel: Panel, spans: tuple[slice, slice], named: tuple[str, ...]) -> list[int]:
    if named:
        return [panel.names.index(name) for name in named if name in panel.names][:_SHOWN]
    values = standardized(panel.values)
    change = covariance_change(values[spans[0]], values[spans[1]])
    return [int(column) for column in np.argsort(-change, kind="stable")[:_SHOWN]]


def _moments(panel: Panel, spans: tuple[slice, slice], columns: list[int]) -> pd.DataFrame:
    before, after = (panel.values[span, columns] for span in spans)
    return pd.DataFrame(
        {
            "series": [panel.names[column] for column in columns],
            "mean before": map(number, before.mean(axis=0)),
            "mean after": map(number, after.mean(axis=0)),
            "s.d. before": map(number, before.std(axis=0)),
            "s.d. after": map(number, after.std(axis=0)),
        }
    )
