"""From outcomes to the numbers that both the exhibits and the claims use."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from experiments.bkw2021.designs import REGIME_CRITERIA
from experiments.bkw2021.processes import SETUP2_FACTORS
from factorbreaks._core.arrays import Ints
from factorbreaks.montecarlo.metrics import Estimate, mean, share
from pipeline.claims import Number

CELL = ["N", "T", "rho", "alpha", "beta"]
NO_BREAK_TESTS = ("supF1", "supF2", "supF3", "udmax", "wdmax")
NEXT_BREAK_TESTS = ("F2|1", "F3|2")

Entries = Iterator[tuple[tuple[str, str], Estimate]]
"""A cell's numbers, each under the method and metric that published.csv gives it."""


def date_errors(outcomes: pd.DataFrame, column: str = "breaks") -> Ints:
    """k̃ − k₀, one row a replication and one column a break."""
    return np.stack(outcomes[column]) - np.stack(outcomes["true_breaks"])


def within_eight(outcomes: pd.DataFrame, column: str = "breaks") -> Estimate:
    """The share of all estimated dates inside (k₀ − 8, k₀ + 8), in percent."""
    return mean((np.abs(date_errors(outcomes, column)) < 8).mean(axis=1)).percent()


def factor_count_rates(cell: pd.DataFrame) -> Entries:
    for name in REGIME_CRITERIA:
        excess = np.stack(cell[name]) - SETUP2_FACTORS
        for regime, column in enumerate(excess.T, 1):
            yield (name, f"regime{regime}_under_pct"), share(column < 0).percent()
            yield (name, f"regime{regime}_over_pct"), share(column > 0).percent()


def decision_rates(cell: pd.DataFrame) -> Entries:
    for test in (*NO_BREAK_TESTS, *NEXT_BREAK_TESTS):
        yield (test, "reject_pct"), share(cell[test]).percent()
    for rule in ("L1", "L2"):
        for count in range(3):
            yield (rule, f"count_{count}_pct"), share(cell[rule] == count).percent()


def by_cell(outcomes: pd.DataFrame, entries: Callable[[pd.DataFrame], Entries]) -> pd.DataFrame:
    """A row of `Estimate`s for each cell, in the paper's order."""
    keys = [*CELL, "trim"] if "trim" in outcomes else CELL
    rows = {key: dict(entries(cell)) for key, cell in outcomes.groupby(keys)}
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(keys)
    return frame.sort_index(level=["beta", "alpha", "rho"])


def as_numbers(table: str, design: str, rates: pd.DataFrame) -> Iterator[Number]:
    """The entries of a `by_cell` frame, keyed as in published.csv."""
    for values, row in rates.iterrows():
        cell = {"design": design, **dict(zip(rates.index.names, values, strict=True))}
        for (method, metric), estimate in row.items():
            yield Number(table, cell, method, metric, estimate)


def of_method(outcomes: pd.DataFrame, method: str) -> pd.DataFrame:
    return outcomes[outcomes["method"] == method]


def rejecting(tests: pd.DataFrame, reading: str, trim: float) -> str:
    """The r̃ for which WDmax rejects in the application, as runs such as "3, 6-12"."""
    rows = of_method(tests, reading)
    counts = rows.loc[(rows["trim"] == trim) & rows["wdmax"], "n_factors"].to_numpy()
    runs = np.split(counts, np.flatnonzero(np.diff(counts) > 1) + 1) if len(counts) else []
    return ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else f"{r[0]}" for r in runs) or "none"
