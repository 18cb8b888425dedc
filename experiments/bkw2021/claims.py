"""Our counterpart of each number and statement in the paper."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.bkw2021 import exhibits
from experiments.bkw2021.about import ABOUT
from experiments.bkw2021.applications import CRITERIA, N_FACTORS, TRIM, TRIMS, us_macro
from experiments.bkw2021.designs import SETUP1, SETUP2, SETUP3
from experiments.bkw2021.processes import SETUP2_FACTORS
from experiments.bkw2021.readings import AS_WRITTEN, READINGS, RECONSTRUCTED
from experiments.bkw2021.summaries import (
    as_numbers,
    by_cell,
    date_errors,
    decision_rates,
    factor_count_rates,
    of_method,
    rejecting,
    within_eight,
)
from factorbreaks.montecarlo.metrics import Estimate, mean, share
from pipeline.applications import Analysis
from pipeline.claims import Claim, Explanation, Finding, Fitted, Result, Rows, Statement, exceeds
from pipeline.exhibits import claims
from pipeline.inputs import Inputs

SECTION = "Section 6"
RECONSTRUCTION = READINGS[RECONSTRUCTED].label


@claims(SETUP1, SETUP2, SETUP3, us_macro)
def published_claims(inputs: Inputs) -> Iterator[Claim]:
    yield ABOUT
    dating = inputs.outcomes(SETUP2)
    counts = by_cell(dating, factor_count_rates)
    yield from as_numbers("1", SETUP2.name, counts)
    swapped = counts.rename(columns={"gr": "er", "er": "gr"}, level=0)
    yield Explanation(
        "erratum",
        "Table 1: GR and ER are interchanged",
        Rows(["1"], ["gr", "er"]),
        "GR and ER interchanged",
        list(as_numbers("1", SETUP2.name, swapped)),
    )
    size, power = inputs.outcomes(SETUP1), inputs.outcomes(SETUP3)
    yield from _dating_statements(dating)
    yield Explanation("unexplained", "Figure 1: persistent factors", Rows(["Figure 1"]))
    yield from _tests(size, power, AS_WRITTEN)
    reconstructed = list(_tests(size, power, RECONSTRUCTED))
    for heading, tables in (
        ("Table 2: the size of the tests", ["2"]),
        ("Table 3: the test as written has no power", ["3", "Section 5.4"]),
    ):
        yield Explanation("reading", heading, Rows(tables), RECONSTRUCTION, reconstructed)
    yield from _application(inputs.analysis(us_macro))


def _tests(size: pd.DataFrame, power: pd.DataFrame, reading: str) -> Iterator[Result]:
    size, power = of_method(size, reading), of_method(power, reading)
    yield from as_numbers("2", SETUP1.name, by_cell(size, decision_rates))
    yield from as_numbers("3", SETUP3.name, by_cell(power, decision_rates))
    yield from _test_statements(size, power)


def _dating_statements(outcomes: pd.DataFrame) -> Iterator[Statement]:
    for figure, n_obs in (("Figure 1", 100), ("Figure 2", 200)):
        shown = outcomes.query(f"N == 100 and T == {n_obs}")
        for (rho, alpha, beta), cell in shown.groupby(["rho", "alpha", "beta"]):
            text = (
                f"Over 95% of the dates are within 8 at (ρ, α, β) = ({rho:g}, {alpha:g}, {beta:g})."
            )
            yield _against(figure, text, within_eight(cell), 95)
        plain = _mean_error(shown.query("rho == 0 and alpha == 0 and beta == 0"))
        persistent = _mean_error(shown.query("rho > 0"))
        yield _comparison(figure, "The dates worsen at ρ = 0.7.", "mean |error|", persistent, plain)
        dependent = _mean_error(shown.query("alpha > 0 or beta > 0"))
        text = "Dependent errors have no effect (read as: under half an observation on average)."
        what = "mean |error| without and with"
        yield _comparison(figure, text, what, plain, dependent, margin=-0.5)

    counts = np.stack(outcomes["ic_p2"])
    wrong_date = share(date_errors(outcomes).any(axis=1)).percent()
    wrong_count = share((counts != SETUP2_FACTORS).any(axis=1)).percent()
    text = "A wrong date is far more common than a wrong number of factors."
    yield _comparison("1", text, "percent over all cells, by IC₂", wrong_date, wrong_count)


def _test_statements(size: pd.DataFrame, power: pd.DataFrame) -> Iterator[Statement]:
    def rate(outcomes: pd.DataFrame, where: str, test: str) -> Estimate:
        return share(outcomes.query(where)[test]).percent()

    def finds_two(n_obs: int) -> Estimate:
        return share(power.query(f"T == {n_obs}")["L2"] == 2).percent()

    text = "WDmax is undersized at T = 100 and ρ = 0."
    yield _against("2", text, rate(size, "T == 100 and rho == 0", "wdmax"), 5, above=False)
    text = "WDmax is oversized at ρ = 0.7 and ε = 0.05."
    yield _against("2", text, rate(size, "rho > 0 and trim == 0.05", "wdmax"), 5)
    text = "The tests of 0 against l breaks have good power (read as: over 90% for l = 2)."
    yield _against("3", text, rate(power, "T != 140", "supF2"), 90)
    text = "At T = 200 the right number of breaks is nearly always chosen (read as: over 90%)."
    yield _against("3", text, finds_two(200), 90)
    text = "At T = 140 the performance is as good as published for T = 200 (read as: over 90%)."
    yield _against("Section 5.4", text, finds_two(140), 90)


def _mean_error(outcomes: pd.DataFrame) -> Estimate:
    return mean(np.abs(date_errors(outcomes)).mean(axis=1) if len(outcomes) else [])


def _against(
    table: str, text: str, percent: Estimate, bound: float, above: bool = True
) -> Statement:
    """A score test, since the standard error of a share vanishes at 0 and 100%."""
    if percent.replications == 0:
        return Statement(table, text, None, "not run at this scale")
    binomial = np.sqrt(bound * (100 - bound) / percent.replications)
    se = percent.se if percent.kind == "mean" and percent.se > 0 else binomial
    gap = percent.value - bound
    holds = bool((gap > 0) == above) if abs(gap) > 1.96 * se else None
    return Statement(table, text, holds, f"{percent.value:.1f}% of {percent.replications} panels")


def _comparison(
    table: str, text: str, what: str, larger: Estimate, smaller: Estimate, margin: float = 0.0
) -> Statement:
    if not (larger.replications and smaller.replications):
        return Statement(table, text, None, "not run at this scale")
    figures = " against ".join(f"{e.value:.2f} (s.e. {e.se:.2f})" for e in (larger, smaller))
    return Statement(table, text, exceeds(larger, smaller, margin), f"{what}: {figures}")


def _application(analysis: Analysis) -> Iterator[Claim]:
    yield from _findings(analysis, as_written=True)
    others = list(_findings(analysis, as_written=False))
    for heading, methods, reading in (
        ("Section 6: the evidence for breaks", ["wdmax", "udmax", "L2"], RECONSTRUCTION),
        ("Section 6: the number of pseudo factors", ["ic3"], "at most 10 factors"),
        ("Section 6: the dates", ["joint"], "first quarter after each break"),
    ):
        yield Explanation("reading", heading, Rows([SECTION], methods), reading, others)
    yield Fitted("Open choices", Rows([SECTION], metric="regime_factors"))


def _findings(analysis: Analysis, as_written: bool) -> Iterator[Finding]:
    ours = {} if analysis.missing else _application_numbers(analysis, as_written)
    published: dict[tuple[str, str], str] = {
        **{
            (name, "pseudo_factors"): str(count)
            for name, count in zip(CRITERIA, exhibits.PUBLISHED_PSEUDO_FACTORS, strict=True)
        },
        **{("wdmax", f"rejects_for_r_at_{trim}"): exhibits.PUBLISHED_REJECTING for trim in TRIMS},
        ("udmax", "rejects"): "yes",
        ("L2", "number_of_breaks"): "2",
        ("joint", "breaks"): ", ".join(exhibits.PUBLISHED_BREAKS),
        ("ic1", "regime_factors"): exhibits.PUBLISHED_REGIME_FACTORS,
    }
    note = analysis.missing or "; ".join(analysis.data)
    for key, printed in published.items():
        shift = _date_shift(analysis) if ours and key[1] == "breaks" else None
        yield Finding(
            SECTION, "us_macro", *key, printed, ours.get(key), analysis.substitute, note, shift
        )


def _date_shift(analysis: Analysis) -> float:
    dated = analysis["dated"]
    printed = [dated.labels.index(label) + 1 for label in exhibits.PUBLISHED_BREAKS]
    return float(np.abs(dated.breaks["position"] - printed).max() / dated.n_obs)


def _application_numbers(analysis: Analysis, as_written: bool) -> dict[tuple[str, str], str]:
    """Our value of each finding, or else its value under the reading that is tried for it."""
    tests, dated = analysis["tests"], analysis["dated"]
    reading = AS_WRITTEN if as_written else RECONSTRUCTED
    main = of_method(tests, reading).query(f"trim == {TRIM} and n_factors == {N_FACTORS}").iloc[0]
    counts = analysis["pseudo_factors" if as_written else "of_at_most_ten"]
    quarters = dated.breaks["position"] - (1 if as_written else 0)
    return {
        **{(name, "pseudo_factors"): str(count) for name, count in counts.items()},
        **{("wdmax", f"rejects_for_r_at_{t}"): rejecting(tests, reading, t) for t in TRIMS},
        ("udmax", "rejects"): "yes" if main["udmax"] else "no",
        ("L2", "number_of_breaks"): str(main["L2"]),
        ("joint", "breaks"): ", ".join(dated.labels[quarter] for quarter in quarters),
        ("ic1", "regime_factors"): ", ".join(map(str, analysis["regime_factors"]["ic1"])),
    }
