"""How well each method finds the true breaks, from the outcomes of any design."""

import json
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_integer
from factorbreaks.montecarlo.metrics import Estimate, mean, share

WITHIN = 5
TWIN = "broken"
"""Cells that differ only in this parameter are twins, and share a row."""


def summarize(outcomes: pd.DataFrame, *, within: int = WITHIN) -> pd.DataFrame:
    """The standard table of what `run_study` returns: one row for each cell and method.

    Cells that differ only in a parameter named ``broken`` share a row. Each measure but the last
    two is followed by its Monte Carlo standard error, and is NaN where it does not apply.

    ==============  ==========================================================================
    false alarms    % of the panels without a break in which any is reported
    power           % of the panels with a break in which any is reported
    count error     mean absolute error in the number of breaks, in the panels with a break
    located         % of the true breaks that have a reported one `within` so many observations
    Hausdorff       mean Hausdorff distance in observations, where both sets have a break
    attribution     % of the located breaks that are reported there in their true component
    seconds         median CPU time of one panel
    panels          replications that did not fail, with twins added up
    ==============  ==========================================================================

    A method whose outcomes say ``tested=False`` assumes a break, and is judged on location alone.
    """
    columns: dict[str, Any] = {}
    for name, column in performance(outcomes, within).items():
        if isinstance(column.iloc[0], Estimate):
            columns[name] = column.map(lambda estimate: estimate.value)
            columns[f"{name} (se)"] = column.map(lambda estimate: estimate.se)
        else:
            columns[name] = column
    return pd.DataFrame(columns)


def performance(outcomes: pd.DataFrame, within: int = WITHIN) -> pd.DataFrame:
    """`summarize` with `Estimate`s as entries. Rows keep the order of the grid and the methods."""
    check_integer("within", within, 0)
    outcomes = _completed(outcomes)
    names = dict.fromkeys(name for cell in outcomes["cell"].unique() for name in json.loads(cell))
    keys = [name for name in names if name != TWIN]
    if "design" in outcomes and "design" not in keys and outcomes["design"].nunique() > 1:
        keys.insert(0, "design")
    cells = outcomes.groupby(keys, sort=False, dropna=False) if keys else [((), outcomes)]
    rows = [
        (*cell, name, _measures(runs, within))
        for cell, in_cell in cells
        for name, runs in in_cell.groupby("method", sort=False)
    ]
    index = pd.MultiIndex.from_tuples([row[:-1] for row in rows], names=[*keys, "method"])
    return pd.DataFrame([row[-1] for row in rows], index=index)


def hausdorff(found: Sequence[int], true: Sequence[int]) -> float:
    """The furthest that a break of either set lies from the other set; neither may be empty."""
    gaps = np.abs(np.subtract.outer(found, true))
    return float(max(gaps.min(axis=0).max(), gaps.min(axis=1).max()))


def _completed(outcomes: pd.DataFrame) -> pd.DataFrame:
    if outcomes.empty:
        raise InputError("There are no outcomes. Give the design cells, estimators, replications.")
    failed = outcomes["error"].notna()
    if failed.any():
        first = outcomes[failed].iloc[0]
        message = f"{failed.sum()} replications failed, first in {first.method}: {first.error}"
        if failed.all():
            raise InputError(message)
        warnings.warn(f"{message}. They are left out.", stacklevel=4)
    kept = outcomes[~failed].reset_index(drop=True)
    kept = kept.assign(**{name: kept.get(name) for name in ("breaks", "components", "tested")})
    if len(faulty := kept[kept["breaks"].map(np.ndim) != 1]):
        raise InputError(
            f"Estimator {faulty['estimator'].iloc[0]!r} returns no list of breaks. Return "
            "{'breaks': [positions]}, with an empty list for none."
        )
    return kept


def _measures(runs: pd.DataFrame, within: int) -> dict[str, Any]:
    found, true = runs["breaks"].map(len), runs["true_breaks"].map(len)
    tested = ~runs["tested"].isin([False])
    distances, located, attributed = [], [], []
    for run in runs[true > 0].itertuples():
        near = np.abs(np.subtract.outer(run.breaks, run.true_breaks)) <= within
        hit = near.any(axis=0)
        located.append(hit.mean())
        if len(run.breaks):
            distances.append(hausdorff(run.breaks, run.true_breaks))
        if hit.any() and tested[run.Index] and np.ndim(run.components) == 1:
            same = np.equal.outer(run.components, run.true_components)
            attributed.append((near & same).any(axis=0)[hit].mean())
    return {
        "false alarms": share(found[tested & (true == 0)] > 0).percent(),
        "power": share(found[tested & (true > 0)] > 0).percent(),
        "count error": mean((found - true).abs()[tested & (true > 0)]),
        "located": mean(located).percent(),
        "Hausdorff": mean(distances),
        "attribution": mean(attributed).percent(),
        "seconds": float(runs["seconds"].median()),
        "panels": len(runs),
    }
