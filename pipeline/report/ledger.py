"""All papers' claims in one table."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from pipeline.claims import COLUMNS, about, judge_claims
from pipeline.plan import Plan


def read_ledger(plans: Iterable[Plan]) -> pd.DataFrame:
    """The claims of each paper as last judged. A paper that was not run still has its rows."""
    frames = [pd.DataFrame(columns=COLUMNS)]
    for plan in plans:
        path = plan.outputs(plan.claims)[0] if plan.claims else None
        if path and path.exists():
            frames.append(read_claims(path, plan.paper))
        elif plan.published.exists():
            published = pd.read_csv(plan.published, dtype=str)
            unjudged = judge_claims([about(plan.paper)], published)
            frames.append(unjudged.assign(paper=plan.paper, scale=plan.scale))
    return pd.concat(frames, ignore_index=True).fillna("").astype(str)


def read_claims(path: Path, paper: str) -> pd.DataFrame:
    """One paper's rows. Release 0.1.0 wrote them without roles and causes."""
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    if "role" not in rows:
        methods = [about(paper).method(key) for key in rows["method"]]
        rows = rows.reindex(columns=COLUMNS, fill_value="").assign(
            method_name=[method.name for method in methods],
            role=[method.role for method in methods],
            version=about(paper).version,
        )
        rows.loc[rows["verdict"] == "differs", "cause"] = "unexplained"
    return rows


def table_label(table: str) -> str:
    """The published files name a table by its number alone."""
    return f"Table {table}" if table[:1].isdigit() else table


def not_judged(plans: Iterable[Plan]) -> list[str]:
    """The papers whose claims have not been judged at this scale."""
    return [p.paper for p in plans if p.claims and not p.outputs(p.claims)[0].exists()]
