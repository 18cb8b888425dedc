"""``python -m pipeline.claims`` rewrites each experiment's "In short" from the full ledger."""

import textwrap

import pandas as pd

from pipeline.catalog import EXPERIMENTS, ROOT, description, experiment_names
from pipeline.claims.papers import IN_SHORT, about
from pipeline.files import write_text


def committed_ledger(paper: str) -> pd.DataFrame:
    path = ROOT / "tables" / "full" / paper / "claims.csv"
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def current_readme(paper: str) -> str:
    summary = about(paper).summary
    if summary is None:
        return description(paper)
    text = textwrap.fill(summary(committed_ledger(paper)), 105, break_on_hyphens=False)
    return IN_SHORT.sub(lambda _: text, description(paper))


if __name__ == "__main__":
    for name in experiment_names():
        if (readme := current_readme(name)) != description(name):
            write_text(EXPERIMENTS / name / "README.md", readme)
