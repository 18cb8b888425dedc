"""What sections 7 and 8 say, checked on our outcomes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from experiments.bcf2018 import published
from experiments.bcf2018.about import ABOUT
from experiments.bcf2018.applications import macro, stock_returns
from experiments.bcf2018.checks import (
    above,
    also_at_equal_size,
    at_most,
    close,
    higher,
    paired_higher,
)
from experiments.bcf2018.designs import (
    M1_OF_VARIANCE,
    MULTIPLE,
    MULTIPLE_SUPPLEMENT,
    S5_RESCALED,
    SIGMAS,
    SINGLE,
    SINGLE_SUPPLEMENT,
)
from experiments.bcf2018.findings import application_claims
from experiments.bcf2018.summaries import (
    LEVEL,
    by_test,
    detections,
    rejections,
    size_corrected,
    twins,
)
from pipeline.claims import Claim, Explanation, Rows, Statement
from pipeline.exhibits import claims
from pipeline.inputs import Inputs

FIGURES = {
    "S1": "Figure 2",
    "S2": "Figure 4",
    "S3": "Figure 5",
    "S4": "Figure 6",
    "S5": "Figure 7",
}
ALL = "Section 7.1"
STUDIES = (SINGLE, MULTIPLE, S5_RESCALED, M1_OF_VARIANCE)
SUPPLEMENTS = (SINGLE_SUPPLEMENT, MULTIPLE_SUPPLEMENT)
RESAMPLES = 50
TRUE_SIZE = "thresholds of true size 0.05"


@claims(*STUDIES, stock_returns, macro, once_archived=SUPPLEMENTS)
def published_claims(inputs: Inputs) -> Iterator[Claim]:
    yield from simulated_claims(inputs)
    yield from application_claims(inputs.analysis(stock_returns), published.STOCKS)
    yield from application_claims(inputs.analysis(macro), published.MACRO)


def simulated_claims(inputs: Inputs) -> Iterator[Claim]:
    yield ABOUT
    single, multiple = inputs.outcomes(SINGLE), inputs.outcomes(MULTIPLE)
    small = single.query("n == 100")
    corrected = _corrected(small)
    yield from _single_breaks(rejections(small), corrected)
    yield from _more_series(inputs)
    yield from _m1_errors(multiple.query("model == 'M1'"))
    yield from _m1_common(multiple.query("model == 'M1'"))
    yield from _m2(multiple.query("model == 'M2'"))
    yield from m2_across_sigma(several_breaks(inputs).query("model == 'M2'"))

    rescaled = pd.concat([small.query("model != 'S5'"), inputs.outcomes(S5_RESCALED)])
    for reading, results in (
        (TRUE_SIZE, _single_breaks(corrected[0], corrected)),
        ("ϑ follows the bandwidth", _single_breaks(rejections(rescaled), _corrected(rescaled))),
    ):
        heading = "Figure 7: the break in the errors' covariances"
        yield Explanation("reading", heading, Rows(["Figure 7"]), reading, list(results))
    reread = inputs.outcomes(M1_OF_VARIANCE)
    yield Explanation(
        "reading",
        "Figures 8 and 9: the common breaks of M1",
        Rows(["Figure 8"]),
        "σδ scales the variance",
        [*_m1_errors(reread), *_m1_common(reread)],
    )


def _corrected(outcomes: pd.DataFrame) -> list[pd.DataFrame]:
    statistics = by_test(outcomes, "statistic")
    return [size_corrected(statistics, seed) for seed in (None, *range(RESAMPLES))]


def _single_breaks(panels: pd.DataFrame, corrected: Sequence[pd.DataFrame]) -> Iterator[Statement]:
    broken = panels.query("model != 'none'")
    yield from _between_tests(broken, corrected)
    yield from _across_cells(broken)
    yield from _origins(broken, panels.query("model == 'none'"))


def _between_tests(panels: pd.DataFrame, corrected: Sequence[pd.DataFrame]) -> Iterator[Statement]:
    def compare(
        where: str,
        text: str,
        cells: str,
        tests: tuple[str, str],
        check: Callable[..., Statement] = paired_higher,
    ) -> Statement:
        first, second = (name if name == "DC-NFA" else f"{name} own" for name in tests)
        shown, rows = panels.query(cells), corrected[0].eval(cells)
        pairs = [(each[first][rows], each[second][rows]) for each in corrected]
        return also_at_equal_size(check(where, text, shown[first], shown[second]), check, pairs)

    for model in sorted(set(panels["model"])):
        for rival in ("DC-NFA", "MAX") if model in ("S2", "S4", "S5") else ("DC-NFA",):
            text = f"DC has more power than {rival} in {model}."
            yield compare(FIGURES[model], text, f"model == '{model}'", ("DC", rival))
    yield compare(ALL, "DC and AVG have similar power.", "model != 'none'", ("DC", "AVG"), close)
    text = "DC has more power than AVG when the change is sparse (ϱ ≤ 0.5)."
    yield compare(ALL, text, "share <= 0.5", ("DC", "AVG"))
    for better, worse in (("DC", "AVG"), ("MAX", "DC")):
        text = f"{better} has more power than {worse} in S3 when the change is sparse (ϱ ≤ 0.5)."
        yield compare("Figure 5", text, "share <= 0.5 and model == 'S3'", (better, worse))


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
            falls = higher(FIGURES[model], text, cells["DC own"][upper], cells["DC own"][lower])
            if cells["DC own"][upper].mean() <= LEVEL:
                evidence = f"{falls.evidence}; there is no power above the level that could fall"
                falls = replace(falls, holds=None, evidence=evidence)
            yield falls


def _origins(panels: pd.DataFrame, unbroken: pd.DataFrame) -> Iterator[Statement]:
    for model, cells in panels.groupby("model"):
        text = f"In {model}, DC finds the break in the part that has it, with power above 0.05."
        yield above(FIGURES[model], text, cells["DC own"], LEVEL)
        if model != "S5":
            text = f"In {model}, DC rejects in the other part no more often than 0.05."
            other = unbroken["DC common" if model == "S4" else "DC idiosyncratic"]
            heading = "" if other.any() else "The tests' sizes"
            rare = at_most(FIGURES[model], text, cells["DC other"], LEVEL)
            yield replace(rare, could_not_fail=heading)
    cells = panels.query("model == 'S5'")
    spilled = cells["DC common"]
    text = "In S5 the break spills over: DC rejects in the common part more than without a break."
    yield higher("Figure 7", text, spilled, unbroken["DC common"])
    for name, upper in (("ϱ", cells["share"] > 0.5), ("φ", cells["phi"] > 0.6)):
        text = f"In S5 the spillage grows with {name}."
        yield higher("Figure 7", text, spilled[upper], spilled[~upper])
    text = "In S5, DC-NFA agrees more often with DC on the common than on the idiosyncratic part."
    agrees = (cells["DC-NFA"] == cells[f"DC {part}"] for part in ("common", "idiosyncratic"))
    follows = paired_higher("Figure 7", text, *(each.astype(float) for each in agrees))
    yield replace(follows, method="DC-NFA")


def whole_grids(inputs: Inputs) -> pd.DataFrame:
    """Every cell of S1 to S5 at both n, once. The supplement has all those of n = 300."""
    return pd.concat(
        [inputs.outcomes(SINGLE).query("n == 100"), inputs.outcomes(SINGLE_SUPPLEMENT)]
    )


def _more_series(inputs: Inputs) -> Iterator[Claim]:
    if not inputs.has(SINGLE_SUPPLEMENT):
        yield from _dimension(rejections(inputs.outcomes(SINGLE)), "one cell a scenario")
        return
    outcomes, cells = whole_grids(inputs), "over the whole grids"
    yield from _dimension(rejections(outcomes), cells)
    corrected = list(_dimension(size_corrected(by_test(outcomes, "statistic")), cells))
    rows = Rows([ALL], metric="statement: .* at n = 300")
    yield Explanation("reading", "Section 7.1: more series", rows, TRUE_SIZE, corrected)


def _dimension(panels: pd.DataFrame, cells: str) -> Iterator[Statement]:
    large = panels.query("n == 300 and model != 'none'")
    small = twins(panels.query("n == 100"), large, but_for="n")
    for test in ("DC own", "MAX own", "AVG own", "DC-NFA"):
        name = test.split()[0]
        text = f"{name} has more power at n = 300 than at 100 ({cells})."
        gains = higher(ALL, text, large[test], small[test])
        yield replace(gains, method="" if name == "DC" else name)


def several_breaks(inputs: Inputs) -> pd.DataFrame:
    """Every cell of M1 and M2 that there is: the figures', and the supplement's once archived."""
    designs = filter(inputs.has, (MULTIPLE, MULTIPLE_SUPPLEMENT))
    return pd.concat(map(inputs.outcomes, designs), ignore_index=True)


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


def _m1_errors(outcomes: pd.DataFrame) -> Iterator[Statement]:
    text = "In M1 the idiosyncratic breaks are found as often as by the oracle."
    yield _as_good_as_oracle("Figure 8", text, outcomes, "idiosyncratic", [250, 400])


def _m1_common(outcomes: pd.DataFrame) -> Iterator[Statement]:
    where, common = "Figure 8", [167, 250]
    large, smallest = outcomes.query("sigma >= 0.75"), outcomes.query("sigma == 0.25")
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


def m2_across_sigma(outcomes: pd.DataFrame) -> Iterator[Statement]:
    """The statements of section 7.2.2 that reach beyond the one σ of Figures 10 and 11."""
    text = (
        "In M2 with ϱ ≥ 0.5 and σ ≥ 0.5√2, the breaks at 167 and 400 are both found more often "
        "than not."
    )
    clear = outcomes[(outcomes["share"] >= 0.5) & (outcomes["sigma"] >= SIGMAS[2])]
    yield above("Figure 10", text, (_found(clear, "common", [167, 400]) == 1).astype(float), 0.5)
    text = "In M2 the break at 167 is found less often at σ = 0.25√2 than at 0.75√2."
    large, small = (outcomes[outcomes["sigma"] == sigma] for sigma in SIGMAS[1::2])
    large = twins(large, small, but_for="sigma")
    yield higher("Figure 10", text, *(_found(cells, "common", [167]) for cells in (large, small)))
