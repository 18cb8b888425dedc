"""A `Table` as CSV, Markdown, LaTeX and HTML."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from html import escape
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from factorbreaks.montecarlo.metrics import Estimate
from factorbreaks.report import exports
from pipeline.exhibits import Table
from pipeline.inputs import Provenance

HTML_CHARSET = '<meta charset="utf-8">'
_SYMBOLS = {
    **{"−": "$-$", "–": "--", "—": "---", "…": r"\dots{}", "′": "$'$", "’": "'", "½": "$1/2$"},
    **{"≤": r"$\le$", "≥": r"$\ge$", "≠": r"$\ne$", "≈": r"$\approx$"},
    **{"·": r"$\cdot$", "√": r"$\surd$", "∞": r"$\infty$", "±": r"$\pm$", "→": r"$\to$"},
    **{"ϱ": r"$\varrho$", "ℓ": r"$\ell$", "φ": r"$\varphi$", "ϕ": r"$\phi$", "λ": r"$\lambda$"},
    **{"Λ": r"$\Lambda$", "ε": r"$\varepsilon$", "ϵ": r"$\epsilon$", "∈": r"$\in$"},
    **{"⌊": r"$\lfloor$", "⌋": r"$\rfloor$", "⌈": r"$\lceil$", "⌉": r"$\rceil$"},
}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}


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
    grid = as_grid(table)
    rows = [[_flat(labels) for labels in zip(*grid.header, strict=True)], *grid.body]
    lines = ["| " + " | ".join(map(markdown_text, row)) + " |" for row in rows]
    lines.insert(1, "|" + "|".join("--:" if right else ":--" for right in grid.numeric) + "|")
    footer = markdown_text(f"{table.note} {provenance}".strip())
    return "\n".join([f"**{markdown_text(caption)}**", "", *lines, "", footer, ""])


def to_latex(table: Table, caption: str, provenance: Provenance) -> str:
    grid = as_grid(table)
    lines = []
    for level in range(len(grid.header)):
        entries, rules, column = [], [], 1
        for label, width in grid.spans(level):
            text = latex_text(label)
            entries.append(rf"\multicolumn{{{width}}}{{c}}{{{text}}}" if width > 1 else text)
            if label and level < len(grid.header) - 1:
                rules.append(rf"\cmidrule(lr){{{column}-{column + width - 1}}}")
            column += width
        lines.append(" & ".join(entries) + r" \\" + "".join(rules))
    lines.append(r"\midrule")
    for number, row in enumerate(grid.body):
        if number and grid.stubs > 1 and row[0]:
            lines.append(r"\addlinespace")
        lines.append(" & ".join(map(latex_text, row)) + r" \\")
    alignment = "".join("r" if right else "l" for right in grid.numeric)
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,adjustbox}",
            r"\begin{table}\centering",
            rf"\caption{{{latex_text(caption)}}}",
            r"\begin{adjustbox}{max width=\linewidth,max totalheight=0.8\textheight}",
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            *lines,
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{adjustbox}",
            rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize "
            rf"{latex_text(f'{table.note} {provenance}'.strip())}}}",
            r"\end{table}",
            "",
        ]
    )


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
    note = escape(f"{table.note} {provenance}".strip())
    return "\n".join([*lines, "</tbody></table></div>", f'<p class="note">{note}</p>', ""])


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]$~&])", r"\\\1", text).replace("\n", " ")


def latex_text(text: str) -> str:
    """Plain Unicode as LaTeX that pdflatex accepts."""
    pieces: list[str] = []
    for char in text:
        if char in _ACCENTS and pieces:
            pieces[-1] = rf"$\{_ACCENTS[char]}{{{pieces[-1].strip('$')}}}$"
        else:
            pieces.append(_latex_character(char))
    return "".join(pieces)


def _latex_character(char: str) -> str:
    if char in _SYMBOLS:
        return _SYMBOLS[char]
    name = unicodedata.name(char, "").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        letter = name[-1].lower()
        return f"$\\{letter.title() if 'CAPITAL' in name else letter}$"
    form = unicodedata.decomposition(char)
    if form.startswith(("<sub>", "<super>")):
        inner = latex_text(unicodedata.normalize("NFKC", char)).strip("$")
        return f"${'_' if form.startswith('<sub>') else '^'}{{{inner}}}$"
    return exports.latex_text(char) or " "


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
