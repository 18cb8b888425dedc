"""What sections 7 and 8 say, checked on our outcomes."""

from collections.abc import Iterator

import pandas as pd

from experiments.bcf2018 import published
from experiments.bcf2018.about import ABOUT
from experiments.bcf2018.applications import macro, stock_returns
from experiments.bcf2018.checks import above, at_most, close, higher, paired_higher
from experiments.bcf2018.designs import MULTIPLE, SIGMAS, SINGLE
from experiments.bcf2018.findings import application_claims
from experiments.bcf2018.summaries import detections, rejections
from pipeline.claims import Claim, Statement
from pipeline.exhibits import claims
from pipeline.inputs import Inputs

FIGURES = {
    "S1": "Figure 2",
    "S2": "Figure 4",
    "S3": "Figure 5",
    "S4": "Figure 6",
    "S5": "Figure 7",
}
ALL, LEVEL = "Section 7.1", 0.05


@claims(SINGLE, MULTIPLE, stock_returns, macro)
def published_claims(inputs: Inputs) -> Iterator[Claim]:
    yield ABOUT
    panels = rejections(inputs.outcomes(SINGLE))
    broken = panels.query("n == 100 and model != 'none'")
    yield from _between_tests(broken)
    yield from _across_cells(broken)
    yield from _origins(broken, panels.query("model == 'none'"))
    yield from _dimension(panels)
    yield from _m1(inputs.outcomes(MULTIPLE).query("model == 'M1'"))
    yield from _m2(inputs.outcomes(MULTIPLE).query("model == 'M2'"))
    yield from application_claims(inputs.analysis(stock_returns), published.STOCKS)
    yield from application_claims(inputs.analysis(macro), published.MACRO)


def _between_tests(panels: pd.DataFrame) -> Iterator[Statement]:
    for model, cells in panels.groupby("model"):
        text = f"DC has more power than DC-NFA in {model}."
        yield paired_higher(FIGURES[model], text, cells["DC own"], cells["DC-NFA"])
        if model in ("S2", "S4", "S5"):
            text = f"DC has more power than MAX in {model}."
            yield paired_higher(FIGURES[model], text, cells["DC own"], cells["MAX own"])
    yield close(ALL, "DC and AVG have similar power.", panels["DC own"], panels["AVG own"])
    sparse = panels.query("share <= 0.5")
    text = "DC has more power than AVG when the change is sparse (ϱ ≤ 0.5)."
    yield paired_higher(ALL, text, sparse["DC own"], sparse["AVG own"])
    sparse = sparse.query("model == 'S3'")
    for better, worse in (("DC", "AVG"), ("MAX", "DC")):
        text = f"{better} has more power than {worse} in S3 when the change is sparse (ϱ ≤ 0.5)."
        yield paired_higher("Figure 5", text, sparse[f"{better} own"], sparse[f"{worse} own"])


def _across_cells(panels: pd.DataFrame) -> Iterator[Statement]:
    for model, cells in panels.groupby("model"):
        easy, hard = (cells["phi"] > 0.6, cells["phi"] < 0.6)
        if model in ("S1", "S2", "S3"):
            easy, hard = (cells["phi"] < 2, cells["phi"] >= 2)
        contrasts = {"the broken part's share of the variance": (easy, hard)}
        if model != "S2":
            contrasts["ϱ"] = (cells["share"] > 0.5, cells["share"] <= 0.5)
        if model == "S1":
            contrasts["σ"] = (cells["sigma"] == SIGMAS[0], cells["sigma"] < SIGMAS[0])
        for name, (upper, lower) in contrasts.items():
            text = (
                f"In {model}, DC's power falls with {name} (upper against lower half of its grid)."
            )
            yield higher(FIGURES[model], text, cells["DC own"][upper], cells["DC own"][lower])


def _origins(panels: pd.DataFrame, unbroken: pd.DataFrame) -> Iterator[Statement]:
    for model, cells in panels.groupby("model"):
        text = f"In {model}, DC finds the break in the part that has it, with power above 0.05."
        yield above(FIGURES[model], text, cells["DC own"], LEVEL)
        if model != "S5":
            text = f"In {model}, DC rejects in the other part no more often than 0.05."
            yield at_most(FIGURES[model], text, cells["DC other"], LEVEL)
    cells = panels.query("model == 'S5'")
    spilled = cells["DC common"]
    text = "In S5 the break spills over: DC rejects in the common part more than without a break."
    yield higher("Figure 7", text, spilled, unbroken["DC common"])
    for name, upper in (("ϱ", cells["share"] > 0.5), ("φ", cells["phi"] > 0.6)):
        text = f"In S5 the spillage grows with {name}."
        yield higher("Figure 7", text, spilled[upper], spilled[~upper])
    text = "In S5, DC-NFA agrees more often with DC on the common than on the idiosyncratic part."
    agrees = (cells["DC-NFA"] == cells[f"DC {part}"] for part in ("common", "idiosyncratic"))
    yield paired_higher("Figure 7", text, *(each.astype(float) for each in agrees))


def _dimension(panels: pd.DataFrame) -> Iterator[Statement]:
    large = panels.query("n == 300")
    small = panels.query("n == 100").merge(
        large[["model", "sigma", "share", "phi"]].drop_duplicates()
    )
    for test in ("DC own", "MAX own", "AVG own", "DC-NFA"):
        text = f"{test.split()[0]} has more power at n = 300 than at 100 (one cell a scenario)."
        yield higher("Section 7.1", text, large[test], small[test])


def _found(
    outcomes: pd.DataFrame, part: str, dates: list[int], method: str = "estimated"
) -> pd.Series:
    """For each panel, the share of `dates` found in `part`."""
    if outcomes.empty:
        return pd.Series(dtype=float)
    return detections(outcomes, part, method)[dates].mean(axis="columns")


def _as_good_as_oracle(
    where: str, text: str, outcomes: pd.DataFrame, part: str, dates: list[int]
) -> Statement:
    found = (_found(outcomes, part, dates, method) for method in ("estimated", "oracle"))
    return close(where, text, *found)


def _m1(outcomes: pd.DataFrame) -> Iterator[Statement]:
    where, common, errors = "Figure 8", [167, 250], [250, 400]
    large, smallest = outcomes.query("sigma >= 0.75"), outcomes.query("sigma == 0.25")
    text = "In M1 the idiosyncratic breaks are found as often as by the oracle."
    yield _as_good_as_oracle(where, text, outcomes, "idiosyncratic", errors)
    text = "In M1 with σ ≥ 0.75 the common breaks are found as often as by the oracle."
    yield _as_good_as_oracle(where, text, large, "common", common)
    text = "In M1 the common breaks are found more often at σ ≥ 0.75 than at 0.25."
    yield higher(where, text, _found(large, "common", common), _found(smallest, "common", common))
    for name, cells in (("σ ≥ 0.75", large), ("σ = 0.25", smallest)):
        text = f"In M1 with {name}, the break at 400 spills over more at φ = 2.5 than at 1."
        spilled = (_found(cells[cells["phi"] == phi], "common", [400]) for phi in (2.5, 1))
        yield higher(where, text, *spilled)
    text = "In M1 with σ = 0.25, the common part shows the break at 400 more than its own at 167."
    yield paired_higher(where, text, *(_found(smallest, "common", [at]) for at in (400, 167)))


def _m2(outcomes: pd.DataFrame) -> Iterator[Statement]:
    where, dense = "Figure 10", [167, 400]
    shown = outcomes[outcomes["sigma"] == SIGMAS[1]]
    for name, easy in (("ϱ falls", shown["share"] > 0.5), ("φ grows", shown["phi"] == 1)):
        text = f"In M2 the breaks at 167 and 400 are found less often as {name}."
        yield higher(where, text, *(_found(shown[rows], "common", dense) for rows in (easy, ~easy)))
    text = "In M2 the idiosyncratic break is found as often as by the oracle."
    yield _as_good_as_oracle(where, text, shown, "idiosyncratic", [300])
    text = (
        "In M2 the break in the factors' autocorrelations is found about as often as by the oracle."
    )
    yield _as_good_as_oracle(where, text, shown, "common", [250])
    text = "In M2 with ϱ ≥ 0.5, the breaks at 167 and 400 are both found more often than not."
    both = _found(shown.query("share >= 0.5"), "common", dense) == 1
    yield above(where, text, both.astype(float), 0.5)
    text = "In M2 the break at 167 is found less often at σ = 0.25√2 than at 0.75√2."
    cells = outcomes.query("share == 0.5 and phi == 1")
    by_size = (_found(cells[cells["sigma"] == sigma], "common", [167]) for sigma in SIGMAS[1::2])
    yield higher("Figure 10", text, *by_size)
