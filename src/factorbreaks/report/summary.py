"""A result as plain text."""

import re
import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

from factorbreaks.methods.registry import METHODS
from factorbreaks.panel.checks import listed
from factorbreaks.report import wording
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

_WIDTH = 88


class _Text(str):
    """A string that a notebook or the prompt shows with its line breaks."""

    def __repr__(self) -> str:
        return str(self)


def summarize(result: Result) -> str:
    """See `Result.summary`."""
    method, breaks = METHODS[result.method], result.breaks
    credit = f"{method.authors}. {wording.departure(result)}"
    named = [
        f"{found.label} ({found.component}): {listed(found.series, 5)}"
        for found in breaks.itertuples()
        if found.series
    ]
    settings = ", ".join(f"{name}={value}" for name, value in wording.settings(result).items())
    break_table = wording.break_table(breaks, result.settings.get("draws"))
    return _joined(
        _wrapped([f"{result.method}: {method.finds}", credit, wording.data_line(result)]),
        _wrapped([wording.verdict(result), *wording.candidates(result)]),
        _section(f"Breaks. {wording.DATE_CONVENTION}", _table(break_table)),
        _section("Confidence intervals", _table(wording.interval_table(result))),
        _section("Series that changed most", _wrapped(named, "  ")),
        _section("Regimes", _table(wording.regime_table(result))),
        _section("Settings", _wrapped([settings], "  ")),
        _section("Warnings", _wrapped(result.warnings, "  - ")),
    )


def summarize_comparison(comparison: Comparison) -> str:
    """See `Comparison.summary`."""
    results = comparison.results
    verdicts = [f"{name}: {wording.verdict(result)}" for name, result in results.items()]
    draws = {name: result.settings.get("draws") for name, result in results.items()}
    return _joined(
        _wrapped(["All methods", wording.data_line(next(iter(results.values())))]),
        _wrapped(verdicts),
        _section(
            f"Breaks. {wording.DATE_CONVENTION}",
            _table(wording.break_table(comparison.breaks, draws)),
        ),
        _section("Warnings", _wrapped(comparison.warnings, "  - ")),
    )


def printable(text: str) -> str:
    """`text` without the control characters by which a series' name could steer a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _joined(*blocks: Sequence[str]) -> str:
    return _Text(printable("\n\n".join("\n".join(block) for block in blocks if block)))


def _section(title: str, lines: list[str]) -> list[str]:
    return [title, *lines] if lines else []


def _wrapped(paragraphs: Iterable[str], indent: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(
        _WIDTH, indent, " " * (len(indent) or 2), break_long_words=False, break_on_hyphens=False
    )
    return [line for paragraph in paragraphs for line in wrapper.wrap(paragraph)]


def _table(table: pd.DataFrame) -> list[str]:
    if table.empty:
        return []
    columns = []
    for name, cells in table.items():
        texts = [str(name), *cells]
        align = str.rjust if name in wording.NUMERIC_COLUMNS else str.ljust
        columns.append([align(text, max(map(len, texts))) for text in texts])
    return [("  " + "  ".join(row)).rstrip() for row in zip(*columns, strict=True)]
