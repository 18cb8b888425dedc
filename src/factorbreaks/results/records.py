"""What a method hands to `build_result`: records by position, which gain their dates there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.factors.regimes import centred_by_regime, factors_by_regime, regime_bounds
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.result import Result

Component = Literal["common", "idiosyncratic", "mean"]

# Fixed, so that a table has the same types whether or not it has rows.
_COLUMN_TYPES: dict[object, str] = {
    int: "int64",
    int | None: "Int64",
    float: "float64",
    bool: "bool",
}


@dataclass(frozen=True)
class Break:
    """A break after `position` observations. Rank 1 is the first found in its component."""

    position: int
    component: Component
    rank: int
    statistic: float
    threshold: float = np.nan
    p_value: float = np.nan
    tested: bool = True
    series: tuple[str, ...] = ()
    """The series, or pairs of series, that the method holds responsible, strongest first."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Further columns of `Result.breaks` that only this method has."""


@dataclass(frozen=True)
class Step:
    """One test of the rows ``start:end``, with its best candidate, significant or not."""

    test: str
    component: Component
    start: int
    end: int
    position: int | None
    statistic: float
    threshold: float
    p_value: float
    significant: bool


@dataclass(frozen=True, eq=False)
class Profile:
    """A statistic at every candidate position of the whole sample; it peaks at a break."""

    name: str
    component: Component
    positions: Ints
    values: Floats
    threshold: float = np.nan


@dataclass(frozen=True)
class Interval:
    """A confidence interval for the break at `position`; both ends belong to it."""

    position: int
    confidence: float
    lower: int
    upper: int


def build_result(
    method: str,
    panel: Panel,
    settings: Mapping[str, Any],
    breaks: Sequence[Break],
    *,
    steps: Sequence[Step] = (),
    profiles: Sequence[Profile] = (),
    intervals: Sequence[Interval] = (),
    regime_factors: Sequence[int] | None = None,
    tables: Mapping[str, pd.DataFrame] | None = None,
    warnings: Sequence[str] = (),
) -> Result:
    """Date a method's findings.

    `settings` holds the values in force, those chosen from the data included. Regimes lie between
    the breaks that are not idiosyncratic; `regime_factors` defaults to IC₂ in each of them.
    Intervals are cut to the sample, and flagged with a warning where they cover over half of it.
    """
    splits = [found.position for found in breaks if found.component != "idiosyncratic"]
    if regime_factors is None:
        centred = centred_by_regime(standardized(panel.values), splits)
        regime_factors = factors_by_regime(centred, splits)
    regimes = pd.DataFrame(regime_bounds(splits, panel.n_obs), columns=["start", "end"])
    regimes["first_label"] = [panel.labels[start] for start in regimes["start"]]
    regimes["last_label"] = [panel.labels[end - 1] for end in regimes["end"]]
    regimes["n_factors"] = list(regime_factors)

    ordered = sorted(breaks, key=lambda found: (found.position, found.component))
    break_table = _dated(_table(Break, ordered).drop(columns="details"), panel, position="label")
    details = pd.DataFrame([dict(found.details) for found in ordered])
    profile_rows = [
        (profile.name, profile.component, int(position), float(value), profile.threshold)
        for profile in profiles
        for position, value in zip(profile.positions, profile.values, strict=True)
    ]
    profile_columns = ["name", "component", "position", "statistic", "threshold"]
    interval_table = _interval_table(intervals, panel)
    return Result(
        method=method,
        n_obs=panel.n_obs,
        n_series=panel.n_series,
        settings=dict(settings),
        breaks=pd.concat([break_table, details], axis=1),
        regimes=regimes,
        steps=_dated(_table(Step, steps), panel, position="label"),
        profiles=pd.DataFrame(profile_rows, columns=profile_columns),
        intervals=interval_table,
        tables=dict(tables or {}),
        warnings=(*panel.warnings, *warnings, *_interval_warnings(interval_table)),
        labels=panel.labels,
        panel=panel,
    )


def _table(kind: type, records: Sequence[Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column.name: pd.Series(
                [getattr(record, column.name) for record in records],
                dtype=_COLUMN_TYPES.get(column.type),
            )
            for column in fields(kind)
        }
    )


def _interval_table(intervals: Sequence[Interval], panel: Panel) -> pd.DataFrame:
    table = _table(Interval, intervals)
    for end in ("lower", "upper"):
        table[end] = table[end].clip(1, panel.n_obs - 1)
    table["covers_most"] = table["upper"] - table["lower"] + 1 > panel.n_obs / 2
    return _dated(table, panel, lower="lower_label", upper="upper_label")


def _interval_warnings(table: pd.DataFrame) -> list[str]:
    wide = table[table["covers_most"]].sort_values("confidence").drop_duplicates("position")
    return [
        f"The {100 * row.confidence:g}% interval, {row.lower_label} to {row.upper_label}, covers "
        "most of the sample: the data say little about the date, and there may be no break."
        for row in wide.itertuples()
    ]


def _dated(table: pd.DataFrame, panel: Panel, **label_columns: str) -> pd.DataFrame:
    """Put beside each named column of positions the date of the last observation before it."""
    for column, name in label_columns.items():
        labels = [None if pd.isna(at) else panel.labels[int(at) - 1] for at in table[column]]
        table.insert(table.columns.get_loc(column) + 1, name, labels)
    return table
