"""A table in its paper's layout, with the published value and ours in every cell."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.exhibits import Table
from pipeline.files import write_text
from pipeline.inputs import Provenance
from pipeline.layouts import Entry, Layout, Place, Words
from pipeline.render.tables import Grid, grid_latex, grid_markdown, to_csv
from pipeline.report.printed import parameters

Claim = Mapping[str, str]
Labels = tuple[str, ...]
SUFFIX = "_compared"
"""What the files' name adds to that of the exhibit with our values."""
MARKS = {
    "≠": "differs",
    "!": "a large gap, on substitute data",
    "?": "inconclusive",
    "°": "agrees, but we made a choice by looking at it",
}
_CSV_ROWS = {
    **{"paper": "theirs", "ours": "reproduced", "standard error": "se"},
    **{"verdict": "standing", "cause": "cause"},
}


@dataclass(frozen=True)
class Comparison:
    caption: str
    stubs: Sequence[str]
    columns: Sequence[Labels]
    blocks: Mapping[str, Mapping[Labels, Mapping[Labels, Claim]]]
    """The claims by block, row and column."""
    note: str
    provenance: Provenance

    @property
    def claims(self) -> list[Claim]:
        rows = (row for block in self.blocks.values() for row in block.values())
        return [claim for row in rows for claim in row.values()]

    @property
    def key(self) -> str:
        """What the marks that occur mean."""
        used = {mark(claim) for claim in self.claims}
        marks = [f"{sign} {meaning}" for sign, meaning in MARKS.items() if sign in used]
        judged = all(claim["verdict"] != "not comparable" for claim in self.claims)
        rest = "An unmarked value agrees." if judged else "Without the paper's data, no verdict."
        if any(claim["no_evidence"] == "tie" for claim in self.claims):
            rest += " A tie at 0 or 100% is counted apart, as no evidence."
        return f"Marks: {'; '.join(marks)}. {rest}" if marks else rest

    @property
    def footer(self) -> str:
        return f"{self.note} {self.provenance}".strip()

    def head(self, stubs: Sequence[str]) -> Grid:
        """The header alone, over these stubs."""
        depth = len(self.columns[0])
        header = [
            [name if level == depth - 1 else "" for name in stubs]
            + [column[level] for column in self.columns]
            for level in range(depth)
        ]
        return Grid(header, [], len(stubs), [False] * len(stubs) + [True] * len(self.columns))


def mark(claim: Claim) -> str:
    if claim["no_evidence"] == "fitted":
        return "°"
    return {"differs": "≠", "large gap": "!", "inconclusive": "?"}.get(claim["standing"], "")


def compare(
    layout: Layout, words: Words, claims: Iterable[Claim], caption: str, provenance: Provenance
) -> Comparison | None:
    """Lay out the numbers among one table's printed claims. None if it has none."""
    blocks: dict[str, dict[Labels, dict[Labels, Claim]]] = {}
    columns: dict[Labels, None] = {}
    for claim in claims:
        if place := _place(layout, words, claim):
            row = blocks.setdefault(place.block, {}).setdefault(place.row, {})
            if row.setdefault(place.column, claim) is not claim:
                raise ValueError(f"The layout {layout.name} puts two numbers at {place}.")
            columns[place.column] = None
    if not blocks:
        return None
    return Comparison(caption, layout.stubs, list(columns), blocks, layout.note, provenance)


def write_comparison(path: Path, comparison: Comparison) -> None:
    """As CSV, Markdown and LaTeX, whatever the suffix of `path`."""
    caption = f"{comparison.caption} The paper's values, with ours below them."
    grid, footer = _grid(comparison), f"{comparison.key} {comparison.footer}"
    write_text(path.with_suffix(".md"), grid_markdown(grid, caption, footer))
    write_text(path.with_suffix(".tex"), grid_latex(grid, caption, footer, narrow=True))
    write_text(path.with_suffix(".csv"), to_csv(_table(comparison), comparison.provenance))


def _place(layout: Layout, words: Words, claim: Claim) -> Place | None:
    if claim["kind"] == "statement":
        return None
    cell = {name: words.symbol(value) for name, value in parameters(claim["cell"]).items()}
    return layout.place(Entry(cell, claim["method_name"], claim["metric"]))


def _grid(comparison: Comparison) -> Grid:
    blocked = any(comparison.blocks)
    grid = comparison.head([*[""] * blocked, *comparison.stubs, ""])
    for block, rows in comparison.blocks.items():
        for number, (labels, row) in enumerate(rows.items()):
            stub = [*["" if number else block] * blocked, *labels]
            claims = [row.get(column) for column in comparison.columns]
            theirs = [claim["theirs"] if claim else "" for claim in claims]
            ours = [f"{mark(c)} {c['ours'] or '–'}".strip() if c else "" for c in claims]
            grid.body.extend([[*stub, "paper", *theirs], [*[""] * len(stub), "ours", *ours]])
    return grid


def _table(comparison: Comparison) -> Table:
    """For a program to read: numbers stay numbers, and the verdicts have rows of their own."""
    rows: dict[Labels, list[Any]] = {}
    for block, own in comparison.blocks.items():
        for labels, row in own.items():
            for name, field in _CSV_ROWS.items():
                entries = [row[c][field] if c in row else "" for c in comparison.columns]
                rows[(block, *labels, name)] = entries
    index = pd.MultiIndex.from_tuples(rows, names=["block", *comparison.stubs, "value"])
    frame = pd.DataFrame(list(rows.values()), index, pd.MultiIndex.from_tuples(comparison.columns))
    return Table(frame if any(comparison.blocks) else frame.droplevel("block"))
