"""``python -m benchmarks.halves``: how often a sound table is marked as beyond chance.

One half of the archived panels of each cell is judged against the other, as docs/verdicts.md says.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.bkw2021.designs import SETUP1, SETUP3
from experiments.bkw2021.readings import RECONSTRUCTED
from experiments.bkw2021.summaries import as_numbers, by_cell, decision_rates, of_method
from factorbreaks.montecarlo import Design
from factorbreaks.montecarlo.metrics import share
from pipeline.claims import Number
from pipeline.claims.counts import beyond_chance
from pipeline.claims.judging import claim_key, judged
from pipeline.inputs import Inputs
from pipeline.plan import Plan

TABLES = {"2": SETUP1, "3": SETUP3}
KEY = ["table", "cell", "method", "metric"]


def printed_events(table: str, design: Design) -> pd.DataFrame:
    """A row for each number of the table, by its line, and a column of 0 and 1 for each panel."""
    inputs = Inputs(Plan("bkw2021", "full", Path("data")), [design])
    outcomes = of_method(inputs.outcomes(design), RECONSTRUCTED)
    printed = {claim_key(*row) for row in inputs.published[KEY].to_numpy()}
    numbers = [
        number
        for number in as_numbers(table, design.name, by_cell(outcomes, decision_rates))
        if claim_key(table, number.cell_text, number.method, number.metric) in printed
    ]
    return pd.DataFrame(
        [each.estimate.draws for each in numbers], [each.cell_text for each in numbers]
    )


def marks(events: pd.DataFrame, rng: np.random.Generator) -> tuple[bool, bool]:
    """The mark for one split, where repeats count once and where every number counts."""
    half = events.shape[1] // 2
    shuffled = events.to_numpy()[:, rng.permutation(events.shape[1])]
    counts = shuffled.reshape(-1, 2, half).sum(axis=2).astype(int).tolist()
    rows = pd.DataFrame([_ledger_row(ours, theirs, half) for ours, theirs in counts])
    once, every = (beyond_chance(rows.assign(cell=line)) for line in (events.index, rows.index))
    return once, every


@cache
def _ledger_row(ours: int, theirs: int, panels: int) -> dict[str, Any]:
    estimate = share(np.arange(panels) < ours).percent()
    printed = f"{100 * theirs / panels:.1f}"
    number = Number("", {}, "", "", estimate)
    return {"table": "", "no_evidence": ""} | judged(number, printed, panels, places=1)


def main(splits: int = 500) -> None:
    print("| their table | repeats count once | every number counts |\n|---|--:|--:|")
    for table, design in TABLES.items():
        events, rng = printed_events(table, design), np.random.default_rng(0)
        once, every = np.mean([marks(events, rng) for _ in range(splits)], axis=0)
        print(f"| Table {table} | {once:.1%} | {every:.1%} |", flush=True)


if __name__ == "__main__":
    main()
