"""Why a row differs, and which agreements were fitted. An experiment proposes; the rules decide."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from pipeline.claims.counts import beyond_chance
from pipeline.claims.kinds import Finding, Number, Statement
from pipeline.claims.papers import anchor

CHANCE, DIFFERENCES = "Chance", "Differences"
"""The README's headings for simulated numbers, and other rows, that no `Explanation` covers."""
Result = Number | Finding | Statement


@dataclass(frozen=True)
class Rows:
    """Whole columns of some tables. It cannot name a cell, so none is picked for its verdict."""

    tables: Collection[str]
    methods: Collection[str] | None = None
    metric: str = ""
    """A pattern that the metric starts with; for a statement, "statement: " and then its text."""

    def of(self, ledger: pd.DataFrame) -> pd.Series:
        is_statement = ledger["kind"] == "statement"
        metrics = ledger["metric"].mask(is_statement, "statement: " + ledger["published"])
        chosen = ledger["table"].isin(self.tables) & metrics.str.match(self.metric)
        return chosen if self.methods is None else chosen & ledger["method"].isin(self.methods)


@dataclass(frozen=True)
class Fitted:
    """Results that we looked at to settle a choice, so that agreeing with them is no evidence."""

    heading: str
    """That of the README's paragraph on the choice."""
    rows: Rows
    cell: str = ""
    """A pattern that the cell contains."""


@dataclass(frozen=True)
class Explanation:
    """A proposed cause for the differences in some rows. Where its rule fails they are unexplained.

    A "reading" or an "erratum" comes with `results`: those rows, computed in that other way.
    "unexplained" only links the rows to a paragraph, and shows any `results` beside them.
    """

    cause: Literal["erratum", "reading", "unconfirmed source", "other data", "unexplained"]
    heading: str
    """That of its paragraph in the experiment's README."""
    rows: Rows
    reading: str = ""
    """A short name for the other computation."""
    results: Sequence[Result] = ()


def mark_fitted(ledger: pd.DataFrame, choices: Sequence[Fitted]) -> None:
    for choice in choices:
        rows = choice.rows.of(ledger) & ledger["cell"].fillna("").str.contains(choice.cell)
        rows &= (ledger["verdict"] == "agrees") & (ledger["no_evidence"] == "")
        ledger.loc[rows, ["no_evidence", "anchor"]] = ["fitted", anchor(choice.heading)]


def assign_causes(
    ledger: pd.DataFrame,
    explanations: Sequence[Explanation],
    judge: Callable[[Sequence[Result]], pd.DataFrame],
) -> None:
    """Give every differing row a cause: that of the first explanation to hold for it, if any.

    `judge` gives the ledger that other results would have, with the same index.
    """
    differs = ledger["verdict"] == "differs"
    ledger.loc[differs, ["cause", "anchor"]] = ["unexplained", anchor(DIFFERENCES)]
    covered = pd.Series(False, ledger.index)
    for explanation in explanations:
        rows = explanation.rows.of(ledger)
        other = judge(explanation.results)[rows] if explanation.results else None
        granted = holds(explanation, ledger[rows], other).reindex(ledger.index, fill_value=False)
        granted &= ledger["cause"] == "unexplained"
        shown = granted | (rows & ~covered)
        ledger.loc[granted, "cause"] = explanation.cause
        ledger.loc[shown & differs, "anchor"] = anchor(explanation.heading)
        if other is not None:
            values = other["reproduced"].dropna()
            values = values[shown[values.index]]
            ledger.loc[values.index, "reading"] = explanation.reading
            ledger.loc[values.index, "under_reading"] = values
        covered |= rows
    ledger.loc[differs & ~covered & (ledger["kind"] == "simulation"), "anchor"] = anchor(CHANCE)
    ledger.loc[differs & ~covered & _within_chance(ledger), "cause"] = "chance"


def holds(explanation: Explanation, rows: pd.DataFrame, other: pd.DataFrame | None) -> pd.Series:
    """Which of its `rows` an explanation may be the cause for; `other` is its reading's."""
    if explanation.cause == "unconfirmed source":
        return rows["role"] == "comparator"
    if explanation.cause == "other data":
        return rows["kind"] == "application"
    mended = pd.Series(False, rows.index)
    if other is not None and explanation.cause != "unexplained":
        for _, block in rows.groupby(["table", rows["kind"] == "simulation"]):
            if _restores(block, other.loc[block.index]):
                mended[block.index] = other.loc[block.index, "verdict"] == "agrees"
    return mended


def _restores(written: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether a reading brings one table's numbers back to chance, or spoils none of its findings.

    Fewer replications would let it pass more easily, so it needs as many as the verdicts had.
    """
    if written["kind"].iloc[0] != "simulation":
        return not ((written["verdict"] == "agrees") & (other["verdict"] != "agrees")).any()
    needed, run = (rows["replications"].astype(float).fillna(0) for rows in (written, other))
    fewer = (other["verdict"] == "differs").sum() < (written["verdict"] == "differs").sum()
    return bool(fewer and (run >= needed).all()) and not beyond_chance(other)


def _within_chance(rows: pd.DataFrame) -> pd.Series:
    """The numbers whose table is beyond chance neither for their role nor for their method.

    Every column counts, even one with a cause of its own, just as in the report's mark.
    """
    within = rows["kind"] == "simulation"
    for keys in (["table", "role"], ["table", "method"]):
        for _, block in rows[rows["kind"] == "simulation"].groupby(keys):
            if beyond_chance(block):
                within[block.index] = False
    return within
