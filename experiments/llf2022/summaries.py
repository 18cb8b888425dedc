"""The paper's measures, from stored outcomes and results."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from experiments.llf2022.processes import N_OBS
from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo.metrics import Estimate, mean, rmse, share
from factorbreaks.results.result import Result

PARTS = {"common": "common", "idiosyncratic": "idio"}
"""Each component, with its prefix in published.csv."""


def counts(outcomes: pd.DataFrame, component: str) -> Floats:
    return np.array([list(found).count(component) for found in outcomes["components"]], float)


def distances(outcomes: pd.DataFrame, component: str) -> Floats:
    """From each true break (a column) to the nearest estimate; inf where there is none."""
    rows = []
    for row in outcomes.to_dict("records"):
        truth = _of(component, row["true_breaks"], row["true_components"])
        found = _of(component, row["breaks"], row["components"])
        rows.append(np.abs(truth[:, None] - found).min(axis=1, initial=np.inf))
    return np.array(rows)


def accuracy(distance: Floats, n_obs: int) -> Estimate:
    """ACU, equation (5.2)."""
    return share(distance <= np.log(n_obs)).percent()


def detection(outcomes: pd.DataFrame) -> dict[str, tuple[str, str, Estimate]]:
    """One row of Table 1 or 2: each metric of published.csv, with its component and heading."""
    metrics = {}
    for component, prefix in PARTS.items():
        found, missed = counts(outcomes, component), distances(outcomes, component)
        if missed.shape[1] == 2:
            events = {str(k): (str(k), found == k) for k in range(3)} | {"3plus": (">2", found > 2)}
        else:
            events = {"under3": ("<3", found < 3), "3": ("3", found == 3)}
            events["4plus"] = (">3", found > 3)
        for name, (heading, event) in events.items():
            metrics[f"{prefix}_count_{name}_pct"] = (component, heading, share(event).percent())
        for k, distance in enumerate(missed.T, 1):
            estimate = accuracy(distance, N_OBS)
            metrics[f"{prefix}_accuracy_{k}_pct"] = (component, f"ACU{'₁₂₃'[k - 1]}", estimate)
    return metrics


def calibrated_detection(
    outcomes: pd.DataFrame, component: str, n_obs: int
) -> tuple[Estimate, list[tuple[Estimate, Estimate]]]:
    """Table 3: the mean number of breaks, and the ACU and RMSE of each true one."""
    each = [
        (accuracy(distance, n_obs), rmse(distance[np.isfinite(distance)]))
        for distance in distances(outcomes, component).T
    ]
    return mean(counts(outcomes, component)), each


def dates_of(result: Result, component: str) -> list[str]:
    return result.breaks.loc[result.breaks["component"] == component, "label"].tolist()


def nearest(dates: Sequence[str], target: str) -> str:
    return min(dates, key=lambda date: days_between(date, target), default="none")


def days_between(first: str, second: str) -> int:
    return abs((pd.Timestamp(first) - pd.Timestamp(second)).days)


def _of(component: str, positions: Sequence[int], components: Sequence[str]) -> Floats:
    pairs = zip(positions, components, strict=True)
    return np.array([position for position, kind in pairs if kind == component], float)
