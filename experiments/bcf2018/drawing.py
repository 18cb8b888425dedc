"""The four kinds of figure."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.bcf2018.processes import true_breaks
from experiments.bcf2018.summaries import PARTS, found_in
from factorbreaks.montecarlo.metrics import share
from factorbreaks.report.plots import PALETTE
from factorbreaks.results.result import Result

LINES = {"DC": "o-", "MAX": "^--", "AVG": "x-.", "DC-NFA": "s:"}
SERIES = {
    "GS": "Goldman Sachs",
    "BAC": "Bank of America",
    "JPM": "JPMorgan Chase, in place of Goldman Sachs",
    "GDPC1": "Growth of real GDP",
    "INDPRO": "Growth of industrial production, in place of GDP",
    "CPIAUCSL": "Change in CPI inflation",
}


def power_curves(panels: pd.DataFrame, model: str) -> Figure:
    """Rejection rates against φ: a row for each part and a column for each ϱ, if it varies."""
    shares = sorted(panels["share"].unique(), reverse=True)
    several = len(shares) > 1
    drawn = Figure(figsize=(7.5, 4.4) if several else (6.5, 2.9))
    shape = (2, len(shares)) if several else (1, 2)
    axes = drawn.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    places = [(part, value) for part in PARTS for value in shares]
    for ax, (part, value) in zip(axes.flat, places, strict=True):
        groups = panels[panels["share"] == value].groupby("phi")
        steps = range(groups.ngroups)
        ax.axhline(0.05, color=PALETTE[-1], lw=0.8)
        for number, (test, line) in enumerate(LINES.items()):
            beside = np.add(steps, 0.09 * (number - 1.5))  # so that equal rates all show
            colour = PALETTE[number]
            rates = groups[test if test == "DC-NFA" else f"{test} {part}"].apply(share)
            errors = [rate.se for rate in rates] if test == "DC" else None
            ax.errorbar(
                beside, rates.map(float), errors, fmt=line, color=colour, elinewidth=0.6, label=test
            )
        ticks = [f"{phi:g}" if phi >= 1 else f"1/{1 / phi:g}" for phi in sorted(groups.groups)]
        ax.set_xticks(steps, ticks)
        title = part if model == "S2" else f"{part}, ϱ = {value:g}"
        ax.set(title=title, xlabel="φ", ylabel="Rejection rate", ylim=(-0.04, 1.04))
        ax.set_xmargin(0.1)
        ax.label_outer()
    drawn.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return drawn


def location_histograms(outcomes: pd.DataFrame, rows: str) -> Figure:
    """A row for each value of the parameter `rows`, and a column for each part and its oracle."""
    values = sorted(outcomes[rows].unique(), reverse=True)
    n_obs = int(outcomes["T"].iloc[0])
    truth = true_breaks(outcomes["model"].iloc[0], n_obs)
    drawn = Figure(figsize=(7.5, 0.9 + 1.25 * len(values)))
    axes = drawn.subplots(len(values), 4, sharex=True, sharey=True, squeeze=False)
    columns = [(part, method) for part in PARTS for method in ("estimated", "oracle")]
    for line, value in zip(axes, values, strict=True):
        for ax, (part, method) in zip(line, columns, strict=True):
            cell = outcomes[(outcomes[rows] == value) & (outcomes["method"] == method)]
            found = [at for positions in found_in(cell, part) for at in positions]
            for name, style in zip(PARTS, ("--", ":"), strict=True):
                ax.vlines(truth[name], 0, 1.05, color="#555555", ls=style, lw=0.7, zorder=0)
            counts, edges = np.histogram(found, np.arange(-5, n_obs + 6, 10))
            ax.stairs(counts / len(cell), edges, fill=True, color=PALETTE[PARTS.index(part)])
            ax.set(xlim=(0, n_obs), ylim=(0, 1.05))
            if value == values[0]:
                ax.set_title(part if method == "estimated" else f"{part}, oracle")
        line[0].set_ylabel(f"{'σ' if rows == 'sigma' else 'ϱ'} = {value:g}")
    drawn.supxlabel("Position, in bins of 10", size=9)
    drawn.supylabel("Share of replications", size=9)
    return drawn


def series_with_breaks(series: pd.DataFrame, result: Result, printed: Sequence[int]) -> Figure:
    """Each series, with our common breaks as lines and the paper's as marks above."""
    dates = _dates(result)
    ours = result.breaks.query("component == 'common'")["position"].to_numpy(dtype=int)
    drawn = Figure(figsize=(7.5, 4.4))
    axes = drawn.subplots(series.shape[1], sharex=True)
    for ax, (name, values) in zip(axes, series.items(), strict=True):
        across = ax.get_xaxis_transform()
        ax.plot(dates, 100 * values.to_numpy(), lw=0.4 if len(dates) > 1000 else 0.9)
        ax.vlines(dates[ours - 1], 0, 1, PALETTE[1], "--", "our breaks", lw=0.8, transform=across)
        marks = dates[np.array(printed) - 1]
        ax.plot(marks, [0.98] * len(marks), "vk", transform=across, label="the paper's")
        ax.set(title=SERIES[name], ylabel="Per cent", xlim=(dates[0], dates[-1]))
    drawn.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return drawn


def components_map(needed: pd.DataFrame, result: Result) -> Figure:
    """k_b(c) in colour, from a table with a row for each regime's start and a column for each c."""
    edges = _dates(result)[[*needed.index, result.n_obs - 1]]
    shares = needed.columns.to_numpy(dtype=float)
    drawn = Figure(figsize=(7.5, 3.2))
    ax = drawn.subplots()
    mesh = ax.pcolormesh(edges, [*(shares - 0.025), shares[-1] + 0.025], needed.T.to_numpy(float))
    ax.vlines(edges[1:-1], 0, 1, "white", lw=0.5, transform=ax.get_xaxis_transform())
    ax.set(ylabel="Share of variance, c", yticks=shares)
    drawn.colorbar(mesh, label="Components, $k_b(c)$", ticks=MaxNLocator(integer=True))
    return drawn


def _dates(result: Result) -> pd.DatetimeIndex:
    labels = list(result.labels)
    return pd.PeriodIndex(labels, freq="Q" if "Q" in labels[0] else "D").to_timestamp()
