"""The paper's figures and tables, and small tables for what only its text reports."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.bhs2020 import designs
from experiments.bhs2020.about import ABOUT
from experiments.bhs2020.applications import macro, stock_returns
from experiments.bhs2020.designs import COVERAGE, DGP1, DGP2
from experiments.bhs2020.summaries import (
    Metric,
    by_cell,
    coverage,
    date_rmse,
    errors,
    exact,
    interval_text,
    within_two,
)
from factorbreaks.montecarlo.metrics import share
from factorbreaks.report.plots import PALETTE
from factorbreaks.results.result import Result
from pipeline.exhibits import Drawing, Table, figure, table
from pipeline.inputs import Inputs

ESTIMATORS = {key: ABOUT.method(key).name for key in ("ls", "bkw", "ls_rhat_minus_1", "cls")}
RULES = {"ls": "r", "ls_rhat_minus_1": "r̂ − 1", "ls_rhat_half": "r̂/2", "ls_auto": "auto"}
LEGEND = (
    "Least squares has r known. BKW: Baltagi, Kao and Wang (2017) with r̂ factors, by IC₁. "
    "CLS: least squares with Cheng, Liao and "
    "Schorfheide's numbers of factors, implemented from an unconfirmed outline."
)
PUBLISHED_STOCKS = ["3716", "1", "2009:03", *["[2009:03, 2009:03]"] * 3]
PUBLISHED_MACRO = ["102", "2", "2008:12", *["[2008:11, 2009:01]"] * 2, "[2008:09, 2009:06]"]
LEVELS = (90, 95, 99)


@table("Table 1A. RMSE of the break date under DGP1.", DGP1)
def table1a(inputs: Inputs) -> Table:
    return Table(_by_method(inputs.outcomes(DGP1), date_rmse, ESTIMATORS), note=LEGEND)


@table("Table 1B. Probability of the exact break date under DGP1.", DGP1)
def table1b(inputs: Inputs) -> Table:
    return Table(_by_method(inputs.outcomes(DGP1), exact, ESTIMATORS), note=LEGEND)


@table("Table 2A. RMSE of the break date under DGP2.", DGP2)
def table2a(inputs: Inputs) -> Table:
    return Table(_by_method(inputs.outcomes(DGP2), date_rmse, ESTIMATORS), note=LEGEND)


@table("Table 2B. Probability of the exact break date under DGP2.", DGP2)
def table2b(inputs: Inputs) -> Table:
    return Table(_by_method(inputs.outcomes(DGP2), exact, ESTIMATORS), note=LEGEND)


@table("Table 3. Coverage of the bootstrap confidence intervals under DGP1.", COVERAGE)
def table3(inputs: Inputs) -> Table:
    metrics = {f"{level}%": partial(coverage, percent=level) for level in LEVELS}
    return Table(_by_metric(inputs.outcomes(COVERAGE), metrics), decimals=3)


@table("Remark 5. RMSE under DGP1 by the rule for the number of factors.", DGP1)
def factor_rules(inputs: Inputs) -> Table:
    note = "auto, the package's default, is not in the paper."
    return Table(_by_method(inputs.outcomes(DGP1), date_rmse, RULES), note=note)


@table("Section 4.1. Design (4.2): how often the date is one of the breaks.", designs.TWO_BREAKS)
def two_breaks(inputs: Inputs) -> Table:
    metrics = {"exactly": exact, "within 2": within_two}
    return Table(_by_metric(inputs.outcomes(designs.TWO_BREAKS), metrics))


@table(
    "Section 4.1. Design (4.3): how often the date is k₀, or any of the five.", designs.STAGGERED
)
def staggered_breaks(inputs: Inputs) -> Table:
    metrics = {"k₀": exact, "k₀ ± 2": within_two}
    return Table(_by_metric(inputs.outcomes(designs.STAGGERED), metrics))


@table("Section 4. The cell (N, T) = (400, 2000) of DGP2.", designs.LARGE)
def large_panel(inputs: Inputs) -> Table:
    frame = _by_metric(inputs.outcomes(designs.LARGE), {"exact date": exact, "RMSE": date_rmse})
    return Table(frame, note="The paper gives 0.45 for the exact date.", show_errors=True)


@table("Footnote 11. DGP1 as T grows with N fixed.", designs.FIXED_N)
def fixed_n(inputs: Inputs) -> Table:
    frame = _by_metric(inputs.outcomes(designs.FIXED_N), {"exact date": exact, "RMSE": date_rmse})
    return Table(frame, show_errors=True)


@figure(
    "Figure 1. The error of the break date when one series in 100 breaks, T = 2000.",
    designs.ONE_SERIES,
)
def figure1(inputs: Inputs) -> Drawing:
    missed = errors(inputs.outcomes(designs.ONE_SERIES))
    drawn = Figure(figsize=(6.5, 3.2), layout="constrained")
    _histogram(drawn.subplots(), missed, reach=50)
    near = share(missed.abs() < 20).percent()
    return Drawing(drawn, f"Within 20 dates: {near.value:.1f}% (s.e. {near.se:.1f}; paper: 95%).")


@figure("Figure 2. The error of the break date for r = 2, N = 100, T = 500.", DGP1, DGP2)
def figure2(inputs: Inputs) -> Drawing:
    outcomes = pd.concat([inputs.outcomes(DGP1), inputs.outcomes(DGP2)]).query("method == 'ls'")
    smoke = inputs.scale == "smoke"
    outcomes = outcomes if smoke else outcomes.query("r == 2 and N == 100 and T == 500")
    drawn = Figure(figsize=(7.5, 4.2), layout="constrained")
    shape = (2, outcomes["alpha"].nunique())
    axes = drawn.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    for ax, ((name, alpha), cell) in zip(
        axes.flat, outcomes.groupby(["design", "alpha"]), strict=True
    ):
        _histogram(ax, errors(cell), reach=12)
        ax.set_title(f"{name}, α = {alpha:g}")
        ax.label_outer()
    return Drawing(drawn, "At this scale the cell is N = 50, T = 100." if smoke else "")


@figure("Section 5.1. The break in monthly stock returns.", stock_returns, with_table=True)
def application_stocks(inputs: Inputs) -> Drawing:
    analysis = inputs.analysis(stock_returns)
    results = {"r̂ − 1 factors": analysis["paper"], "one factor": analysis["one_factor"]}
    note = f"IC₁ gives r̂ = {analysis['rhat']} (paper: 2)."
    return _application(results, PUBLISHED_STOCKS, note)


@figure("Section 5.2. The break in monthly US macroeconomic series.", macro, with_table=True)
def application_macro(inputs: Inputs) -> Drawing:
    analysis = inputs.analysis(macro)
    results = {"two factors": analysis["paper"], "one factor": analysis["one_factor"]}
    return _application(results, PUBLISHED_MACRO, "The paper takes two factors.")


def _by_method(outcomes: pd.DataFrame, metric: Metric, labels: Mapping[str, str]) -> pd.DataFrame:
    estimates = by_cell(outcomes, metric)
    return _layout({label: estimates.xs(name, level="method") for name, label in labels.items()})


def _by_metric(outcomes: pd.DataFrame, metrics: Mapping[str, Metric]) -> pd.DataFrame:
    return _layout({k: by_cell(outcomes, m).droplevel("method") for k, m in metrics.items()})


def _layout(columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    """The paper's: a block of rows for each r, a row for each (N, T), columns grouped by α."""
    frame = pd.DataFrame(columns)
    blocks = {f"α = {a:g}": block.droplevel("alpha") for a, block in frame.groupby(level="alpha")}
    wide = pd.concat(blocks, axis="columns")
    rows = [(r, f"{N}, {T}") for r, N, T in wide.index]
    return wide.set_axis(pd.MultiIndex.from_tuples(rows, names=["r", "N, T"]))


def _histogram(ax: Axes, missed: pd.Series, reach: int) -> None:
    inside = missed[missed.abs() <= reach]
    counts = inside.value_counts()
    ax.bar(counts.index, counts / len(missed), width=0.9, color=PALETTE[0])
    ax.set(xlim=(-reach - 1, reach + 1), xlabel=r"$\tilde k - k_0$", ylabel="Share of replications")
    if outside := len(missed) - len(inside):
        text = f"{outside / len(missed):.1%} beyond ±{reach}"
        ax.text(0.98, 0.95, text, ha="right", va="top", size="small", transform=ax.transAxes)


def _application(results: Mapping[str, Result], published: list[str], note: str) -> Drawing:
    drawn = Figure(figsize=(6.5, 3.2), layout="constrained")
    ax = drawn.subplots()
    columns = {"paper": published}
    for (name, result), colour in zip(results.items(), PALETTE, strict=False):
        months = pd.to_datetime(list(result.labels), format="%Y:%m")
        found = result.breaks.iloc[0]
        profile = result.profiles
        label = f"{name}: {found['label']}"
        ax.plot(months[profile["position"] - 1], profile["statistic"], color=colour, label=label)
        ax.plot(months[found["position"] - 1], found["statistic"], "o", color=colour)
        intervals = [interval_text(result, level) or "too few draws" for level in LEVELS]
        sizes = [str(result.n_series), str(result.settings["n_factors"])]
        columns[f"ours, {name}"] = [*sizes, found["label"], *intervals]
    paper_date = np.datetime64(published[2].replace(":", "-"))
    ax.axvline(paper_date, color="black", ls=":", label=f"paper: {published[2]}")  # type: ignore[arg-type]
    ax.set(xlabel="Last month before the break", ylabel="Share of residual variance removed")
    ax.legend()
    rows = ["series", "factors", "break", *(f"{level}% interval" for level in LEVELS)]
    frame = pd.DataFrame(columns, index=pd.Index(rows, name="quantity"))
    return Drawing(drawn, note, Table(frame, note=note))
