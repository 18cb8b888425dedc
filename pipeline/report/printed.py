"""The ledger's rows as the report prints them: in the paper's words, and at its precision."""

import hashlib

import pandas as pd

from pipeline.catalog import defined_in
from pipeline.layouts import Words
from pipeline.report.ledger import table_label

_IDENTITY = ["paper", "table", "cell", "method", "metric", "published"]


def words_of(paper: str) -> Words:
    found: Words = defined_in(paper, "layouts", Words).get("words", Words())
    return found


def parameters(cell: str) -> dict[str, str]:
    """A cell's parameters by key. Text without a key is under "cell"."""
    parts = (part.rpartition("=") for part in cell.split(";") if part)
    return {name or "cell": value for name, _, value in parts}


def printed(claims: pd.DataFrame, words: Words) -> pd.DataFrame:
    """One paper's claims, with these columns more.

    `id` names the row in links, and outlasts a change of our result. `label`, `setting` and
    `measure` are its table, cell and metric in words, and `method_meaning` says what its method is.
    `theirs` and `ours` are the two values, and `other` is ours under another reading. `standing`
    is the verdict with "no evidence" and "large gap" told apart.
    """
    standing = claims["verdict"].mask(claims["no_evidence"] != "", "no evidence")
    measure = claims["metric"].map({key: words.metric(key) for key in set(claims["metric"])})
    return claims.assign(
        id=[_digest(row) for row in claims[_IDENTITY].to_numpy().tolist()],
        label=claims["table"].map(table_label),
        setting=[_setting(cell, words) for cell in claims["cell"]],
        measure=measure.mask(claims["kind"] == "statement", ""),
        method_meaning=[words.methods.get(key, "") for key in claims["method"]],
        theirs=_rounded(claims, "published"),
        ours=_rounded(claims, "reproduced"),
        other=_rounded(claims, "under_reading"),
        standing=standing.mask(claims["gap"] == "large", "large gap"),
    )


def _digest(identity: list[str]) -> str:
    return hashlib.sha256("\n".join(identity).encode()).hexdigest()[:10]


def _setting(cell: str, words: Words) -> str:
    return ", ".join(
        words.symbol(value)
        if name in ("cell", "design")
        else f"{words.symbol(name)} = {words.symbol(value)}"
        for name, value in parameters(cell).items()
    )


def _rounded(claims: pd.DataFrame, column: str) -> list[str]:
    # The ledger drops trailing zeros, so a column's precision is that of its longest entry.
    places = claims["published"].map(lambda text: len(text.partition(".")[2]))
    places = places.groupby([claims["kind"], claims["table"], claims["metric"]]).transform("max")
    return [
        f"{float(text):.{decimals}f}" if kind == "simulation" and text else text
        for text, decimals, kind in zip(claims[column], places, claims["kind"], strict=True)
    ]
