"""All papers' claims in one table, and the scorecard that counts their verdicts."""

from collections.abc import Iterable
from typing import get_args

import pandas as pd
from scipy import special

from factorbreaks.montecarlo.agreement import LEVEL, Verdict
from pipeline.claims import COLUMNS, judge_claims
from pipeline.plan import Plan
from pipeline.render.tables import markdown_text

VERDICTS: tuple[str, ...] = get_args(Verdict)
BEYOND_CHANCE = 0.01
READING = (
    "A simulated number differs if the 95% interval for its distance from ours excludes zero, "
    "given both studies' Monte Carlo error and the paper's rounding. It is inconclusive if it does "
    "not differ but we ran under a quarter of the paper's replications; that is not agreement. "
    "Results on substitute data are not comparable. Chance alone makes up to 5% of the numbers "
    "differ; a table is beyond chance if its count would arise less than once in 100 times."
)


def read_ledger(plans: Iterable[Plan]) -> pd.DataFrame:
    """The claims of each paper as last judged. A paper that was not run still has its rows."""
    frames = [pd.DataFrame(columns=COLUMNS)]
    for plan in plans:
        path = plan.outputs(plan.claims)[0] if plan.claims else None
        if path and path.exists():
            frames.append(pd.read_csv(path, dtype=str, keep_default_na=False))
        elif plan.published.exists():
            unjudged = judge_claims([], pd.read_csv(plan.published, dtype=str))
            frames.append(unjudged.assign(paper=plan.paper, scale=plan.scale))
    return pd.concat(frames, ignore_index=True).fillna("").astype(str)


def scorecard(ledger: pd.DataFrame) -> pd.DataFrame:
    """One row for each table of each paper."""
    rows = []
    for (paper, table), claims in ledger.groupby(["paper", "table"], sort=False):
        counts = {verdict: int((claims["verdict"] == verdict).sum()) for verdict in VERDICTS}
        simulated = claims.query("kind == 'simulation' and verdict != 'not comparable'")
        judged = simulated[simulated["reproduced"] != ""]
        total, differing = len(judged), int((judged["verdict"] == "differs").sum())
        chance = special.bdtrc(differing - 1, total, LEVEL) if differing else 1.0
        rows.append(
            {"paper": paper, "table": table_label(table), "claims": len(claims), **counts}
            | {
                "share differing": f"{differing / total:.1%}" if total else "",
                "expected": f"≤ {LEVEL:.0%}" if total else "",
                "beyond chance": ("yes" if chance < BEYOND_CHANCE else "no") if total else "",
            }
        )
    shares = ["share differing", "expected", "beyond chance"]
    return pd.DataFrame(rows, columns=["paper", "table", "claims", *VERDICTS, *shares])


def table_label(table: str) -> str:
    """The published files name a table by its number alone."""
    return f"Table {table}" if table[:1].isdigit() else table


def not_judged(plans: Iterable[Plan]) -> list[str]:
    """The papers whose claims have not been judged at this scale."""
    return [p.paper for p in plans if p.claims and not p.outputs(p.claims)[0].exists()]


def scorecard_markdown(
    card: pd.DataFrame, titles: dict[str, str], scale: str, waiting: list[str]
) -> str:
    lines = [f"# Scorecard at the {scale} scale", "", READING]
    if waiting:
        names = markdown_text("; ".join(titles[paper] for paper in waiting))
        lines += ["", f"**Not yet run at this scale:** {names}."]
    for paper, tables in card.groupby("paper", sort=False):
        shown = tables.drop(columns="paper")
        lines += ["", f"## {markdown_text(titles[paper])}", ""]
        lines += [f"Choices, errata and differences: `experiments/{paper}/README.md`.", ""]
        lines += [
            "| " + " | ".join(shown.columns) + " |",
            "|:--" + "|--:" * (shown.shape[1] - 1) + "|",
        ]
        lines += [
            "| " + " | ".join(markdown_text(str(entry)) for entry in row) + " |"
            for row in shown.to_numpy()
        ]
    return "\n".join([*lines, ""])
