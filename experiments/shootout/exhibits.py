"""The standard summary, with what a reader of the shoot-out must know besides."""

import pandas as pd

from experiments.shootout.designs import LONG, N_OBS, N_OBS_LONG, N_SERIES, SHOOTOUT
from factorbreaks.methods.registry import METHODS
from factorbreaks.montecarlo.metrics import share
from factorbreaks.montecarlo.performance import performance
from pipeline.exhibits import Drawing, figure
from pipeline.inputs import Inputs
from pipeline.summary import draw_summary

UNWARNED = "Unwarned, in the table: false alarms whose result carries no warning at all."
SIZES = f"Panels have {N_SERIES} series and {N_OBS} observations ({N_OBS_LONG} in {LONG})."
DRAWS = "draws = 0 is for least-squares, whose bootstrap does not move its date."


@figure("Five methods with their defaults, and the baselines.", SHOOTOUT, with_table=True)
def summary(inputs: Inputs) -> Drawing:
    outcomes = inputs.outcomes(SHOOTOUT)
    scores = performance(outcomes)
    remarks = [UNWARNED, SIZES, DRAWS, baseline_wins(scores)]
    if "fmbqml" not in set(outcomes["method"]):
        full = inputs.scale == "full"
        reason = (
            "it is not installed (the shootout extra)" if full else "it runs at full scale only"
        )
        remarks.append(f"fmbqml is absent: {reason}.")
    scores.insert(1, "unwarned", unwarned_alarms(outcomes))
    return draw_summary(scores, " ".join(remarks))


def unwarned_alarms(outcomes: pd.DataFrame) -> pd.Series:
    """The share of break-free panels with a reported break and no warning at all."""
    free = outcomes[~outcomes["broken"]]
    silent = free["breaks"].map(len).gt(0) & free["warnings"].map(len, "ignore").fillna(0).eq(0)
    return silent.groupby([free["scenario"], free["method"]]).apply(lambda s: share(s).percent())


def baseline_wins(scores: pd.DataFrame) -> str:
    """Where a baseline has more power, or locates more breaks, than each of ours that tests."""
    wins = []
    for scenario, rows in scores.groupby("scenario", sort=False):
        values = rows.droplevel("scenario").map(float).dropna(subset="power")
        ours = values[values.index.isin(METHODS)]
        for name, baseline in values.drop(ours.index).iterrows():
            if ahead := [m for m in ("power", "located") if baseline[m] > ours[m].max()]:
                alarms = f"{baseline['false alarms']:.0f}% false alarms"
                wins.append(f"{name} in {scenario} ({' and '.join(ahead)}, with {alarms})")
    return (
        "A baseline is ahead of all our tests in power or breaks located, whether or not by "
        f"chance: {'; '.join(wins) or 'nowhere'}."
    )
