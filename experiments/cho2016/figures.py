"""The paper's Figures 1 to 4."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from experiments.cho2016.applications import PUBLISHED_DATE, PUBLISHED_POSITION, sp100
from experiments.cho2016.designs import FIGURE1, ILLUSTRATION, SEVERAL
from experiments.cho2016.summaries import METHODS
from factorbreaks._core.arrays import Floats
from factorbreaks.methods.double_cusum.bootstrap import Scaling
from factorbreaks.methods.double_cusum.statistic import cusum, double_cusum_weights, sorted_moduli
from factorbreaks.montecarlo.run import draw_sample
from factorbreaks.report.plots import PALETTE
from pipeline.exhibits import Drawing, Table, figure
from pipeline.inputs import Inputs


@figure("Figure 1. The combined double CUSUM for a sparse and a dense break.", ILLUSTRATION)
def figure1(inputs: Inputs) -> Drawing:
    drawn = Figure(figsize=(8, 4.8), layout="constrained")
    for (heat, by_date, by_size), cell in zip(drawn.subplots(2, 3), FIGURE1, strict=True):
        sample = draw_sample(ILLUSTRATION, cell, 0)
        statistics = _by_date_and_size(Scaling(1).scaled(sample.values))
        date, size = np.unravel_index(statistics.argmax(), statistics.shape)
        count = len(sample.extras["shifted"][0])
        extent = (0.5, cell["T"] - 0.5, 0.5, cell["n"] + 0.5)
        image = heat.imshow(statistics.T, origin="lower", aspect="auto", extent=extent)
        drawn.colorbar(image, ax=heat)
        heat.set(xlabel="$b$", ylabel="$m$", title=f"$m_1$ = {count}, $δ_1$ = {cell['delta']}")
        _profile(by_date, statistics.max(axis=1), sample.breaks[0], int(date) + 1)
        by_date.set(xlabel="$b$", title="Maximum over $m$")
        _profile(by_size, statistics[date], count, int(size) + 1)
        by_size.set(xlabel="$m$", title="At the estimated date")
    return Drawing(drawn, "Both rows show the first replication.")


@figure("Figure 2. The dates found under N1.", SEVERAL)
def figure2(inputs: Inputs) -> Drawing:
    return _dates_found(inputs.outcomes(SEVERAL).query("noise == 'N1'"), r"$\varrho$")


@figure("Figure 3. The dates found under N2.", SEVERAL)
def figure3(inputs: Inputs) -> Drawing:
    return _dates_found(inputs.outcomes(SEVERAL).query("noise == 'N2'"), r"$\varrho_h$")


@figure("Figure 4. Log returns, and the double CUSUM of their wavelets.", sp100, with_table=True)
def figure4(inputs: Inputs) -> Drawing:
    analysis = inputs.analysis(sp100)
    returns, result = analysis["returns"], analysis["result"]
    drawn = Figure(figsize=(8, 3.4), layout="constrained")
    left, right = drawn.subplots(1, 2, sharex=True)
    left.plot(returns.index, returns.to_numpy(), color=PALETTE[0], linewidth=0.4, alpha=0.4)
    left.set(ylabel="Log return", title=f"{result.n_series} stocks")
    profile, first = result.profiles, result.steps.iloc[0]
    right.plot(returns.index[profile["position"] - 1], profile["statistic"], color=PALETTE[0])
    right.axhline(first["threshold"], color=PALETTE[7], label="threshold")
    right.set(
        ylabel="Maximum over $m$", title=f"{result.n_series * (result.n_series + 1):,} series"
    )
    for ax in (left, right):
        ours, paper = (np.datetime64(date) for date in (first["label"], PUBLISHED_DATE))
        ax.axvline(ours, color=PALETTE[1], ls="--", label=f"first split: {ours}")
        ax.axvline(paper, color="black", ls=":", label=f"paper: {paper}")
    locator = AutoDateLocator(maxticks=7)
    right.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    right.set_ylim(bottom=0)
    right.legend(loc="lower center")
    columns = {"label": "date", "position": "t", "order": "level", "n_shifted": "m̂"}
    frame = result.breaks[[*columns, "statistic", "threshold"]].rename(columns=columns)
    note = f"Breaks found: {len(frame)}. The paper finds one, at t = {PUBLISHED_POSITION}."
    decimals = {"t": 0, "level": 0, "m̂": 0}
    return Drawing(drawn, note, Table(frame.set_index("date"), decimals, note))


def _by_date_and_size(scaled: Floats) -> Floats:
    """Equation (4) at every b and m, of which the estimator keeps only the maxima."""
    n = scaled.shape[1]
    m = np.arange(1, n + 1)
    heads = np.cumsum(sorted_moduli(cusum(scaled))[:, ::-1], axis=1)
    return double_cusum_weights(n, "combined") * (heads / m - (heads[:, -1:] - heads) / (2 * n - m))


def _profile(ax: Axes, values: Floats, truth: int, estimate: int) -> None:
    ax.plot(np.arange(1, len(values) + 1), values, color=PALETTE[0])
    ax.axvline(truth, color="black", ls="--", label=f"true: {truth}")
    ax.axvline(estimate, color=PALETTE[1], ls=":", label=f"found: {estimate}")
    ax.set_ylim(0, 1.4 * values.max())
    ax.legend(loc="upper right", fontsize="small", frameon=True, edgecolor="none", framealpha=1)


def _dates_found(outcomes: pd.DataFrame, symbol: str) -> Drawing:
    drawn = Figure(figsize=(7.5, 5), layout="constrained")
    axes = drawn.subplots(3, outcomes["rho"].nunique(), sharex=True, sharey=True, squeeze=False)
    for ax, ((method, rho), runs) in zip(
        axes.flat, outcomes.groupby(["method", "rho"]), strict=True
    ):
        for truth in runs["true_breaks"].iloc[0]:
            ax.axvline(truth, color=PALETTE[1], ls=":", linewidth=0.8, zorder=0)
        counts = runs["breaks"].explode().dropna().astype(int).value_counts()
        ax.bar(counts.index, 100 * counts / len(runs), width=1.5, color=PALETTE[0])
        ax.set(xlim=(0, runs["T"].iloc[0]), xlabel="$t$", ylabel="Replications (%)")
        ax.set_title(f"{METHODS[method]}, {symbol} = {rho}")
        ax.label_outer()
    return Drawing(drawn, "Dotted lines mark the true breaks.")
