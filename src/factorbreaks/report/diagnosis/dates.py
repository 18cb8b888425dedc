"""All that a result says of each date that it tested."""

from dataclasses import dataclass

import pandas as pd

from factorbreaks.report import formats
from factorbreaks.report.events import Event, events
from factorbreaks.results.result import Result


@dataclass(frozen=True)
class Kind:
    """The words for a kind of change."""

    noun: str
    of_a_series: str
    """What it is called in one series."""
    size_format: str
    size_meaning: str


KINDS = {
    "loadings": Kind(
        "the loadings",
        "loadings",
        "{:.1%}",
        "the further share of the variance that separate loadings explain",
    ),
    "factor variance": Kind(
        "the factors' variance", "", "×{:.2f}", "the variance after over that before"
    ),
    "idiosyncratic": Kind(
        "the idiosyncratic errors",
        "error variance",
        "×{:.2f}",
        "the variance after over that before",
    ),
    "mean": Kind("the means", "mean", "{:.2f} s.d.", "the shift in standard deviations"),
}


def kind_named(name: str) -> Kind:
    return KINDS.get(name, Kind(name, name, "{:.3g}", ""))


@dataclass(frozen=True, eq=False)
class Change:
    """One kind of change at one date, significant or not."""

    kind: str
    p_value: str
    significant: bool
    size: float
    size_in_words: str
    series: pd.DataFrame
    """The test of each series, clearest first. Empty for a kind that no single series has."""

    @property
    def words(self) -> Kind:
        return kind_named(self.kind)

    @property
    def short_size(self) -> str:
        return "" if pd.isna(self.size) else self.words.size_format.format(self.size)

    @property
    def changed(self) -> pd.DataFrame:
        return self.series[self.series["changed"]]


@dataclass(frozen=True, eq=False)
class TestedDate:
    position: int
    label: str
    event: Event | None
    """The break, or None at a named date that has none."""
    changes: list[Change]
    groups: pd.DataFrame

    @property
    def chief(self) -> Change | None:
        kind = self.event.kind if self.event else None
        return next((change for change in self.changes if change.kind == kind), None)

    @property
    def found(self) -> list[Change]:
        """The chief change of a break, then the others that are significant."""
        others = (each for each in self.changes if each.significant and each is not self.chief)
        return [self.chief, *others] if self.chief else []

    @property
    def by_series(self) -> list[Change]:
        """The changes found that each series was tested for."""
        return [change for change in self.found if len(change.series)]

    @property
    def grouped(self) -> Change | None:
        """The change that `groups` counts, if it is among those found."""
        if self.groups.empty:
            return None
        return next(
            (each for each in self.by_series if _of_kind(self.groups, each.kind).size), None
        )


def is_diagnosis(result: Result) -> bool:
    return {"changes", "series"} <= result.tables.keys()


def dates_were_named(result: Result) -> bool:
    return bool(result.settings.get("dates"))


def tested_dates(result: Result) -> list[TestedDate]:
    """In order of time."""
    found = {event.position: event for event in events(result)}
    series = result.tables.get("series_by_kind", result.tables["series"])
    groups = result.tables.get("groups", pd.DataFrame(columns=["position"]))
    dates = []
    for position, rows in result.tables["changes"].groupby("position"):
        tests = series[series["position"] == position].sort_values("p_value", kind="stable")
        changes = [
            Change(
                kind=row["kind"],
                p_value=formats.p_value(row["p_value"], result.settings.get("draws")),
                significant=row["significant"],
                size=row["size"],
                size_in_words=row["size_in_words"],
                series=_of_kind(tests, row["kind"]),
            )
            for row in rows.to_dict("records")
        ]
        own_groups = groups[groups["position"] == position]
        label = result.labels[position - 1]
        dates.append(TestedDate(position, label, found.get(position), changes, own_groups))
    return dates


def unchanged_dates(result: Result) -> list[Event]:
    """The named dates without a break, for a figure to mark."""
    if not is_diagnosis(result):
        return []
    positions = sorted({*result.tables["changes"]["position"]} - {*result.breaks["position"]})
    return [Event(result.method, at, result.labels[at - 1], "", "no break") for at in positions]


def _of_kind(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    return table[table["kind"] == kind]
