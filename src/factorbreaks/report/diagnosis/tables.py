"""The tables of a diagnosis as text."""

from collections.abc import Sequence

import pandas as pd

from factorbreaks.report import formats
from factorbreaks.report.diagnosis.dates import Change, TestedDate
from factorbreaks.report.events import Event
from factorbreaks.report.tables import marked_date, text_table
from factorbreaks.results.result import Result

P_VALUE_NOTE = (
    "The p-value of a kind is for that kind alone. That of a break allows for every kind and date."
)
_SERIES_SIZES = {
    "loadings": ("share of variance moved", "{:.0%}"),
    "idiosyncratic": ("variance ratio", "{:.2f}"),
    "mean": ("shift in s.d.", "{:+.2f}"),
}


def break_table(found: Sequence[Event]) -> pd.DataFrame:
    name = next((event.interval.name for event in found if event.interval), "interval")
    return text_table(
        {
            "date": map(marked_date, found),
            "chief kind": (event.kind for event in found),
            "p-value": (event.p_value for event in found),
            "rank": (event.rank if len(found) > 1 else "" for event in found),
            name: (event.interval.dates if event.interval else "" for event in found),
        }
    )


def size_rows(dates: Sequence[TestedDate]) -> list[list[str]]:
    """A header, then two rows a date: the size of each kind, above its p-value."""
    rows = [["date", *(change.kind for change in dates[0].changes)]]
    for date in dates:
        sizes = (each.short_size + ("*" if each.significant else "") for each in date.changes)
        rows.append([marked_date(date.event) if date.event else date.label, *sizes])
        rows.append(["", *(f"({change.p_value})" for change in date.changes)])
    return rows


def size_notes(dates: Sequence[TestedDate], level: float | None) -> list[str]:
    """What the numbers of `size_rows` are."""
    kinds: dict[str, list[str]] = {}
    for change in dates[0].changes:
        kinds.setdefault(change.words.size_meaning, []).append(change.kind)
    meanings = (f"{formats.joined(names)}, {words}" for words, names in kinds.items() if words)
    at_level = f" at {formats.percent(level)}" if level else ""
    return [
        f"Sizes, with p-values in parentheses: for {'; for '.join(meanings)}. "
        f"A star marks those that are significant{at_level}. {P_VALUE_NOTE}"
    ]


def series_table(change: Change) -> pd.DataFrame:
    """The series that changed, clearest first."""
    heading, size_format = _SERIES_SIZES.get(change.kind, ("size", "{:.3g}"))
    changed = change.changed
    return text_table(
        {
            "series": changed["series"],
            heading: map(size_format.format, changed["size"]),
            "p-value": map(formats.p_value, changed["p_value"]),
        }
    )


def group_table(groups: pd.DataFrame) -> pd.DataFrame:
    return text_table(
        {
            "group": groups["group"],
            "changed": map("{} of {}".format, groups["n_changed"], groups["n_series"]),
            "share": map("{:.0%}".format, groups["share_changed"]),
        }
    )


def episode_table(result: Result) -> pd.DataFrame:
    episodes = result.tables.get("episodes")
    if episodes is None:
        return pd.DataFrame()
    return text_table(
        {
            "from": episodes["first_label"],
            "to": episodes["last_label"],
            "observations": episodes["end"] - episodes["start"],
            "size": map("×{:.1f}".format, episodes["size"]),
        }
    )
