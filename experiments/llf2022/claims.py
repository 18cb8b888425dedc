"""Our counterpart of each number and statement in the paper."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf
from pathlib import Path

import pandas as pd

from experiments.llf2022 import paper
from experiments.llf2022.about import ABOUT
from experiments.llf2022.applications import (
    against_risk_factors,
    calibration,
    risk_factors,
    stock_returns,
)
from experiments.llf2022.designs import (
    CALIBRATED,
    EXAMPLE_5_1,
    EXAMPLE_5_2,
    EXAMPLE_5_2_COLUMNS,
    EXAMPLE_5_2_SIGNED,
)
from experiments.llf2022.processes import N_OBS
from experiments.llf2022.summaries import (
    PARTS,
    accuracy,
    calibrated_detection,
    dates_of,
    days_between,
    detection,
    distances,
    nearest,
)
from factorbreaks.montecarlo.metrics import Estimate, mean
from pipeline.applications import Analysis
from pipeline.claims import Claim, Explanation, Finding, Fitted, Number, Rows, Statement, exceeds
from pipeline.exhibits import claims
from pipeline.inputs import Inputs

# Table 3: for each arm and component the mean number of breaks, then each break's ACU and RMSE.
TABLE_3 = {
    ("wbs_cov", "common"): ("5.01", "79 88 99 99 97", "8.721 5.725 1.643 2.502 3.838"),
    ("wbs_cov", "idiosyncratic"): ("3.31", "97 100 99", "3.425 1.503 2.995"),
    ("wbs_cov_12", "common"): ("5.02", "79 85 100 99 97", "8.731 6.813 1.300 2.240 3.929"),
    ("wbs_cov_12", "idiosyncratic"): ("3.08", "96 100 99", "2.466 1.562 1.912"),
}
CRISES = (("2008-09-01", "2009-05-31"), ("2020-03-01", "2020-06-30"))
STUDIES = (EXAMPLE_5_1, EXAMPLE_5_2, EXAMPLE_5_2_SIGNED, EXAMPLE_5_2_COLUMNS)
_OF = {"common": "common breaks", "idio": "errors without pairs"}
SPAN_IN_DAYS = days_between(paper.FIRST_DAY, paper.LAST_DAY)


@claims(*STUDIES, CALIBRATED, calibration, stock_returns, risk_factors, against_risk_factors)
def published_claims(inputs: Inputs) -> Iterator[Claim]:
    yield from simulated_claims(inputs)
    yield from _table3(inputs.outcomes(CALIBRATED), inputs.analysis(calibration))

    stocks, observed, both = map(
        inputs.analysis, (stock_returns, risk_factors, against_risk_factors)
    )
    settings = {"n_factors": str(paper.N_FACTORS), "threshold": str(paper.THRESHOLD)}
    yield from _findings("Figure 1", stocks, paper.STOCK_BREAKS, settings)
    yield from _findings("Figure 2", observed, paper.FACTOR_BREAKS, {})
    settings = {"n_factors": str(paper.RESIDUAL_FACTORS)}
    yield from _findings("Section 6.3", both, paper.RESIDUAL_BREAKS, settings)
    yield from _table4(both)
    yield from _application_statements(stocks, observed, both)
    yield Explanation("other data", "Figure 2: French's factors", Rows(["Figure 2"]))


def simulated_claims(inputs: Inputs) -> Iterator[Claim]:
    yield ABOUT
    first, second = inputs.outcomes(EXAMPLE_5_1), inputs.outcomes(EXAMPLE_5_2)
    for method in ("wbs_cov", "bcf"):
        yield from _table1(first, method, method)
    yield from _table1_statements(first)
    yield from _table2(second)
    yield from _table2_statements(second)

    errors = Rows(["1"], ["wbs_cov"], "idio")
    yield Fitted("Open choices", errors)
    halved = list(_table1(first, "halved", "wbs_cov"))
    heading = "Table 1: the threshold of WSBS-Cov"
    yield Explanation("reading", heading, errors, "penalty √n/2 in setting ξ", halved)
    heading = "Table 1: the BCF comparator"
    logs = list(_table1(first, "bcf_logs", "bcf"))
    for part in PARTS.values():
        rows = Rows(["1"], ["bcf"], part)
        yield Explanation("reading", heading, rows, f"BCF in logarithms at 0.01, {_OF[part]}", logs)
    yield Explanation("unconfirmed source", heading, Rows(["1"], ["bcf"]))
    yield Explanation("unexplained", heading, Rows(["1"], metric="statement"))
    for design, method, reading in (
        (EXAMPLE_5_2_SIGNED, "wbs_cov", "Aε with random signs"),
        (EXAMPLE_5_2_SIGNED, "halved", "Aε with random signs, penalty √n/2 in setting ξ"),
        (EXAMPLE_5_2_COLUMNS, "variances", "Aε by columns, variances only, penalty √n/2"),
    ):
        heading, rows = "Table 2: the idiosyncratic breaks", Rows(["2"], metric="idio")
        results = list(_table2(inputs.outcomes(design).query(f"method == '{method}'")))
        yield Explanation("reading", heading, rows, reading, results)


def _table1(outcomes: pd.DataFrame, estimator: str, method: str) -> Iterator[Number]:
    """The numbers of one estimator, in the place of the paper's `method`."""
    for rho, runs in outcomes[outcomes["method"] == estimator].groupby("rho"):
        for metric, (*_, estimate) in detection(runs).items():
            yield Number("1", {"design": "example5.1", "rho": rho}, method, metric, estimate)


def _table1_statements(outcomes: pd.DataFrame) -> Iterator[Statement]:
    for where, metric, text in (
        ("rho > 0", "common_count_2_pct", "WBS-Cov finds two common breaks more often than BCF."),
        ("rho > 0", "common_accuracy_1_pct", "BCF tends to miss the first common break."),
        ("rho == 0.5", "idio_count_3_pct", "WSBS-Cov outperforms BCF at ϱ = 0.5."),
        ("rho == 0.1", "idio_accuracy_1_pct", "WSBS-Cov outperforms BCF at ϱ = 0.1."),
    ):
        if not (runs := outcomes.query(where)).empty:
            ours, theirs = (runs[runs["method"] == name] for name in ("wbs_cov", "bcf"))
            yield _comparison("1", text, metric, *(detection(r)[metric][2] for r in (ours, theirs)))


def _table2(outcomes: pd.DataFrame) -> Iterator[Number]:
    for case, runs in outcomes.groupby("case"):
        cell = {"design": "example5.2", "case": case}
        yield Number("2", cell, "wbs_cov", "mean_factors", mean(runs["n_factors"]))
        for metric, (*_, estimate) in detection(runs).items():
            yield Number("2", cell, "wbs_cov", metric, estimate)


def _table2_statements(outcomes: pd.DataFrame) -> Iterator[Statement]:
    excesses = [
        mean(runs["n_factors"] - (8 if case <= 6 else 6)) for case, runs in outcomes.groupby("case")
    ]
    verdicts = {exceeds(excess, mean([0, 0])) for excess in excesses}
    holds = False if False in verdicts else None if None in verdicts else True
    evidence = "mean excess by case: " + ", ".join(f"{excess.value:.2f}" for excess in excesses)
    yield Statement("2", "The number of factors is over-estimated in all cases.", holds, evidence)
    groups = [outcomes[outcomes["case"].between(first, first + 2)] for first in (1, 4)]
    if not groups[1].empty:
        strong, weak = (accuracy(distances(g, "common").max(axis=1), N_OBS) for g in groups)
        text = "Detection is less accurate in cases 4 to 6 than in cases 1 to 3."
        yield _comparison("2", text, "both common breaks within log n, %", strong, weak)


def _comparison(table: str, text: str, what: str, larger: Estimate, smaller: Estimate) -> Statement:
    shown = [f"{each.value:.0f} (s.e. {each.se:.0f})" for each in (larger, smaller)]
    return Statement(table, text, exceeds(larger, smaller), f"{what}: {' against '.join(shown)}")


def _table3(outcomes: pd.DataFrame, fitted: Analysis) -> Iterator[Number]:
    note = f"calibrated on {fitted['n_series']} stocks"
    for (method, component), (count, accuracies, errors) in TABLE_3.items():
        runs, prefix = outcomes[outcomes["method"] == method], PARTS[component]
        our_count, each = calibrated_detection(runs, component, fitted["n_obs"])
        numbers = {f"{prefix}_mean_count": (our_count, count)}
        for k, printed in enumerate(zip(accuracies.split(), errors.split(), strict=True)):
            numbers[f"{prefix}_accuracy_{k + 1}_pct"] = (each[k][0], printed[0])
            numbers[f"{prefix}_rmse_{k + 1}"] = (each[k][1], printed[1])
        cell = {"design": "calibrated"}
        for metric, (ours, theirs) in numbers.items():
            yield Number("3", cell, method, metric, ours, theirs, 100, fitted.substitute, note)


def _findings(
    table: str, analysis: Analysis, breaks: Mapping[str, Sequence[str]], settings: Mapping[str, str]
) -> Iterator[Finding]:
    """The settings and numbers of breaks, and for each published date our nearest."""
    result = None if analysis.missing else analysis["result"]
    pairs = {
        name: (printed, result and f"{round(result.settings[name], 2):g}")
        for name, printed in settings.items()
    }
    for component, published in breaks.items():
        found = dates_of(result, component) if result else []
        pairs[f"{PARTS[component]}_count"] = (str(len(published)), result and str(len(found)))
        for k, date in enumerate(published, 1):
            pairs[f"{PARTS[component]}_date_{k}"] = (date, result and nearest(found, date))
    for metric, (printed, ours) in pairs.items():
        finding = _finding(table, "2000 to 2021", metric, printed, ours, analysis)
        if ours and "_date_" in metric:
            days = inf if ours == "none" else days_between(printed, ours)
            finding = replace(finding, shift=days / SPAN_IN_DAYS)
        yield finding


def _table4(analysis: Analysis) -> Iterator[Finding]:
    ours = None if analysis.missing else analysis["canonical"].set_index(["period", "order"])
    for row in pd.read_csv(
        Path(__file__).with_name("published_table4.csv"), dtype=str
    ).itertuples():
        for metric in ("correlation", "p_value"):
            value = (
                None if ours is None else f"{ours.loc[(row.period, int(row.order)), metric]:.3f}"
            )
            cell = f"period={row.period};order={row.order}"
            yield _finding("4", cell, metric, getattr(row, metric), value, analysis)


def _finding(
    table: str, cell: str, metric: str, printed: str, ours: str | None, analysis: Analysis
) -> Finding:
    note = analysis.missing or "; ".join(analysis.data)
    return Finding(table, cell, "wbs_cov", metric, printed, ours, analysis.substitute, note)


def _application_statements(
    stocks: Analysis, observed: Analysis, both: Analysis
) -> Iterator[Statement]:
    common = dates_of(stocks["result"], "common")
    spans = (("2000", "2003"), ("2008", "2009"), ("2020", "2020"))
    holds = all(any(first <= date[:4] <= last for date in common) for first, last in spans)
    text = "Common breaks fall in the bear market of 2000–03, the crisis of 2008–09 and COVID-19."
    yield Statement("Figure 1", text, holds, ", ".join(common) or "none", stocks.substitute)

    text = "The factors vary drastically in the financial crisis and the COVID-19 outbreak."
    if observed.missing:
        yield Statement("Figure 2", text, None, observed.missing, True)
    else:
        factors = observed["factors"]
        ratios = [(factors.loc[first:last].std() / factors.std()).min() for first, last in CRISES]
        evidence = "least ratio of a factor's s.d. to its overall s.d.: {:.2f} and {:.2f}"
        yield Statement("Figure 2", text, bool(min(ratios) > 1), evidence.format(*ratios))

    small = "Some of the smallest canonical correlations are insignificant."
    close = "The first two breaks of the returns remain in the regression residuals."
    if both.missing:
        yield Statement("4", small, None, both.missing, True)
        yield Statement("Section 6.3", close, None, both.missing, True)
        return
    insignificant = int((both["canonical"].query("order == 8")["p_value"] > 0.05).sum())
    yield Statement("4", small, insignificant > 0, f"{insignificant} of 7, at 5%", both.substitute)
    left = dates_of(both["result"], "common")
    near = [any(days_between(date, other) <= 14 for other in left) for date in common[:2]]
    evidence = f"returns: {', '.join(common[:2])}; residuals: {', '.join(left)}"
    yield Statement("Section 6.3", close, near == [True, True], evidence, both.substitute)
