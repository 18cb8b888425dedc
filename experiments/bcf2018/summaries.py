"""From outcomes to the numbers that both the exhibits and the claims use."""

from collections.abc import Sequence
from math import sqrt
from typing import Any

import numpy as np
import pandas as pd

from experiments.bcf2018.processes import true_breaks
from factorbreaks.montecarlo.metrics import mean, share

CELL = ["model", "n", "sigma", "share", "phi"]
PARTS = ("common", "idiosyncratic")
LEVEL = 0.05
NEAR = 20
"""A break counts as found if an estimate is this close; true dates are at least 50 apart."""


def twins(frame: pd.DataFrame, others: pd.DataFrame, but_for: str) -> pd.DataFrame:
    """The rows of `frame` whose cell is one of `others`, but for the named parameter."""
    return frame.merge(others[CELL].drop(columns=but_for).drop_duplicates())


def rejections(outcomes: pd.DataFrame) -> pd.DataFrame:
    """A row for each panel, and a column of 0 and 1 for each test, such as "DC common".

    "DC own" and "DC other" are the tests of the part that has the break, and of the other one.
    """
    return _with_own_and_other(by_test(outcomes, "rejected"))


def by_test(outcomes: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each panel, and each test's entry in `column`."""
    tests = outcomes["method"] + (" " + outcomes["part"]).replace(" panel", "")
    wide = outcomes.assign(test=tests).pivot(
        index=[*CELL, "replication"], columns="test", values=column
    )
    return wide.astype(float).rename_axis(columns=None).reset_index()


def size_corrected(statistics: pd.DataFrame, seed: int | None = None) -> pd.DataFrame:
    """`rejections` at each statistic's 95% quantile in panels with no break and the same n and φ.

    `statistics` is `by_test`'s. With a `seed` those panels are resampled, to show their error.
    """
    null = statistics.query("model == 'none'").groupby(["n", "phi"])
    if seed is not None:
        null = null.sample(frac=1, replace=True, random_state=seed).groupby(["n", "phi"])
    tests = list(statistics.columns.drop([*CELL, "replication"]))
    critical = statistics[["n", "phi"]].join(null[tests].quantile(1 - LEVEL), on=["n", "phi"])
    decided = statistics.copy()
    decided[tests] = (statistics[tests] > critical[tests]).astype(float)
    return _with_own_and_other(decided[critical[tests].notna().all(axis="columns")].copy())


def _with_own_and_other(wide: pd.DataFrame) -> pd.DataFrame:
    in_errors = wide["model"].isin(["S4", "S5"])
    for test in ("DC", "MAX", "AVG"):
        common, idiosyncratic = (wide[f"{test} {part}"] for part in PARTS)
        wide[f"{test} own"] = idiosyncratic.where(in_errors, common)
        wide[f"{test} other"] = common.where(in_errors, idiosyncratic)
    return wide


def power_table(outcomes: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The rejection rate of every test, with a row for each value of the parameters `by`."""
    groups = rejections(outcomes).groupby(list(by))
    columns = {
        (part, test): groups[f"{test} {part}"].apply(share)
        for part in PARTS
        for test in ("DC", "MAX", "AVG")
    }
    return _in_symbols(pd.DataFrame(columns | {("panel", "DC-NFA"): groups["DC-NFA"].apply(share)}))


def found_in(outcomes: pd.DataFrame, part: str) -> pd.Series:
    """The positions that each outcome puts in one part."""
    pairs = zip(outcomes["breaks"], outcomes["components"], strict=True)
    found = [[at for at, name in zip(*pair, strict=True) if name == part] for pair in pairs]
    return pd.Series(found, outcomes.index, dtype=object)


def true_dates(model: str, n_obs: int) -> list[int]:
    return sorted({date for dates in true_breaks(model, n_obs).values() for date in dates})


def detections(outcomes: pd.DataFrame, part: str, method: str) -> pd.DataFrame:
    """A row for each panel of one model: 0 or 1 for each true date, and the count of the rest."""
    chosen = outcomes[outcomes["method"] == method].set_index([*CELL, "replication"]).sort_index()
    dates = true_dates(outcomes["model"].iloc[0], outcomes["T"].iloc[0])
    rows = []
    for found in found_in(chosen, part):
        near = np.abs(np.subtract.outer(np.array(found, dtype=int), dates)) <= NEAR
        rows.append([*near.any(axis=0), (~near.any(axis=1)).sum()])
    return pd.DataFrame(rows, chosen.index, [*dates, "elsewhere"], dtype=float)


def detection_table(outcomes: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """How often each true date is found in each part, and the mean number of other breaks."""
    blocks = {}
    for part in PARTS:
        for method in ("estimated", "oracle"):
            found = detections(outcomes, part, method)
            blocks[part, method] = pd.DataFrame(
                {
                    (date if date == "elsewhere" else f"near {date}"): column.groupby(
                        list(by)
                    ).apply(mean if date == "elsewhere" else share)
                    for date, column in found.items()
                }
            )
    return _in_symbols(pd.concat(blocks, names=["part", "input"]))


def sigma_text(sigma: float) -> str:
    multiple = sigma / sqrt(2)
    return f"{multiple:g}√2".removeprefix("1") if round(4 * multiple, 6) % 1 == 0 else f"{sigma:g}"


def _in_symbols(frame: pd.DataFrame) -> pd.DataFrame:
    formats: dict[str, Any] = {"sigma": sigma_text, "phi": lambda phi: round(phi, 3)}
    for name in formats.keys() & set(frame.index.names):
        frame = frame.rename(index=formats[name], level=name)
    return frame.rename_axis(index={"sigma": "σ", "share": "ϱ", "phi": "φ"})
