"""A result as plain text."""

from collections.abc import Sequence

from factorbreaks.methods.registry import METHODS
from factorbreaks.panel.checks import listed
from factorbreaks.report import sentences, tables
from factorbreaks.report.agreement import agreement
from factorbreaks.report.events import DATE_CONVENTION, Event, events
from factorbreaks.report.preparation import preparation_steps
from factorbreaks.report.text_layout import TextLayout, document
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result


def summarize(result: Result, layout: TextLayout) -> str:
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
