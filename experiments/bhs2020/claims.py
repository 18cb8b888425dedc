"""Our counterpart of each number and statement in the paper."""

import re
from collections.abc import Iterator
from functools import partial

import pandas as pd

from experiments.bhs2020 import designs
from experiments.bhs2020.about import ABOUT
from experiments.bhs2020.applications import macro, stock_returns
from experiments.bhs2020.designs import COVERAGE, DGP1, DGP2
from experiments.bhs2020.exhibits import LEVELS, PUBLISHED_MACRO, PUBLISHED_STOCKS
from experiments.bhs2020.summaries import (
    CELL,
    Metric,
    by_cell,
    coverage,
    date_rmse,
    errors,
    exact,
    interval_text,
    within_two,
)
from factorbreaks.montecarlo.metrics import Estimate, mean, share
from pipeline.claims import Claim, Explanation, Finding, Fitted, Number, Rows, Statement, exceeds
from pipeline.exhibits import claims
from pipeline.inputs import Inputs

DATING = ("1A", "1B", "2A", "2B")


@claims(
    *(DGP1, DGP2, COVERAGE, designs.ONE_SERIES, designs.LARGE),
    *(designs.TWO_BREAKS, designs.STAGGERED, stock_returns, macro),
)
def published_claims(inputs: Inputs) -> Iterator[Claim]:
    yield ABOUT
    for number, design in (("1", DGP1), ("2", DGP2)):
        outcomes = inputs.outcomes(design)
        yield from _numbers(f"{number}A", design.name, outcomes, "rmse", date_rmse)
        yield from _numbers(f"{number}B", design.name, outcomes, "p_exact", exact)
    for level in LEVELS:
        metric = partial(coverage, percent=level)
        yield from _numbers("3", "DGP1", inputs.outcomes(COVERAGE), f"coverage_{level}", metric)

    near = share(errors(inputs.outcomes(designs.ONE_SERIES)).abs() < 20)
    yield Number("Figure 1", {"N": 100, "T": 2000}, "ls", "p_within_20", near, "0.95", 1000)
    large = exact(inputs.outcomes(designs.LARGE))
    yield Number("Section 4", {"N": 400, "T": 2000}, "ls", "p_exact", large, "0.45", 1000)
    yield from _statements(inputs)
    yield from _findings(inputs)

    shrinkage = ("Tables 1A to 2B: the CLS comparator", Rows(DATING, ["cls"]))
    yield Fitted(*shrinkage)
    yield Explanation("unconfirmed source", *shrinkage)
    yield Fitted("Open choices", Rows(["1A", "1B"], ["bkw"]), cell="r=2;N=50;T=100;")
    yield Explanation("unexplained", "Remark 5: half the number of factors", Rows(["Remark 5"]))


def _numbers(
    table: str, design: str, outcomes: pd.DataFrame, name: str, metric: Metric
) -> Iterator[Number]:
    for (*values, method), estimate in by_cell(outcomes, metric).items():
        cell = {"design": design, **dict(zip(CELL, values, strict=True))}
        yield Number(table, cell, method, name, estimate)


def _statements(inputs: Inputs) -> Iterator[Statement]:
    for design in (DGP1, DGP2):
        cell = inputs.outcomes(design).query("method == 'ls' and r == 2 and N == 100 and T == 500")
        weak, strong = (mean(errors(cell[cell["alpha"] == a]).abs()) for a in (0.25, 1))
        text = f"Under {design.name} the spread of the error falls as α rises."
        yield _comparison("Figure 2", text, "mean |error| at α = 0.25 and 1", weak, strong)

    rules = inputs.outcomes(DGP1)
    for where, text, order in (
        ("alpha == 1 and T == 500", "r̂/2 beats r̂ − 1 when α = 1 and N and T are large.", 1),
        ("alpha < 1", "r̂ − 1 beats r̂/2 when α < 1.", -1),
    ):
        pair = ("ls_rhat_half", "ls_rhat_minus_1")[::order]
        better, worse = (exact(rules[rules["method"] == name].query(where)) for name in pair)
        yield _comparison("Remark 5", text, "share of exact dates", better, worse)

    for design, metric, text in (
        (designs.TWO_BREAKS, exact, "Under (4.2) the date tends to one of the two breaks."),
        (designs.STAGGERED, within_two, "Under (4.3) the date tends to lie within 2 of k₀."),
    ):
        outcomes = inputs.outcomes(design)
        large, small = (metric(outcomes[outcomes["N"] == N]) for N in (200, 50))
        yield _comparison("Section 4.1", text, "share at N = 200 and 50", large, small)


def _comparison(table: str, text: str, what: str, larger: Estimate, smaller: Estimate) -> Statement:
    figures = " against ".join(f"{e.value:.2f} (s.e. {e.se:.2f})" for e in (larger, smaller))
    return Statement(table, text, exceeds(larger, smaller), f"{what}: {figures}")


def _findings(inputs: Inputs) -> Iterator[Finding]:
    for section, app, published in (
        ("Section 5.1", stock_returns, PUBLISHED_STOCKS),
        ("Section 5.2", macro, PUBLISHED_MACRO),
    ):
        analysis = inputs.analysis(app)
        result = None if analysis.missing else analysis["paper"]
        pairs = {"break": (published[2], result and result.breaks["label"].iloc[0])}
        for level, printed in zip(LEVELS, published[3:], strict=True):
            pairs[f"interval_{level}"] = (printed, result and interval_text(result, level))
        if app is stock_returns:
            pairs["rhat"] = ("2", result and str(analysis["rhat"]))
        note = analysis.missing or "; ".join(analysis.data)
        for metric, (printed, ours) in pairs.items():
            shift = None
            if result and ours and metric != "rhat":
                shift = _months_apart(printed, ours) / result.n_obs
            key = (section, app.name, "ls", metric)
            yield Finding(*key, printed, ours, analysis.substitute, note, shift)


def _months_apart(printed: str, ours: str) -> int:
    """Of two dates, or of the ends of two intervals, written as 2009:03."""
    theirs, own = (
        [12 * int(year) + int(month) for year, month in re.findall(r"(\d+):(\d+)", text)]
        for text in (printed, ours)
    )
    return max(abs(a - b) for a, b in zip(theirs, own, strict=True))
