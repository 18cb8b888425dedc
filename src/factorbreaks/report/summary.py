"""A result as plain text."""

from collections.abc import Sequence

import pandas as pd

from factorbreaks.methods.registry import METHODS
from factorbreaks.panel.checks import listed
from factorbreaks.report import sentences, tables
from factorbreaks.report.agreement import agreement
from factorbreaks.report.diagnosis import tables as diagnosis_tables
from factorbreaks.report.diagnosis.dates import TestedDate, is_diagnosis, tested_dates
from factorbreaks.report.diagnosis.opening import opening, other_warnings, series_sentence
from factorbreaks.report.events import DATE_CONVENTION, Event, events
from factorbreaks.report.preparation import preparation_steps
from factorbreaks.report.text_layout import TextLayout, document
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result


def summarize(result: Result, layout: TextLayout) -> str:
    if is_diagnosis(result):
        return _summarize_diagnosis(result, layout)
    found = events(result)
    doubts, notes = sentences.doubts_and_notes(result.warnings)
    named = [
        f"{each.label} ({each.kind}): {listed(each.series, 5)}" for each in found if each.series
    ]
    return document(
        layout.paragraphs([*_credit(result), sentences.data_line(result)]),
        layout.paragraphs([sentences.verdict(result), *sentences.candidates(result)]),
        layout.section("Warnings", layout.bullets(doubts)),
        _breaks(found, layout, with_method=False),
        layout.section("Confidence intervals", layout.table(tables.interval_table(result))),
        layout.section("Series that changed most", layout.paragraphs(named, "  ")),
        layout.section("Regimes", layout.table(tables.regime_table(result))),
        _settings(result, layout),
        layout.section("Notes", layout.bullets(notes)),
        _preparation(result, layout),
    )


def summarize_comparison(comparison: Comparison, layout: TextLayout) -> str:
    results = comparison.results
    any_result = next(iter(results.values()))
    verdicts = [f"{name}: {sentences.verdict(result)}" for name, result in results.items()]
    doubts, notes = sentences.doubts_and_notes(comparison.warnings)
    return document(
        layout.paragraphs(["All methods", sentences.data_line(any_result)]),
        layout.paragraphs(agreement(comparison)),
        layout.paragraphs(verdicts),
        layout.section("Warnings", layout.bullets(doubts)),
        _breaks(events(comparison), layout, with_method=True),
        layout.section("Notes", layout.bullets(notes)),
        _preparation(any_result, layout),
    )


def _summarize_diagnosis(result: Result, layout: TextLayout) -> str:
    found, dates = events(result), tested_dates(result)
    doubts, notes = sentences.doubts_and_notes(other_warnings(result))
    return document(
        *(layout.prose(paragraph) for paragraph in opening(result)),
        layout.section("Data", layout.paragraphs([sentences.data_line(result)], "  ")),
        layout.section("Warnings", layout.bullets(doubts)),
        layout.section(
            f"Breaks. {DATE_CONVENTION}" + (" Rank 1 is the largest." if len(found) > 1 else ""),
            layout.table(diagnosis_tables.break_table(found)),
            layout.paragraphs(tables.break_notes(found), "  "),
        ),
        _sizes(dates, result.settings.get("level"), layout),
        layout.section("Which series changed", *(_series(date, layout) for date in dates)),
        layout.section("Episodes set aside", layout.table(diagnosis_tables.episode_table(result))),
        layout.section("Regimes", layout.table(tables.regime_table(result))),
        layout.section("Method", layout.paragraphs(_credit(result), "  ")),
        _settings(result, layout),
        layout.section("Notes", layout.bullets(notes)),
        _preparation(result, layout),
    )


def _sizes(dates: Sequence[TestedDate], level: float | None, layout: TextLayout) -> list[str]:
    if not dates:
        return []
    header, *rows = diagnosis_tables.size_rows(dates)
    lines = layout.columns(pd.DataFrame(rows, columns=header)) or layout.bullets(
        f"{date.label}, {change.kind}: {change.short_size}{'*' if change.significant else ''} "
        f"({change.p_value})"
        for date in dates
        for change in date.changes
    )
    notes = layout.paragraphs(diagnosis_tables.size_notes(dates, level), "  ")
    return layout.section("What changed, and by how much", lines, notes)


def _series(date: TestedDate, layout: TextLayout) -> list[str]:
    lines = []
    for change in date.by_series:
        lines += layout.bullets([f"{date.label}: {series_sentence(change, 5)}"])
        if change is date.grouped:
            table = TextLayout(layout.width - 2).table(diagnosis_tables.group_table(date.groups))
            lines += [f"  {line}" for line in table]
    return lines


def _credit(result: Result) -> list[str]:
    if result.method not in METHODS:  # as in a result that a later release stored
        return [result.method]
    method = METHODS[result.method]
    authors = " ".join([f"{method.authors}.", *sentences.departures(result)])
    return [f"{result.method}: {method.finds}", authors]


def _breaks(found: Sequence[Event], layout: TextLayout, with_method: bool) -> list[str]:
    return layout.section(
        f"Breaks. {DATE_CONVENTION}",
        layout.table(tables.break_table(found, with_method)),
        layout.paragraphs(tables.break_notes(found), "  "),
    )


def _settings(result: Result, layout: TextLayout) -> list[str]:
    text = ", ".join(f"{name}={value}" for name, value in tables.settings(result).items())
    return layout.section("Settings", layout.paragraphs([text], "  "))


def _preparation(result: Result, layout: TextLayout) -> list[str]:
    steps = preparation_steps(result)
    rest = ['The report and tables["preparation"] have every series and date.']
    return layout.section(
        "What was done to the data",
        layout.bullets(step.in_brief for step in steps),
        layout.paragraphs(rest if any(step.is_abridged for step in steps) else [], "  "),
    )
