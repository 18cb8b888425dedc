"""What a method hands to `build_result`: records by position, which gain their dates there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.notices import Notice, doubts_first
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.factors.regimes import factor_spaces
from factorbreaks.inference.diagnostics import constant_stretches, outlying_stretches
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results import cautions
from factorbreaks.results.regimes import factor_tables, regime_table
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
    searched: tuple[int, int] | None = None
    """The first and the last position that the search could have given it."""
    marginal: bool = False
    """Whether its test is within the resampling's own error of the level."""

    @property
    def edge(self) -> str:
        """Which end of `searched` it lies at: "first", "last", "only" or none, ""."""
        first, last = self.searched or (None, None)
        if self.position == first:
            return "only" if first == last else "first"
        return "last" if self.position == last else ""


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
    marginal: bool = False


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
    flag_outliers: bool = True,
) -> Result:
    """Date a method's findings, and add the tables and warnings that every result has.

    `settings` holds the values in force, those chosen from the data included. Regimes lie between
    the breaks that are not idiosyncratic, and `factor_spaces` gives their factors: of the
    standardised series unless ``settings["standardize"]`` is false, and as many as
    `regime_factors` says, if given. Intervals are cut to the sample. A method that deals with
    outlying rows itself turns off `flag_outliers`.
    """
    values = standardized(panel.values) if settings.get("standardize", True) else panel.values
    splits = [found.position for found in breaks if found.component != "idiosyncratic"]
    with single_threaded_blas():
        spaces = factor_spaces(values, splits, regime_factors)
    regimes = regime_table(panel, spaces, counted=regime_factors is None)
    break_table, interval_table = _break_table(breaks, panel), _interval_table(intervals, panel)
    prepared = {} if panel.preparation.empty else {"preparation": panel.preparation.copy()}
    draws = settings.get("draws")
    notices = [
        *_about_rows(panel, values, flag_outliers),
        *cautions.at_edge(break_table, "trim" if "trim" in settings else "min_spacing"),
        *cautions.marginal(break_table, draws),
        *cautions.narrowly_missed(_narrow_misses(steps, breaks, panel), draws),
        *panel.warnings,
        *warnings,
        *cautions.wide_intervals(interval_table),
        *cautions.regimes_at_ceiling(regimes),
    ]
    return Result(
        method=method,
        n_obs=panel.n_obs,
        n_series=panel.n_series,
        settings=dict(settings),
        breaks=break_table,
        regimes=regimes,
        steps=_dated(_table(Step, steps), panel, position="label"),
        profiles=_profile_table(profiles),
        intervals=interval_table,
        tables={**(tables or {}), **factor_tables(panel, spaces), **prepared},
        warnings=doubts_first(notices),
        labels=panel.labels,
        panel=panel,
    )


def _about_rows(panel: Panel, values: Floats, flag_outliers: bool) -> list[Notice]:
    outlying = outlying_stretches(values - values.mean(axis=0)) if flag_outliers else []
    return [
        *cautions.constant_rows(constant_stretches(panel.values), panel.labels, panel.n_series),
        *cautions.outlying_rows(outlying, panel.labels),
    ]


def _narrow_misses(steps: Sequence[Step], breaks: Sequence[Break], panel: Panel) -> list[str]:
    """The candidates of marginal tests that failed, unless a later step split their rows anyway."""
    return [
        panel.labels[step.position - 1]
        for step in steps
        if step.marginal and not step.significant and step.position is not None
        if not any(
            found.component == step.component and step.start < found.position < step.end
            for found in breaks
        )
    ]


def _break_table(breaks: Sequence[Break], panel: Panel) -> pd.DataFrame:
    ordered = sorted(breaks, key=lambda found: (found.position, found.component))
    table = _table(Break, ordered)
    shared = _dated(table.loc[:, :"series"].copy(), panel, position="label")
    own = pd.DataFrame([dict(found.details) for found in ordered])
    edges = pd.Series([found.edge for found in ordered], dtype=str)
    marks = pd.DataFrame({"at_edge": edges != "", "edge": edges, "marginal": table["marginal"]})
    return pd.concat([shared, own, marks], axis=1)


def _profile_table(profiles: Sequence[Profile]) -> pd.DataFrame:
    rows = [
        (profile.name, profile.component, int(position), float(value), profile.threshold)
        for profile in profiles
        for position, value in zip(profile.positions, profile.values, strict=True)
    ]
    return pd.DataFrame(rows, columns=["name", "component", "position", "statistic", "threshold"])


def _table(kind: type, records: Sequence[Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column.name: _column([getattr(record, column.name) for record in records], column.type)
            for column in fields(kind)
        }
    )


def _column(values: list[Any], kind: object) -> Any:
    """An array where that will do, since a Series takes far longer to make."""
    if kind in (int, float, bool):
        return np.array(values, _COLUMN_TYPES[kind])
    return pd.Series(values, dtype=_COLUMN_TYPES.get(kind))


def _interval_table(intervals: Sequence[Interval], panel: Panel) -> pd.DataFrame:
    table = _table(Interval, intervals)
    lower, upper = (table[end].to_numpy().clip(1, panel.n_obs - 1) for end in ("lower", "upper"))
    table["lower"], table["upper"] = lower, upper
    table["covers_most"] = upper - lower + 1 > panel.n_obs / 2
    return _dated(table, panel, lower="lower_label", upper="upper_label")


def _dated(table: pd.DataFrame, panel: Panel, **label_columns: str) -> pd.DataFrame:
    """Put beside each named column of positions the date of the last observation before it."""
    for column, name in label_columns.items():
        labels = [None if pd.isna(at) else panel.labels[int(at) - 1] for at in table[column]]
        table.insert(table.columns.get_loc(column) + 1, name, labels)
    return table
