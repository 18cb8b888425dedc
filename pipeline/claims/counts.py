"""Counting the verdicts of some rows of the ledger."""

from typing import Any

import pandas as pd
from scipy import special

from factorbreaks.montecarlo.agreement import LEVEL

BEYOND_CHANCE = 0.01


def tally(rows: pd.DataFrame) -> dict[str, Any]:
    """The counts that the scorecard prints. "agrees" leaves out agreements that are no evidence."""
    verdict, apart = rows["verdict"], rows["no_evidence"].fillna("") != ""
    tested = _tested(rows)
    return {
        "claims": len(rows),
        "agrees": int(((verdict == "agrees") & ~apart).sum()),
        "no evidence": int(apart.sum()),
        **{v: int((verdict == v).sum()) for v in ("differs", "inconclusive", "not comparable")},
        "large gaps": int((rows["gap"] == "large").sum()),
        "unexplained": int((rows["cause"] == "unexplained").sum()),
        "tested": len(tested),
        "beyond chance": _too_many(tested) if len(tested) else None,
    }


def beyond_chance(rows: pd.DataFrame) -> bool:
    """Whether so many of the simulated numbers would differ less than once in 100 times."""
    return _too_many(_tested(rows))


def _too_many(tested: pd.DataFrame) -> bool:
    differing = int((tested["verdict"] == "differs").sum())
    return differing > 0 and bool(special.bdtrc(differing - 1, len(tested), LEVEL) < BEYOND_CHANCE)


def _tested(rows: pd.DataFrame) -> pd.DataFrame:
    """The simulated numbers that could each differ by chance.

    Ties hardly can, and would hide those that do. A comparison that one line of a table repeats,
    as with a share and its complement, counts once.
    """
    run = (rows["kind"] == "simulation") & (rows["reproduced"].fillna("") != "")
    kept = run & (rows["verdict"] != "not comparable") & (rows["no_evidence"] != "tie")
    rows = rows.loc[kept, ["table", "cell", "se", "verdict", "published", "reproduced"]]
    gap = (rows["published"].astype(float) - rows["reproduced"].astype(float)).abs().round(3)
    return rows[~rows[["table", "cell", "se", "verdict"]].assign(gap=gap).duplicated()]
