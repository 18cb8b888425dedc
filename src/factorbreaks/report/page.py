"""The HTML report: one page, with its figures and styles inside it and no scripts."""

import base64
import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from factorbreaks import __version__
from factorbreaks.methods.registry import METHODS
from factorbreaks.report import wording
from factorbreaks.report.changes import changes
from factorbreaks.report.plots import draw_comparison, draw_result, save_figure
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

_INCHES = {"wide": 8.0, "narrow": 4.0}


def result_page(result: Result) -> str:
    """See `Result.to_html`."""
    return _render("result.html", result, report=_method_report(result, with_panel=True))


def comparison_page(comparison: Comparison) -> str:
    """See `Comparison.to_html`."""
    results = comparison.results
    draws = {name: result.settings.get("draws") for name, result in results.items()}
    return _render(
        "comparison.html",
        next(iter(results.values())),
        images=_images(partial(draw_comparison, comparison=comparison)),
        breaks=wording.break_table(comparison.breaks, draws),
        warnings=comparison.warnings,
        reports=[_method_report(result, with_panel=False) for result in results.values()],
    )


def _render(template: str, result: Result, **content: Any) -> str:
    environment = Environment(
        loader=PackageLoader("factorbreaks.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["whole_dates"] = _whole_dates
    environment.globals |= {
        "convention": wording.DATE_CONVENTION,
        "numeric": wording.NUMERIC_COLUMNS,
        "version": __version__,
    }
    return environment.get_template(template).render(data=wording.data_line(result), **content)


def _whole_dates(text: str) -> Markup:
    """Escape `text`, and keep a browser from breaking a line at a date's hyphen."""
    return Markup(re.sub(r"\d{4}(-\d\d)+", r'<span class="date">\g<0></span>', str(escape(text))))


def _method_report(result: Result, with_panel: bool) -> dict[str, Any]:
    has_panel = with_panel and result.panel is not None
    return {
        "name": result.method,
        "method": METHODS[result.method],
        "departure": wording.departure(result),
        "verdict": wording.verdict(result),
        "candidates": wording.candidates(result),
        "warnings": result.warnings,
        "has_panel": has_panel,
        "has_threshold": result.profiles["threshold"].notna().any(),
        "images": _images(partial(draw_result, result=result, with_panel=has_panel)),
        "breaks": wording.break_table(result.breaks, result.settings.get("draws")),
        "intervals": wording.interval_table(result),
        "regimes": wording.regime_table(result),
        "changes": changes(result),
        "steps": wording.step_table(result),
        "settings": wording.settings(result),
    }


def _images(draw: Callable[..., None]) -> dict[str, str]:
    """A figure as data URIs, drawn once for a desk and once for a phone."""
    images = {}
    for name, inches in _INCHES.items():
        figure, drawing = Figure(), io.BytesIO()
        draw(figure, width=inches)
        save_figure(figure, drawing, "svg")
        images[name] = "data:image/svg+xml;base64," + base64.b64encode(drawing.getvalue()).decode()
    return images
