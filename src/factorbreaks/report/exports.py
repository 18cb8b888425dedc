"""The table of breaks for a spreadsheet or a paper. Series' names stay text in both."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from factorbreaks._core.notices import as_notice
from factorbreaks.report import formats, tables
from factorbreaks.report.diagnosis.dates import is_diagnosis
from factorbreaks.report.diagnosis.exports import diagnosis_latex, kind_columns
from factorbreaks.report.events import DATE_CONVENTION, Event, events
from factorbreaks.report.latex import Span, tabular
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

_MOST_NAMES = 5


def spreadsheet_text(cell: Any) -> Any:
    """A cell with a leading apostrophe where a spreadsheet would otherwise compute it."""
    if isinstance(cell, tuple):
        # Where the list separator is a semicolon, each name may become a cell of its own.
        return "; ".join(spreadsheet_text(str(item)) for item in cell)
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-=+@]", cell) else cell


def breaks_csv(found: Result | Comparison) -> str:
    """The columns of ``breaks`` as they are, for programs; then those that a paper would print."""
    rows = events(found)
    table = found.breaks.assign(
        date_in_words=[event.date_in_full for event in rows],
        p_value_text=[event.p_value for event in rows],
        **_interval_columns(found, rows),
    )
    if isinstance(found, Result) and is_diagnosis(found):
        table = table.assign(**kind_columns(found))
    return str(table.map(spreadsheet_text).to_csv(index=False, lineterminator="\n"))


def breaks_latex(found: Result | Comparison) -> str:
    """A row a break, with notes that explain its marks and name its series."""
    if isinstance(found, Result) and is_diagnosis(found) and len(found.tables["changes"]):
        return diagnosis_latex(found)
    rows, several = events(found), isinstance(found, Comparison)
    table = tables.break_table(rows, several).drop(columns="rank", errors="ignore")
    if several:  # the methods' statistics cannot be compared
        table = table.drop(columns=["position", "statistic", "threshold"], errors="ignore")
    for name in dict.fromkeys(event.interval.name for event in rows if event.interval):
        table[name] = [
            event.interval.dates if event.interval and event.interval.name == name else ""
            for event in rows
        ]
    notes = [DATE_CONVENTION, *tables.break_notes(rows), *_named_series(rows, several)]
    return _latex(table, [*(notes if rows else []), *_narrow_misses(found)])


def _latex(table: pd.DataFrame, notes: Sequence[str]) -> str:
    alignment = "".join("r" if name in tables.NUMERIC_COLUMNS else "l" for name in table.columns)
    header = [name if name == "p-value" else formats.capitalized(name) for name in table.columns]
    body = table.to_numpy().tolist() or [[Span("No break was found.", table.shape[1])]]
    return tabular(alignment, [header], body, notes)


def _interval_columns(found: Result | Comparison, rows: Sequence[Event]) -> dict[str, list[Any]]:
    """The dates at which each interval begins and ends, as ``lower_95`` and ``upper_95``."""
    results = found.results if isinstance(found, Comparison) else {found.method: found}
    columns: dict[str, list[Any]] = {}
    for row, event in enumerate(rows):
        intervals = results[event.method].intervals
        for interval in intervals[intervals["position"] == event.position].itertuples():
            for end, label in {
                "lower": interval.lower_label,
                "upper": interval.upper_label,
            }.items():
                name = f"{end}_{100 * interval.confidence:g}"
                columns.setdefault(name, [None] * len(rows))[row] = label
    return columns


def _narrow_misses(found: Result | Comparison) -> list[str]:
    """A break that another seed may find has no row. The warning's advice is not for a paper."""
    notices = map(as_notice, found.warnings)
    return [f"{each.partition('. ')[0]}." for each in notices if each.code == "narrowly-missed"]


def _named_series(rows: Sequence[Event], with_method: bool) -> list[str]:
    lists = [
        f"{event.label} ({event.method if with_method else event.kind}): "
        f"{', '.join(event.series[:_MOST_NAMES])}."
        for event in rows
        if event.series
    ]
    return (
        [f"The series that changed most at {lists[0]}", *(f"At {each}" for each in lists[1:])]
        if lists
        else []
    )
