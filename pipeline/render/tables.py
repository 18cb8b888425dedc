"""A `Table` as CSV, Markdown, LaTeX and HTML."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from html import escape
from itertools import groupby, zip_longest
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from factorbreaks.montecarlo.metrics import Estimate
from factorbreaks.report import exports
from factorbreaks.report.latex import Row, Span, definitions, latex_text, tabular
from pipeline.exhibits import Table
from pipeline.inputs import Provenance

HTML_CHARSET = '<meta charset="utf-8">'


@dataclass(frozen=True)
class Grid:
    """A table as text: header rows and body rows, whose first `stubs` entries label the row."""

    header: list[list[str]]
    body: list[list[str]]
    stubs: int
    numeric: list[bool]

    def spans(self, level: int) -> list[tuple[str, int]]:
        """The labels of one header row, each with the number of columns that it covers."""
        keys = list(zip(*self.header[: level + 1], strict=True))
        if level == len(self.header) - 1:
            return [(key[-1], 1) for key in keys]
        return [(key[-1], len(list(group))) for key, group in groupby(keys)]


def as_grid(table: Table) -> Grid:
    frame = table.frame
    stubs = _stub_names(frame)
    labels = [_levels(label) for label in frame.columns]
    depth = frame.columns.nlevels
    header = [
        [name if level == depth - 1 else "" for name in stubs]
        + [_label(label[level]) for label in labels]
        for level in range(depth)
    ]
    decimals = [_decimals(table, label) for label in labels]
    body: list[list[str]] = []
    above: tuple[Any, ...] = ()
    for key, row in zip(frame.index, frame.itertuples(index=False, name=None), strict=True):
        key = _levels(key)[: len(stubs)]
        # As in print, a row repeats no leading label of the row above.
        repeated = [key[: i + 1] == above[: i + 1] and i < len(key) - 1 for i in range(len(key))]
        stub = ["" if same else _label(part) for part, same in zip(key, repeated, strict=True)]
        entries = zip(row, decimals, strict=True)
        body.append(stub + [_entry(entry, places, table.show_errors) for entry, places in entries])
        above = key
    numeric = [
        any(isinstance(entry, Real | Estimate) and not pd.isna(entry) for entry in column)
        for _, column in frame.items()
    ]
    return Grid(header, body, len(stubs), [False] * len(stubs) + numeric)


def to_csv(table: Table, provenance: Provenance, ours_only: bool = False) -> str:
    """One header row, unrounded numbers, and the provenance in the last columns."""
    frame = table.frame
    columns: list[tuple[str, list[Any]]] = [
        (name, list(frame.index.get_level_values(level)))
        for level, name in enumerate(_stub_names(frame))
    ]
    for label, column in frame.items():
        name = _flat(_label(part) for part in _levels(label))
        columns.append((name, [e.value if isinstance(e, Estimate) else e for e in column]))
        if any(isinstance(entry, Estimate) for entry in column):
            columns.append((f"{name} (se)", [getattr(entry, "se", None) for entry in column]))
    taken = {name for name, _ in columns}
    about = asdict(provenance) | ({"values": "ours only"} if ours_only else {})
    for name, text in about.items():
        columns.append((f"run_{name}" if name in taken else name, [text] * len(frame)))
    flat = pd.DataFrame(
        {
            i: [exports.spreadsheet_text(e) for e in entries]
            for i, (_, entries) in enumerate(columns)
        }
    )
    names = [exports.spreadsheet_text(name) for name, _ in columns]
    return flat.to_csv(index=False, header=names, float_format="%.6g", lineterminator="\n")


def to_markdown(table: Table, caption: str, provenance: Provenance) -> str:
    return grid_markdown(as_grid(table), caption, _footer(table, provenance))


def to_latex(table: Table, caption: str, provenance: Provenance) -> str:
    return grid_latex(as_grid(table), caption, _footer(table, provenance))


def grid_markdown(grid: Grid, caption: str, footer: str) -> str:
    header = [_flat(labels) for labels in zip(*grid.header, strict=True)]
    lines = markdown_table([header, *grid.body], grid.numeric)
    return "\n".join([f"**{markdown_text(caption)}**", "", *lines, "", markdown_text(footer), ""])


def markdown_table(rows: Iterable[Iterable[str]], numeric: Iterable[bool]) -> list[str]:
    """The lines of a table of plain text, whose first row is its header."""
    header, *body = ("| " + " | ".join(map(markdown_text, row)) + " |" for row in rows)
    return [header, "|" + "|".join("--:" if right else ":--" for right in numeric) + "|", *body]


def grid_latex(grid: Grid, caption: str, footer: str, narrow: bool = False) -> str:
    """`narrow` wraps the columns' headings, and gives each block's heading a row of its own."""
    header: list[Row] = [
        [Span(label, width, ruled=bool(label)) for label, width in grid.spans(level)]
        for level in range(len(grid.header) - 1)
    ]
    header += _wrapped(grid.header[-1]) if narrow else grid.header[-1:]
    body: list[Row | None] = []
    for first, *others in grid.body:
        if body and grid.stubs > 1 and first:
            body.append(None)
        if narrow and first and not grid.header[-1][0]:
            body += [[Span(first, len(grid.numeric))], ["", *others]]
        else:
            body.append([first, *others])
    alignment = "".join("r" if right else "l" for right in grid.numeric)
    caption, footer = latex_text(caption), latex_text(footer)
    lines = [
        r"% Needs \usepackage{booktabs,adjustbox}",
        r"\begin{table}\centering",
        rf"\caption{{{caption}}}",
        r"\begin{adjustbox}{max width=\linewidth,max totalheight=0.8\textheight}",
        tabular(alignment, header, body).rstrip(),
        r"\end{adjustbox}",
        rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {footer}}}",
        r"\end{table}",
    ]
    return "\n".join([lines[0], *definitions(caption + footer), *lines[1:], ""])


def to_html(table: Table, provenance: Provenance) -> str:
    """A fragment for the report."""
    grid = as_grid(table)
    lines = [f'{HTML_CHARSET}<div class="scroll"><table class="exhibit"><thead>']
    for level in range(len(grid.header)):
        labels = (f'<th colspan="{width}">{escape(text)}</th>' for text, width in grid.spans(level))
        lines.append(f"<tr>{''.join(labels)}</tr>")
    lines.append("</thead><tbody>")
    openers = ['<td class="number">' if right else "<td>" for right in grid.numeric]
    for row in grid.body:
        entries = (f"{td}{escape(text)}</td>" for td, text in zip(openers, row, strict=True))
        lines.append(f"<tr>{''.join(entries)}</tr>")
    note = escape(_footer(table, provenance))
    return "\n".join([*lines, "</tbody></table></div>", f'<p class="note">{note}</p>', ""])


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]$~&])", r"\\\1", text).replace("\n", " ")


def _wrapped(headings: list[str]) -> list[list[str]]:
    """One row of headings as several, which end together."""
    columns = [textwrap.wrap(text, 8, break_long_words=False)[::-1] for text in headings]
    return [list(row) for row in zip_longest(*columns, fillvalue="")][::-1]


def _footer(table: Table, provenance: Provenance) -> str:
    return f"{table.note} {provenance}".strip()


def _stub_names(frame: pd.DataFrame) -> list[str]:
    names = frame.index.names
    return [str(name or "") for name in names] if any(n is not None for n in names) else []


def _levels(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _flat(labels: Any) -> str:
    return ", ".join(label for label in labels if label)


def _label(label: Any) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)


def _decimals(table: Table, label: tuple[Any, ...]) -> int:
    if not isinstance(table.decimals, Mapping):
        return table.decimals
    return next((table.decimals[key] for key in (label, *label) if key in table.decimals), 2)


def _entry(entry: Any, decimals: int, show_errors: bool) -> str:
    if isinstance(entry, Estimate):
        error = f" ({entry.se:.{decimals}f})" if show_errors and np.isfinite(entry.se) else ""
        return _entry(entry.value, decimals, False) + error
    if isinstance(entry, bool | np.bool_):
        return "yes" if entry else "no"
    if isinstance(entry, str | Integral):
        return str(entry)
    if isinstance(entry, list | tuple | np.ndarray):
        return ", ".join(map(str, entry))
    return "–" if pd.isna(entry) else f"{entry:.{decimals}f}".replace("-", "−")
