"""The paper's figures and tables, and tables for what only its text reports."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.llf2022 import paper
from experiments.llf2022.about import ABOUT
from experiments.llf2022.applications import (
    against_risk_factors,
    calibration,
    risk_factors,
    stock_returns,
)
from experiments.llf2022.claims import STUDIES, simulated_claims
from experiments.llf2022.designs import CALIBRATED, EXAMPLE_5_1, EXAMPLE_5_2, EXAMPLE_5_2_SIGNED
from experiments.llf2022.summaries import calibrated_detection, dates_of, detection
from factorbreaks.montecarlo.metrics import mean
from factorbreaks.report.plots import PALETTE
from factorbreaks.results.result import Result
from pipeline.applications import Analysis
from pipeline.claims import reading_exhibits
from pipeline.exhibits import Drawing, Table, figure, table
from pipeline.inputs import Inputs

METHODS = {key: ABOUT.method(key).name for key in ("wbs_cov", "bcf")}
ARMS = {key: ABOUT.method(key).name for key in ("wbs_cov", "wbs_cov_12")}
LEGEND = (
    "Percentages of replications, by the number of breaks found. ACU: a break was found within "
    "log n of the true one."
)
LINES: dict[str, dict[str, Any]] = {
    "common": {"color": PALETTE[1], "linestyle": "-"},
    "idiosyncratic": {"color": PALETTE[0], "linestyle": ":"},
}
WITH_THRESHOLD = f"ξ = {paper.THRESHOLD}"


@table("Table 1. Break detection in Example 5.1.", EXAMPLE_5_1)
def table1(inputs: Inputs) -> Table:
    cells = dict(iter(inputs.outcomes(EXAMPLE_5_1).groupby(["rho", "method"])))
    rows = {
        (rho, METHODS[method]): _row(cells[rho, method])
        for rho, method in sorted(cells, reverse=True)
        if method in METHODS
    }
    note = f"{LEGEND} ϱ: the share of errors that swap. BCF: wavelet-dcbs, with all pairs."
    return Table(_frame(rows, ["ϱ", "method"]), decimals=0, note=note)


@table("Table 2. Break detection with weak factors, Example 5.2.", EXAMPLE_5_2)
def table2(inputs: Inputs) -> Table:
    note = "As the paper states them, the idiosyncratic breaks are too small: see table2_signed."
    return _weak_factors(inputs.outcomes(EXAMPLE_5_2), note)


@table("Table 2, on a design that is NOT the paper's: Aε has random signs.", EXAMPLE_5_2_SIGNED)
def table2_signed(inputs: Inputs) -> Table:
    note = "The off-diagonal entries are ±U(0.5, 1.5), where the paper states U(0.5, 1.5)."
    return _weak_factors(inputs.outcomes(EXAMPLE_5_2_SIGNED).query("method == 'wbs_cov'"), note)


READINGS = reading_exhibits(simulated_claims, *STUDIES)


@table("Table 3. Detection on calibrated data.", CALIBRATED, calibration)
def table3(inputs: Inputs) -> Table:
    fitted, outcomes = inputs.analysis(calibration), inputs.outcomes(CALIBRATED)
    rows: dict[Any, dict[Any, Any]] = {}
    for component, dates in paper.STOCK_BREAKS.items():
        for method, arm in ARMS.items():
            runs = outcomes[outcomes["method"] == method]
            count, each = calibrated_detection(runs, component, fitted["n_obs"])
            rows.setdefault((component, "number"), {})[arm, "mean"] = count
            for date, (accuracy, error) in zip(dates, each, strict=True):
                entries = {(arm, "ACU (%)"): accuracy, (arm, "RMSE"): error}
                rows.setdefault((component, date), {}).update(entries)
    columns = pd.MultiIndex.from_product([ARMS.values(), ["mean", "ACU (%)", "RMSE"]])
    note = (
        f"Calibrated on {fitted['n_series']} stocks and {fitted['n_factors']} factors (paper: 375 "
        f"and 9), with the paper's dates and {WITH_THRESHOLD}. RMSE leaves out a replication that "
        "finds no break in that component."
    )
    return Table(_frame(rows, ["component", "break"])[columns], {"ACU (%)": 0}, note)


@table("Table 4. Canonical correlations of estimated and observed factors.", against_risk_factors)
def table4(inputs: Inputs) -> Table:
    analysis = inputs.analysis(against_risk_factors)
    columns = {}
    for period, found in analysis["canonical"].groupby("period"):
        column = {"from": found["from"].iloc[0], "to": found["to"].iloc[0]}
        for row in found.to_dict("records"):
            column[f"correlation {row['order']}"] = row["correlation"]
            column[f"p-value {row['order']}:8"] = row["p_value"]
        columns[period if period == "total" else f"period {period}"] = column
    note = (
        f"Nine principal components of {analysis['result'].n_series} stocks, in the paper's "
        "periods. p-values: Rao's F, for this and all smaller correlations being zero."
    )
    return Table(pd.DataFrame(columns).rename_axis("row"), decimals=3, note=note)


@table("Section 6.3. Breaks in the residuals of returns on eight factors.", against_risk_factors)
def residual_breaks(inputs: Inputs) -> Table:
    analysis = inputs.analysis(against_risk_factors)
    variants = {
        "as stated": analysis["result"],
        WITH_THRESHOLD: analysis["published_threshold"],
        "penalty √n/2": analysis["half_penalty"],
    }
    rows = {"paper": _dates_row(paper.RESIDUAL_FACTORS, None, paper.RESIDUAL_BREAKS)}
    rows |= {name: _result_row(result) for name, result in variants.items()}
    note = f"{analysis['result'].n_series} stocks (paper: 375). √n/2 is the authors' R default."
    return _dates_table(rows, note)


@figure(
    "Figure 1. Breaks in the covariance of daily S&P 500 returns.", stock_returns, with_table=True
)
def figure1(inputs: Inputs) -> Drawing:
    analysis = inputs.analysis(stock_returns)
    result, fixed, market = analysis["result"], analysis["published_threshold"], analysis["market"]
    drawn = Figure(figsize=(7.5, 7.2))
    level, change, ticks, seeds = drawn.subplots(4, sharex=True, height_ratios=[2, 2, 0.9, 2.6])
    _series(level, market["level"], "S&P 500 index", result)
    _series(change, market["change"], "daily change (%)", result)
    for component, style in LINES.items():
        level.plot([], [], label=f"{component} break", **style)
    drawn.legend(loc="outside upper right", ncols=2)
    groups: dict[str, list[Sequence[str]]] = {
        "paper": [paper.STOCK_BREAKS["idiosyncratic"]],
        f"ξ = {result.settings['threshold']:.0f}, ours": [dates_of(result, "idiosyncratic")],
        WITH_THRESHOLD: [dates_of(fixed, "idiosyncratic")],
    }
    _ticks(ticks, groups, PALETTE[0], "Idiosyncratic breaks, by threshold")
    _seed_ticks(seeds, analysis, paper.STOCK_BREAKS["common"])

    rows = {
        "paper": _dates_row(paper.N_FACTORS, paper.THRESHOLD, paper.STOCK_BREAKS),
        "as stated": _result_row(result),
        WITH_THRESHOLD: _result_row(fixed),
    }
    note = f"{result.n_series} stocks, {result.settings['n_factors']} factors (paper: 375 and 9)."
    if not dates_of(result, "common"):
        note += " On these stocks the first common candidate falls short of the penalty √n."
    note += " Looking ahead, which is not in the paper, judges a rejected candidate with the next."
    return Drawing(drawn, note, _dates_table(rows | _seed_rows(analysis), note))


@figure(
    "Figure 2. Eight risk factors, and breaks in their covariance.", risk_factors, with_table=True
)
def figure2(inputs: Inputs) -> Drawing:
    analysis = inputs.analysis(risk_factors)
    drawn = Figure(figsize=(7.5, 9.0))
    *axes, seeds = drawn.subplots(9, sharex=True, height_ratios=[1] * 8 + [2.4])
    for ax, (name, series) in zip(axes, analysis["factors"].items(), strict=True):
        _series(ax, series, name, analysis["result"])
    _seed_ticks(seeds, analysis, paper.FACTOR_BREAKS["common"])
    rows = {"paper": _dates_row(8, None, paper.FACTOR_BREAKS)} | _seed_rows(analysis)
    dates = Table(_dates_table(rows, "").frame[["common"]])
    return Drawing(drawn, "Daily returns in percent. Lines: our breaks, as stated, seed 0.", dates)


def _row(outcomes: pd.DataFrame) -> dict[Any, Any]:
    return {(part, heading): value for part, heading, value in detection(outcomes).values()}


def _frame(rows: Mapping[Any, Mapping[Any, Any]], names: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=names))
    return frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis="columns")


def _weak_factors(outcomes: pd.DataFrame, note: str) -> Table:
    rows = {
        (case,): {("factors", "mean"): mean(runs["n_factors"])} | _row(runs)
        for case, runs in outcomes.groupby("case")
    }
    return Table(_frame(rows, ["case"]), {"common": 0, "idiosyncratic": 0}, f"{LEGEND} {note}")


def _dates_row(
    n_factors: int, threshold: float | None, dates: Mapping[str, Sequence[str]]
) -> dict[str, Any]:
    listed = {component: ", ".join(found) or "none" for component, found in dates.items()}
    return {"factors": n_factors, "ξ": threshold, **listed}


def _result_row(result: Result) -> dict[str, Any]:
    dates = {component: dates_of(result, component) for component in LINES}
    return _dates_row(result.settings["n_factors"], result.settings["threshold"], dates)


def _seed_rows(analysis: Analysis) -> dict[str, dict[str, Any]]:
    return {
        f"{run.variant}, seed {run.seed}": _dates_row(run.n_factors, None, {"common": run.dates})
        for run in analysis["sensitivity"].itertuples()
    }


def _dates_table(rows: Mapping[str, Mapping[str, Any]], note: str) -> Table:
    return Table(pd.DataFrame.from_dict(dict(rows), orient="index").rename_axis("run"), note=note)


def _series(ax: Axes, series: pd.Series, label: str, result: Result) -> None:
    ax.plot(series.index, series, color="#555555", linewidth=0.5)
    for component, style in LINES.items():
        for date in pd.to_datetime(dates_of(result, component)):
            ax.axvline(date, linewidth=1.0, **style)
    ax.set_ylabel(label)
    ax.margins(x=0.01)


def _seed_ticks(ax: Axes, analysis: Analysis, published: Sequence[str]) -> None:
    runs = analysis["sensitivity"].groupby("variant", sort=False)["dates"]
    groups = {"paper": [published]} | {variant: list(dates) for variant, dates in runs}
    _ticks(ax, groups, PALETTE[1], "Common breaks: one row for each seed of the random intervals")


def _ticks(ax: Axes, groups: Mapping[str, Sequence[Sequence[str]]], color: str, title: str) -> None:
    """A band for each group, and in it a row of marks for each list of dates."""
    for band, (name, runs) in enumerate(groups.items()):
        edges = band + np.linspace(-0.4, 0.4, len(runs) + 1)
        for top, bottom, dates in zip(edges, edges[1:], runs, strict=False):
            shade = "black" if name == "paper" else color
            ax.vlines(pd.to_datetime(list(dates)), top, bottom, color=shade, linewidth=1.3)
        ax.axhline(band + 0.5, color="#DDDDDD", linewidth=0.5)
    ax.set(yticks=range(len(groups)), yticklabels=list(groups), title=title)
    ax.set_ylim(len(groups) - 0.5, -0.5)
