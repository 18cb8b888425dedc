"""The table of breaks for a spreadsheet or a paper. Series' names stay text in both."""

import re
from typing import Any

import pandas as pd

from factorbreaks.panel.checks import listed
from factorbreaks.report.wording import NUMERIC_COLUMNS, break_table

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ it would open an optional argument
    "×": r"$\times$",
}


def latex_text(text: str) -> str:
    """`text` as LaTeX that prints it."""
    return "".join(_LATEX.get(letter, letter) for letter in " ".join(text.split()))


def spreadsheet_text(cell: Any) -> Any:
    """A cell with a leading apostrophe where a spreadsheet would otherwise compute it."""
    if isinstance(cell, tuple):
        # Where the list separator is a semicolon, each name may become a cell of its own.
        return "; ".join(spreadsheet_text(str(item)) for item in cell)
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[-=+@]", cell) else cell


def breaks_csv(breaks: pd.DataFrame) -> str:
    """See `Result.to_csv`."""
    return str(breaks.map(spreadsheet_text).to_csv(index=False, lineterminator="\n"))


def breaks_latex(breaks: pd.DataFrame) -> str:
    """See `Result.to_latex`."""
    table = break_table(breaks)
    # A bootstrap's p-value of 0 only means "below 1/draws", and the table does not know draws.
    if "p-value" in table:
        table.loc[(breaks["p_value"] == 0).to_numpy(), "p-value"] = "0.000"
    if any(breaks["series"]):
        table["series"] = [listed(series, 2) for series in breaks["series"]]
    rows = [table.columns, *table.to_numpy()]
    head, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in rows)
    body = body or [rf"\multicolumn{{{table.shape[1]}}}{{l}}{{No break was found.}} \\"]
    alignment = "".join("r" if name in NUMERIC_COLUMNS else "l" for name in table.columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *body]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])
