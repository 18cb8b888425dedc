"""The standard summary, its averages, and what only `diagnose` says about a break."""

import numpy as np
import pandas as pd

from experiments.shootout.designs import DIAGNOSE, SHOOTOUT, SHUFFLED
from experiments.shootout.detailed import matched_breaks, of_breaks, of_series
from experiments.shootout.scenarios import CORE, LONG, N_OBS, N_SERIES, SCENARIOS, STRESS, WIDE
from factorbreaks.methods.registry import METHODS
from factorbreaks.montecarlo.metrics import share
from factorbreaks.montecarlo.performance import performance
from pipeline.exhibits import Drawing, Table, figure, table
from pipeline.inputs import Inputs
from pipeline.summary import DECIMALS, NOTE, draw_summary

SIZES = (
    f"Panels have {N_SERIES} series ({SCENARIOS[WIDE].n_series} in '{WIDE}') and {N_OBS} "
    f"observations ({SCENARIOS[LONG].n_obs} in {LONG})."
)
REAL = "Real panels are shuffled in blocks of 6 months or 20 days."
GRADUAL = "gradual change"


@figure("The package's methods with their defaults, and the baselines.", SHOOTOUT, with_table=True)
def summary(inputs: Inputs) -> Drawing:
    outcomes = inputs.outcomes(SHOOTOUT)
    scores = performance(outcomes)
    remarks = [SIZES, baseline_wins(scores)]
    if "fmbqml" not in set(outcomes["method"]):
        full = inputs.scale == "full"
        reason = (
            "it is not installed (the shootout extra)" if full else "it runs at full scale only"
        )
        remarks.append(f"fmbqml is absent: {reason}.")
    return draw_summary(scores, " ".join(remarks))


@table("Real panels shuffled in time, without a break and with one put in.", SHUFFLED)
def shuffled(inputs: Inputs) -> Table:
    return Table(performance(inputs.outcomes(SHUFFLED)), DECIMALS, f"{NOTE} {REAL}")


@table("The shoot-out in brief.", SHOOTOUT, SHUFFLED)
def averages(inputs: Inputs) -> Table:
    outcomes = pd.concat([inputs.outcomes(each) for each in (SHOOTOUT, SHUFFLED)])
    scores = performance(outcomes.drop(columns="design")).map(float).reset_index()

    def mean(measure: str, scenarios: dict) -> pd.Series:
        return scores[scores["scenario"].isin(scenarios)].groupby("method")[measure].mean()

    rows = {
        "false alarms, core": mean("false alarms", CORE),
        "false alarms, stress": mean("false alarms", STRESS),
        "false alarms, worst": scores.groupby("method")["false alarms"].max(),
        "power, core": mean("power", CORE),
        "power, stress": mean("power", STRESS),
        "located, core": mean("located", CORE),
        "located, stress": mean("located", STRESS),
    }
    frame = pd.DataFrame(rows).reindex(scores["method"].unique()).T.rename_axis(index="%")
    note = (
        f"Means over the {len(CORE)} core scenarios and the {len(STRESS)} stress scenarios. The "
        "worst rate is over those and the shuffled real panels. fmbqml runs on the core alone, "
        f"less {LONG}. {REAL}"
    )
    return Table(frame.rename_axis(columns=None), 0, note)


@table("What diagnose says about the breaks that it reports.", SHOOTOUT, SHUFFLED)
def details(inputs: Inputs) -> Table:
    outcomes = pd.concat([inputs.outcomes(each) for each in (SHOOTOUT, SHUFFLED)])
    outcomes = outcomes[outcomes["method"] == DIAGNOSE.name]
    rows, matched = {}, {}
    for scenario, runs in outcomes.groupby("scenario", sort=False):
        kinds = SCENARIOS[scenario].kinds if scenario in SCENARIOS else ("loadings",)
        broken, free = runs[runs["broken"]], runs[~runs["broken"]]
        matched[scenario] = matched_breaks(broken, kinds)
        drift = {"false drift": share(free["drift"].astype(bool)).percent()}
        rows[scenario] = of_breaks(matched[scenario]) | of_series(_telling(broken)) | drift
    abrupt = outcomes[outcomes["scenario"].isin(SCENARIOS) & (outcomes["scenario"] != GRADUAL)]
    pooled = pd.concat([matched[name] for name in abrupt["scenario"].unique()])
    rows["all simulated abrupt breaks"] = (
        of_breaks(pooled)
        | of_series(_telling(abrupt[abrupt["broken"]]))
        | {"false drift": share(abrupt.loc[~abrupt["broken"], "drift"].astype(bool)).percent()}
    )
    note = (
        "Right kind: % of the located breaks. Covers: % of the true breaks with a reported one, "
        "near or far, whose interval holds them. Width: the median, in observations. Series are "
        "counted over all panels with a break, where some are known not to change: wrongly named "
        "is a % of those named, and found a % of those that change. False drift: % of the panels "
        f"without a break whose loadings are said to drift. {REAL}"
    )
    return Table(pd.DataFrame.from_dict(rows, orient="index").rename_axis("scenario"), 0, note)


def _telling(runs: pd.DataFrame) -> pd.DataFrame:
    """Where every series changes, none can be named wrongly."""
    n_series = [SCENARIOS[name].n_series if name in SCENARIOS else np.inf for name in runs.scenario]
    return runs[runs["truly_changed"] < runs["true_breaks"].map(len) * np.array(n_series)]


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
