"""The HTML report: one page, with its figures and styles inside it and no scripts."""

import base64
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from factorbreaks._core.version import VERSION
from factorbreaks.methods.registry import METHODS
from factorbreaks.report import formats, sentences, tables
from factorbreaks.report.agreement import agreement
from factorbreaks.report.diagnosis import tables as diagnosis_tables
from factorbreaks.report.diagnosis.dates import is_diagnosis, tested_dates
from factorbreaks.report.diagnosis.opening import opening, other_warnings, series_sentence
from factorbreaks.report.events import DATE_CONVENTION, events
from factorbreaks.report.moved_series import changes
from factorbreaks.report.plots import diagnostic, paper
from factorbreaks.report.plots.style import figure_bytes
from factorbreaks.report.preparation import preparation_steps
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

_INCHES = {"wide": 8.0, "narrow": 4.0}
_PHONE_LETTERS = 47


def result_page(result: Result) -> str:
    report = _method_report(result, with_panel=True)
    if is_diagnosis(result):
        return _render(
            "diagnosis.html",
            result,
            other_warnings(result),
            report=report,
            opening=opening(result),
            images=_images(partial(paper.draw_result, result=result)),
            episodes=diagnosis_tables.episode_table(result),
        )
    return _render("result.html", result, result.warnings, report=report)


def comparison_page(comparison: Comparison) -> str:
    results, found = comparison.results, events(comparison)
    return _render(
        "comparison.html",
        next(iter(results.values())),
        comparison.warnings,
        agreement=agreement(comparison),
        images=_images(partial(diagnostic.draw_comparison, comparison=comparison)),
        breaks=tables.break_table(found, with_method=True),
        break_notes=tables.break_notes(found),
        reports=[_method_report(result, with_panel=False) for result in results.values()],
    )


def _render(template: str, result: Result, warnings: Sequence[str], **content: Any) -> str:
    environment = Environment(
        loader=PackageLoader("factorbreaks.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["unbroken"] = _unbroken
    environment.tests["too_wide_for_a_phone"] = _too_wide_for_a_phone
    environment.globals |= {
        "convention": DATE_CONVENTION,
        "numeric": tables.NUMERIC_COLUMNS,
        "version": VERSION,
        "p_value_note": diagnosis_tables.P_VALUE_NOTE,
        "span": formats.span,
        "capitalized": formats.capitalized,
        "series_sentence": series_sentence,
        "series_table": diagnosis_tables.series_table,
    }
    doubts, notes = sentences.doubts_and_notes(warnings)
    return environment.get_template(template).render(
        data=sentences.data_line(result),
        doubts=doubts,
        notes=notes,
        preparation=preparation_steps(result),
        **content,
    )


def _unbroken(text: str) -> Markup:
    """Escape `text`, and keep a browser from breaking a line at a hyphen in a date or a flag."""
    whole = r"\d{4}(-\d\d)+|(?<!\S)--[a-z][a-z-]*|p-value"
    return Markup(re.sub(whole, r'<span class="whole">\g<0></span>', str(escape(text))))


def _too_wide_for_a_phone(table: pd.DataFrame) -> bool:
    """A heading may wrap between its words."""
    widths = (max(map(len, [*cells, *str(name).split()])) + 1 for name, cells in table.items())
    return sum(widths) > _PHONE_LETTERS


def _method_report(result: Result, with_panel: bool) -> dict[str, Any]:
    found, diagnosed = events(result), is_diagnosis(result)
    has_panel = with_panel and result.panel is not None
    return {
        "name": result.method,
        "method": METHODS.get(result.method),
        "departures": sentences.departures(result),
        "verdict": sentences.verdict(result),
        "candidates": [] if diagnosed else sentences.candidates(result),
        "has_panel": has_panel,
        "has_threshold": result.profiles["threshold"].notna().any(),
        "images": _images(partial(diagnostic.draw_result, result=result, with_panel=has_panel)),
        "dates": tested_dates(result) if diagnosed else None,
        "breaks": (diagnosis_tables if diagnosed else tables).break_table(found),
        "break_notes": tables.break_notes(found),
        "intervals": tables.interval_table(result),
        "regimes": tables.regime_table(result),
        "changes": [] if diagnosed else changes(result),
        "steps": tables.step_table(result),
        "settings": tables.settings(result),
    }


def _images(draw: Callable[..., None]) -> dict[str, str]:
    """A figure as data URIs, drawn once for a desk and once for a phone."""
    images = {}
    for name, inches in _INCHES.items():
        figure = Figure()
        draw(figure, width=inches)
        drawing = base64.b64encode(figure_bytes(figure, "svg")).decode()
        images[name] = f"data:image/svg+xml;base64,{drawing}"
    return images
