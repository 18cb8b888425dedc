"""`diagnose` with all that it says about a break, and the measures that judge it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from factorbreaks import diagnose
from factorbreaks.montecarlo import Sample
from factorbreaks.montecarlo.metrics import Estimate, share
from factorbreaks.montecarlo.performance import WITHIN

CONFIDENCES = (90, 95, 99)


def diagnosis(sample: Sample, rng: Generator) -> dict[str, Any]:
    """`wrong` is −1 where the sample does not say which series change."""
    result = diagnose(sample.values)
    found, series = result.breaks["position"].tolist(), result.tables["series"]
    changed = series[series["changed"]]
    named = [set(changed.loc[changed["position"] == at, "series"].astype(int)) for at in found]
    truth = sample.extras.get("shifted")
    wrong = sum(map(len, named))
    for true, nearest in matches(found, sample.breaks) if truth else ():
        wrong -= len(named[nearest] & set(truth[true]))  # type: ignore[index]
    outcome = {
        "breaks": found,
        "components": result.breaks["component"].tolist(),
        "kinds": result.breaks["kind"].tolist(),
        "named": sum(map(len, named)),
        "wrong": wrong if truth or not sample.breaks else -1,
        "truly_changed": sum(map(len, truth or ())),
        "drift": any(getattr(warning, "code", "") == "drift" for warning in result.warnings),
    }
    for confidence in CONFIDENCES:
        rows = result.intervals[np.isclose(result.intervals["confidence"], confidence / 100)]
        rows = rows.sort_values("position")
        outcome |= {f"{end}{confidence}": rows[end].tolist() for end in ("lower", "upper")}
    return outcome


def matches(found: Sequence[int], true: Sequence[int]) -> list[tuple[int, int]]:
    """The indices of each true break and reported break that are each other's nearest."""
    if not len(found) or not len(true):
        return []
    gaps = np.abs(np.subtract.outer(true, found))
    nearest = gaps.argmin(axis=1)
    return [(i, int(j)) for i, j in enumerate(nearest) if gaps[:, j].argmin() == i]


def matched_breaks(runs: pd.DataFrame, kinds: Sequence[str]) -> pd.DataFrame:
    """A row for each true break that has a reported one, however far away."""
    rows = []
    for run in runs.to_dict("records"):
        for true, nearest in matches(run["breaks"], run["true_breaks"]):
            at = run["true_breaks"][true]
            row: dict[str | int, Any] = {
                "located": abs(run["breaks"][nearest] - at) <= WITHIN,
                "right kind": run["kinds"][nearest] == kinds[true],
                "width": run["upper90"][nearest] - run["lower90"][nearest] + 1,
            }
            for level in CONFIDENCES:
                row[level] = run[f"lower{level}"][nearest] <= at <= run[f"upper{level}"][nearest]
            rows.append(row)
    return pd.DataFrame(rows, columns=["located", "right kind", "width", *CONFIDENCES])


def of_breaks(matched: pd.DataFrame) -> dict[str, Estimate | float]:
    located = matched["located"].astype(bool)
    return {
        "right kind": share(matched.loc[located, "right kind"]).percent(),
        **{f"{level}% covers": share(matched[level]).percent() for level in CONFIDENCES},
        "90% width": float(matched["width"].median()),
    }


def of_series(runs: pd.DataFrame) -> dict[str, float]:
    """Over all the panels with a break, where it is known which series change."""
    known = runs[runs["wrong"] >= 0]
    named, wrong, changed = (known[name].sum() for name in ("named", "wrong", "truly_changed"))
    return {
        "series named": float(named) if len(known) else np.nan,
        "wrongly named": 100 * wrong / named if named else np.nan,
        "series found": 100 * (named - wrong) / changed if changed else np.nan,
    }
