"""Building an exhibit and writing its files."""

import re
import textwrap
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pipeline.exhibits import Drawing, Exhibit, Table
from pipeline.files import atomic, write_text
from pipeline.inputs import Inputs, Provenance
from pipeline.plan import Plan
from pipeline.render.tables import to_csv, to_html, to_latex, to_markdown

OURS_ONLY = "These are our values only, not the paper's."
_CAPTION_POINTS = 7.5


def render(plan: Plan, exhibit: Exhibit) -> None:
    """Where real data is absent, the files say what is missing and how to get it."""
    inputs = Inputs(plan, exhibit.uses)
    paths = {path.suffix: path for path in plan.outputs(exhibit)}
    if exhibit.kind == "table":
        table = _notice(inputs.missing) if inputs.missing else exhibit.build(inputs)
    else:
        table = _render_figure(exhibit, inputs, [paths[".pdf"], paths[".png"]]).table
    if exhibit.kind != "figure":
        ours_only = bool(plan.claims) and not inputs.missing and not quotes_the_paper(table)
        write_table(paths[".csv"], table, exhibit.caption, inputs.provenance, ours_only)


def quotes_the_paper(table: Table) -> bool:
    """Whether a row or a column is labelled as the paper's."""
    labels = [*table.frame.index, *table.frame.columns]
    return any(re.search(r"\b(paper|published)\b", str(label), re.I) for label in labels)


def write_table(
    path: Path, table: Table, caption: str, provenance: Provenance, ours_only: bool = False
) -> None:
    """With `ours_only`, every format says that it holds none of the paper's values."""
    write_text(path.with_suffix(".csv"), to_csv(table, provenance, ours_only))
    if ours_only:
        table = replace(table, note=f"{OURS_ONLY} {table.note}".strip())
    write_text(path.with_suffix(".md"), to_markdown(table, caption, provenance))
    write_text(path.with_suffix(".tex"), to_latex(table, caption, provenance))
    write_text(path.with_suffix(".html"), to_html(table, provenance))


def _notice(text: str) -> Table:
    return Table(pd.DataFrame({"Not computed": [text]}))


def _render_figure(exhibit: Exhibit, inputs: Inputs, paths: list[Path]) -> Drawing:
    # Matplotlib takes half a second to load, which a table should not pay.
    import matplotlib
    from matplotlib.figure import Figure

    from factorbreaks.report.plots import STYLE

    with matplotlib.rc_context(STYLE):
        if inputs.missing:
            note = f"Not drawn. {inputs.missing}"
            drawing = Drawing(Figure(figsize=(6.5, 0.1)), note, _notice(inputs.missing))
        else:
            built = exhibit.build(inputs)
            drawing = built if isinstance(built, Drawing) else Drawing(built)
        figure = drawing.figure
        caption = " ".join(filter(None, [exhibit.caption, drawing.note, str(inputs.provenance)]))
        characters = int(figure.get_figwidth() * 72 / (0.54 * _CAPTION_POINTS))
        text = textwrap.fill(caption, characters, break_on_hyphens=False)
        figure.text(0.01, -0.01, text, va="top", size=_CAPTION_POINTS, parse_math=False)
        for path in paths:
            kind = path.suffix[1:]
            undated = {"CreationDate": None} if kind == "pdf" else {}
            with atomic(path) as scratch:
                figure.savefig(scratch, format=kind, dpi=170, bbox_inches="tight", metadata=undated)
    return drawing
