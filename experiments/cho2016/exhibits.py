"""The paper's Tables 2 to 5, and the evidence for two of their errata. Table 1 is theory."""

from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.cho2016 import summaries
from experiments.cho2016.claims import STUDIES, tabulated_claims
from experiments.cho2016.designs import NULL, OTHER_NULL, OTHER_POWER, POWER, SEVERAL, SIZE
from experiments.cho2016.figures import figure1, figure2, figure3, figure4
from experiments.cho2016.summaries import COUNTS, METHODS, NOISE, PANEL, SIGNAL
from pipeline.claims import reading_exhibits
from pipeline.exhibits import Table, table
from pipeline.inputs import Inputs

__all__ = ["figure1", "figure2", "figure3", "figure4"]

LEGEND = (
    "DC 0, DC ½ and DC both: the double CUSUM with φ = 0, φ = ½ and combined. EH: Enikeeva and "
    "Harchaoui. SBS has the oracle threshold. ϱ stands for ϱ_h under N2."
)
POWER_METRICS = {
    "size_corrected_power": "power",
    "accuracy_pct": "accuracy (%)",
    "rand_index": "Rand index",
}
POWER_NOTE = (
    "Every test is size-corrected by the 95% quantile of its statistic in panels without a break. "
    "Accuracy (within log T of the break) and the Rand index are zero without a rejection. The "
    f"paper prints another index than it defines: see the table rand_indices. {LEGEND}"
)
SEGMENTATION_METRICS = {
    **{f"count_{k}_pct": ("breaks found (%)", k.replace("5plus", "≥ 5")) for k in COUNTS},
    **{f"accuracy_{r}_pct": ("accuracy (%)", f"η{'₁₂₃'[r - 1]}") for r in (1, 2, 3)},
}
NAMES = {"rho": "ϱ", "delta": "δ₁", "m": "m₁", "eta": "η₁"}
SERIES = {"log_n": "log n", "sqrt_n": "√n", "0.4n": "0.4n"}


@table("Table 2. Type I error at α = 0.05.", SIZE)
def table2(inputs: Inputs) -> Table:
    sizes = summaries.sizes(inputs.outcomes(SIZE))
    blocks = {f"T = {T}": _by_method(each, ["n", *NOISE]) for T, each in sizes.groupby("T")}
    panels = min(each.replications for each in sizes["estimate"])
    note = f"{LEGEND} Each size rests on {panels} panels. Any other count below is a reading's."
    return Table(pd.concat(blocks, axis="columns"), note=note)


@table("Table 3. One break under N1, n = 250 and T = 100.", POWER, NULL)
def table3(inputs: Inputs) -> Table:
    return _power_table(inputs, "N1")


@table("Table 4. One break under N2, n = 250 and T = 100.", POWER, NULL)
def table4(inputs: Inputs) -> Table:
    return _power_table(inputs, "N2")


@table("Table 5. Three breaks, n = 250 and T = 250, without post-processing.", SEVERAL)
def table5(inputs: Inputs) -> Table:
    frame = _segmentation_frame(summaries.segmentations(inputs.outcomes(SEVERAL)))
    return Table(frame, decimals=0, note=LEGEND)


@table("Section 5.1.2. Mean power at each n and T.", POWER, NULL, OTHER_POWER, OTHER_NULL)
def other_sizes(inputs: Inputs) -> Table:
    estimates = pd.concat(
        summaries.powers(inputs.outcomes(power), inputs.outcomes(null))
        for power, null in ((POWER, NULL), (OTHER_POWER, OTHER_NULL))
    ).query("metric == 'size_corrected_power'")
    means = estimates.groupby([*PANEL, "method"])["estimate"].agg(summaries.average)
    note = f"Size-corrected power, averaged over the 18 breaks of Tables 3 and 4. {LEGEND}"
    return Table(_by_method(means.reset_index(), PANEL), note=note)


READINGS = reading_exhibits(tabulated_claims, *STUDIES)


@table("Remark 3.4. The breaks of Table 5 that survive post-processing.", SEVERAL)
def post_processing(inputs: Inputs) -> Table:
    windows = {"as printed": "halfway", "not halved": "whole_way"}
    blocks = {
        label: _segmentation_frame(summaries.segmentations(inputs.outcomes(SEVERAL), column))
        for label, column in windows.items()
    }
    note = "A break is tested again within d_r of it: half the distance to its nearer neighbour."
    return Table(pd.concat(blocks, names=["d_r"]), decimals=0, note=note)


@table("The Rand index of Tables 3 and 4, averaged over the cells with one m₁.", POWER, NULL)
def rand_indices(inputs: Inputs) -> Table:
    ours = summaries.powers(inputs.outcomes(POWER), inputs.outcomes(NULL))
    printed = inputs.published.query("metric == 'rand_index'")
    keys = [printed["cell"].str.extract(f"{name}=([^;]+)")[0] for name in ("design", ";m")]
    columns = {"paper": printed.groupby([*keys, "method"])["value"].mean()}
    for label, metric in (("as defined", "rand_index"), ("1 − 2·misses/n", "misses_index")):
        groups = ours[ours["metric"] == metric].groupby(["noise", "m", "method"])
        columns[label] = groups["estimate"].agg(summaries.average)
    frame = pd.DataFrame(columns).dropna().rename(index=METHODS | SERIES)
    note = (
        "As defined: the share of series classified correctly. The paper's figures follow the last "
        "column, which counts a missed series twice and a wrongly named one not at all."
    )
    return Table(frame.rename_axis(["noise", "m₁", "method"]), note=note)


def _power_table(inputs: Inputs, noise: str) -> Table:
    outcomes = inputs.outcomes(POWER)
    estimates = summaries.powers(outcomes[outcomes["noise"] == noise], inputs.outcomes(NULL))
    estimates["m"] = pd.Categorical(estimates["m"].map(SERIES), list(SERIES.values()))
    blocks = {
        label: _by_method(estimates[estimates["metric"] == metric], ["rho", *SIGNAL])
        for metric, label in POWER_METRICS.items()
    }
    frame = pd.concat(blocks, axis="columns")
    last = pd.MultiIndex.from_tuples([("average", "", "", "")], names=frame.index.names)
    averages = [[summaries.average(frame[column]) for column in frame]]
    frame = pd.concat([frame, pd.DataFrame(averages, last, frame.columns)])
    return Table(frame, decimals={"accuracy (%)": 0}, note=POWER_NOTE)


def _segmentation_frame(estimates: pd.DataFrame) -> pd.DataFrame:
    frame = _pivot(estimates, [*NOISE, "method"], "metric", SEGMENTATION_METRICS)
    return frame.rename(index=METHODS).set_axis(pd.MultiIndex.from_tuples(frame), axis="columns")


def _by_method(estimates: pd.DataFrame, rows: Sequence[str]) -> pd.DataFrame:
    return _pivot(estimates, rows, "method", METHODS)


def _pivot(
    estimates: pd.DataFrame, rows: Sequence[str], column: str, labels: Mapping[str, object]
) -> pd.DataFrame:
    """Sorted `rows`, and a column for each of `labels` that occurs, in their order."""
    wide = estimates.pivot(index=list(rows), columns=column, values="estimate").sort_index()
    present = [name for name in labels if name in wide]
    index = pd.MultiIndex.from_tuples(
        [tuple(map(str, key)) for key in wide.index], names=[NAMES.get(r, r) for r in rows]
    )
    columns = pd.Index([labels[name] for name in present], tupleize_cols=False)
    return pd.DataFrame(wide[present].to_numpy(), index, columns)
