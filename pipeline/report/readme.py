"""``python -m pipeline.report.readme`` rewrites the README's generated tables."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pipeline.catalog import ROOT, experiment_names, is_one_file, title
from pipeline.exhibits import Exhibit
from pipeline.files import write_text
from pipeline.plan import Plan
from pipeline.render.tables import markdown_text
from pipeline.report.ledger import VERDICTS, scorecard


def with_generated_tables(readme: str) -> str:
    for name, lines in (("scorecard", _scorecard()), ("exhibits", _exhibits())):
        before, start, rest = readme.partition(f"<!-- {name} -->\n")
        _, end, after = rest.partition(f"<!-- end of {name} -->")
        readme = before + start + "".join(f"{line}\n" for line in lines) + end + after
    return readme


def main_text_exhibits() -> Iterator[tuple[Plan, Exhibit]]:
    """Those that the README lists and the repository holds at the full scale."""
    for plan in _plans():
        yield from ((plan, each) for each in plan.exhibits.values() if not each.supplement)


def _plans() -> list[Plan]:
    """A user's own design is no part of the README."""
    papers = (paper for paper in experiment_names() if not is_one_file(paper))
    return [Plan(paper, "full", Path("data")) for paper in papers]


def _scorecard() -> Iterator[str]:
    ledger = pd.read_csv(ROOT / "tables/full/claims.csv", dtype=str, keep_default_na=False)
    card = scorecard(ledger)
    yield f"| paper | {' | '.join(VERDICTS)} | differs beyond chance |"
    yield f"|---|{'--:|' * len(VERDICTS)}---|"
    for plan in (plan for plan in _plans() if plan.claims):
        own = card[card["paper"] == plan.paper]
        entries = [f"{own[verdict].sum():,}" for verdict in VERDICTS]
        entries.append(", ".join(own.loc[own["beyond chance"] == "yes", "table"]) or "no table")
        if not (ledger.loc[ledger["paper"] == plan.paper, "reproduced"] != "").any():
            entries = [*[""] * len(VERDICTS), "not yet run at this scale"]
        link = f"[{markdown_text(title(plan.paper))}](experiments/{plan.paper}/README.md)"
        yield f"| {link} | {' | '.join(entries)} |"


def _exhibits() -> Iterator[str]:
    yield from ("| paper | exhibit | command, which names the file |", "|---|---|---|")
    for plan, exhibit in main_text_exhibits():
        label = markdown_text(re.split(r"\.\s", exhibit.caption)[0].rstrip("."))
        command = f"snakemake -c all {plan.outputs(exhibit)[0].as_posix()}"
        yield f"| {plan.paper} | {label} | `{command}` |"


if __name__ == "__main__":
    path = ROOT / "README.md"
    write_text(path, with_generated_tables(path.read_text(encoding="utf-8")))
