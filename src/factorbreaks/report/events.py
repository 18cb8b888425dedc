"""Each break with all that an output says of it, whichever method and release gave the result."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from factorbreaks.report import formats
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

DATE_CONVENTION = "A break's date is that of the last observation before it."
MARGINAL = "another seed could reverse this decision"
BOUNDS = {"first": "at or before ", "last": "at or after ", "only": "at or near "}
_USUAL_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Range:
    """A confidence interval for a break's position."""

    confidence: float
    lower: int
    upper: int
    dates: str

    @property
    def name(self) -> str:
        return f"{formats.percent(self.confidence)} interval"


@dataclass(frozen=True, eq=False)
class Event:
    """A row of `Result.breaks`."""

    method: str
    position: int
    label: str
    component: str
    kind: str
    """What changed, where the method says so; else the component."""
    rank: int = 0
    statistic: float = math.nan
    threshold: float = math.nan
    p_value: str = ""
    tested: bool = True
    series: tuple[str, ...] = ()
    edge: str = ""
    """Which date of the range searched this is: "first", "last", "only", or "" for another."""
    range_ends_at_break: bool = False
    marginal: bool = False
    interval: Range | None = None
    """The one whose confidence is nearest to 95%."""

    @property
    def date(self) -> str:
        """The label, as a bound where the search could go no further."""
        return BOUNDS.get(self.edge, "") + self.label

    @property
    def edge_note(self) -> str:
        """As in "the last date searched"."""
        if not self.edge:
            return ""
        limits = {"first": " after the previous break", "last": " before the next break"}
        limit = limits.get(self.edge, "") if self.range_ends_at_break else ""
        return f"the {self.edge} date searched{limit}"

    @property
    def date_in_full(self) -> str:
        return f"{self.date}, {self.edge_note}" if self.edge else self.label


def events(found: Result | Comparison) -> list[Event]:
    """One for each row of ``found.breaks``, in its order."""
    if isinstance(found, Result):
        return [_event(found, found.method, row) for row in found.breaks.to_dict("records")]
    every = (
        _event(result, name, row)
        for name, result in found.results.items()
        for row in result.breaks.to_dict("records")
    )
    return sorted(every, key=lambda event: event.position)


def given(row: dict[str, Any], column: str, default: Any) -> Any:
    """A cell of a column that some methods, or earlier releases, do not have."""
    return default if pd.isna(row.get(column)) else row[column]


def interval_at(result: Result, position: int) -> Range | None:
    """The interval for a date whose confidence is nearest to 95%."""
    rows = result.intervals[result.intervals["position"] == position].itertuples()
    row = min(rows, key=lambda row: abs(row.confidence - _USUAL_CONFIDENCE), default=None)
    if row is None:
        return None
    return Range(
        row.confidence, row.lower, row.upper, formats.span(row.lower_label, row.upper_label)
    )


def _event(result: Result, method: str, row: dict[str, Any]) -> Event:
    position, edge = row["position"], given(row, "edge", "")
    # A method that tells kinds apart searches for all of them at once.
    together = (result.breaks["component"] == row["component"]) | ("kind" in row)
    peers = result.breaks.loc[together, "position"]
    return Event(
        method=method,
        position=position,
        label=row["label"],
        component=row["component"],
        kind=given(row, "kind", row["component"]),
        rank=row["rank"],
        statistic=row["statistic"],
        threshold=row["threshold"],
        p_value=formats.p_value(row["p_value"], result.settings.get("draws")),
        tested=row["tested"],
        series=tuple(row["series"]),
        edge=edge,
        range_ends_at_break=bool((peers > position if edge == "last" else peers < position).any()),
        marginal=given(row, "marginal", False),
        interval=interval_at(result, position),
    )
