"""The verdicts counted, for a paper's own method and for its comparators apart."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from pipeline.claims import CAUSES, tally
from pipeline.render.tables import markdown_table, markdown_text
from pipeline.report.glossary import COUNTS, GLOSSARY, ROLE_NAMES
from pipeline.report.ledger import table_label

Score = dict[str, Any]
HEADINGS = (
    *("agrees", "no evidence", "differs (unexplained)"),
    *("inconclusive", "not comparable (large gap)"),
)


def by_role(claims: pd.DataFrame) -> list[Score]:
    """The `tally` of each role that occurs, with its causes and its tables beyond chance."""
    scores = []
    for role in ROLE_NAMES:
        if len(rows := claims[claims["role"] == role]):
            tables = rows.groupby(rows["table"].map(table_label), sort=False)
            causes = rows["cause"].value_counts()
            scores.append(
                tally(rows)
                | {
                    "role": role,
                    "methods": [name for name in rows["method_name"].unique() if name],
                    "causes": {cause: int(causes[cause]) for cause in CAUSES if cause in causes},
                    "tables": [label for label, own in tables if tally(own)["beyond chance"]],
                }
            )
    return scores


def by_table(claims: pd.DataFrame) -> dict[str, list[Score]]:
    tables = claims.groupby(claims["table"].map(table_label), sort=False)
    return {str(label): by_role(rows) for label, rows in tables}


def count_texts(score: Score) -> list[str]:
    """The entries under `HEADINGS`."""
    parts = {"differs": score["unexplained"], "not comparable": score["large gaps"]}
    return [
        f"{score[key]:,}" + (f" ({parts[key]:,})" if key in parts and score[key] else "")
        for key in COUNTS
    ]


def tables_beyond_chance(score: Score) -> str:
    return "not tested" if not score["tested"] else ", ".join(score["tables"]) or "no table"


def scorecard_markdown(
    ledger: pd.DataFrame, titles: Mapping[str, str], scale: str, waiting: Sequence[str]
) -> str:
    lines = [f"# Scorecard at the {scale} scale", ""]
    lines += ["Each paper's claims by verdict. [The terms](#terms) are defined at the end."]
    if waiting:
        names = markdown_text("; ".join(titles[paper] for paper in waiting))
        lines += ["", f"**Not yet run at this scale:** {names}."]
    for paper, claims in ledger.groupby("paper", sort=False):
        lines += ["", f"## {markdown_text(titles[paper])}", ""]
        if version := claims["version"].iloc[0]:
            lines += [f"Checked against {markdown_text(version)}."]
        lines += [f"[Choices, errata and differences](../../experiments/{paper}/README.md).", ""]
        header = ["where", "claims on", *HEADINGS, "beyond chance", "causes"]
        right = [heading in HEADINGS for heading in header]
        lines += markdown_table([header, *_table_rows(claims)], right)
    lines += ["", "## Terms"]
    for heading, terms in GLOSSARY.items():
        lines += ["", f"### {heading}", ""]
        lines += [f"- **{term}.** {meaning}" for term, meaning in terms.items()]
    return "\n".join([*lines, ""])


def _table_rows(claims: pd.DataFrame) -> Iterable[list[str]]:
    for label, scores in by_table(claims).items():
        for score in scores:
            beyond = {True: "yes", False: "no", None: "not tested"}[score["beyond chance"]]
            causes = ", ".join(f"{cause} {count}" for cause, count in score["causes"].items())
            yield [label, ROLE_NAMES[score["role"]], *count_texts(score), beyond, causes]
