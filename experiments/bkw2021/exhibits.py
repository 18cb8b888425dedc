"""The paper's figures and tables, the other readings of its tests, and the default test."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.bkw2021.about import ABOUT
from experiments.bkw2021.applications import CRITERIA, N_FACTORS, TRIM, TRIMS, us_macro
from experiments.bkw2021.designs import SETUP1, SETUP2, SETUP3
from experiments.bkw2021.readings import AS_WRITTEN, READINGS, RECONSTRUCTED
from experiments.bkw2021.summaries import (
    CELL,
    NEXT_BREAK_TESTS,
    NO_BREAK_TESTS,
    Entries,
    as_numbers,
    by_cell,
    date_errors,
    decision_rates,
    factor_count_rates,
    of_method,
    rejecting,
    within_eight,
)
from factorbreaks.montecarlo.metrics import share
from factorbreaks.report.plots import PALETTE
from pipeline.claims import judge_claims
from pipeline.exhibits import Drawing, Table, figure, table
from pipeline.inputs import Inputs

PUBLISHED_BREAKS = ("1979Q1", "1983Q4")
PUBLISHED_PSEUDO_FACTORS = (4, 2, 10, 1, 1)
PUBLISHED_REGIME_FACTORS = "3, 3, 4"
PUBLISHED_REJECTING = "6-12"

_NAMES = {key: method.name for key, method in ABOUT.methods.items()}
_HEADINGS = {
    **{(test, "reject_pct"): (_NAMES[test], "") for test in (*NO_BREAK_TESTS, *NEXT_BREAK_TESTS)},
    **{(rule, f"count_{n}_pct"): (_NAMES[rule], str(n)) for rule in ("L1", "L2") for n in range(3)},
}
_TWO_BREAKS = f"two breaks by {_NAMES['joint']}"
_SIZE_COLUMNS = [key for key in _HEADINGS if key[0] not in NEXT_BREAK_TESTS]
_AS_WRITTEN = "Percentages, at the 5% level, with the critical values of q = r̃(r̃+1)/2."
_READINGS = (
    "as written: the limit for q = r̃(r̃+1)/2. q = r̃ and q at most 10: the limit for that q. "
    "response surfaces: Bai and Perron's formulas, fitted to q ≤ 10, at q = r̃(r̃+1)/2. "
    "reconstructed: the same with bandwidths rounded down; F(l+1|l) takes its bandwidth from the "
    "regime's length and q from the regime with the fewest factors. Only the first is a valid test."
)


@figure("Figure 1. Estimated break dates, (N, T) = (100, 100).", SETUP2, with_table=True)
def figure1(inputs: Inputs) -> Drawing:
    return _histograms(inputs.outcomes(SETUP2).query("N == 100 and T == 100"))


@figure("Figure 2. Estimated break dates, (N, T) = (100, 200).", SETUP2, with_table=True)
def figure2(inputs: Inputs) -> Drawing:
    return _histograms(inputs.outcomes(SETUP2).query("N == 100 and T == 200"))


@table("Table 1. Too few and too many factors in each regime of Setup 2, in percent.", SETUP2)
def table1(inputs: Inputs) -> Table:
    frame = by_cell(inputs.outcomes(SETUP2), factor_count_rates)
    frame.columns = pd.MultiIndex.from_tuples(
        [(_NAMES[name], f"r̃{'₁₂₃'[int(m[6]) - 1]}", m.split("_")[1]) for name, m in frame.columns]
    )
    return Table(_labelled(frame), decimals=0, note="The regimes have 2, 2 and 3 factors.")


@table("Table 2. Size of the tests, and the number of breaks chosen, in Setup 1.", SETUP1)
def table2(inputs: Inputs) -> Table:
    frame = by_cell(of_method(inputs.outcomes(SETUP1), AS_WRITTEN), decision_rates)
    return Table(_labelled(_headed(frame[_SIZE_COLUMNS])), decimals=1, note=_AS_WRITTEN)


@table("Table 3. Power of the tests, and the number of breaks chosen, in Setup 3.", SETUP3)
def table3(inputs: Inputs) -> Table:
    outcomes = of_method(inputs.outcomes(SETUP3), AS_WRITTEN)
    untested = (outcomes["untested_regimes"] > 0).mean()
    note = (
        f"{_AS_WRITTEN} The paper has T = 140 in its text only. In {untested:.1%} of the panels a "
        "regime had no factor or a singular HAC matrix, and was left out of F(l+1|l)."
    )
    return Table(_labelled(_headed(by_cell(outcomes, decision_rates))), decimals=1, note=note)


@table("Tables 2 and 3 under each reading of the critical values.", SETUP1, SETUP3)
def readings(inputs: Inputs) -> Table:
    columns = [(test, "reject_pct") for test in (*NO_BREAK_TESTS, *NEXT_BREAK_TESTS)]
    columns += [("L1", "count_2_pct"), ("L2", "count_2_pct")]
    published = inputs.published.set_index(["cell", "method", "metric"])["value"].to_dict()
    rows = {}
    for name, design in (("size", SETUP1), ("power", SETUP3)):
        outcomes = inputs.outcomes(design).query("alpha == 0 and trim in (0.05, 0.1, 0.15, 0.25)")
        frames = {key: by_cell(of_method(outcomes, key), decision_rates) for key in READINGS}
        for cell in frames[AS_WRITTEN].index:
            pairs = (f"{key}={value:g}" for key, value in zip([*CELL, "trim"], cell, strict=True))
            text = ";".join([f"design={design.name}", *pairs])
            paper = [published.get((text, *column), np.nan) for column in columns]
            if np.isnan(paper).all():
                continue
            label = f"{name}, T = {cell[1]}, ρ = {cell[2]:g}, ε = {cell[5]:g}"
            rows[label, "paper"] = paper
            for key, frame in frames.items():
                rows[label, READINGS[key].label] = list(frame.loc[cell][columns])
    index = pd.MultiIndex.from_tuples(rows, names=["cell", "reading"])
    frame = pd.DataFrame(list(rows.values()), index, pd.MultiIndex.from_tuples(columns))
    note = f"Percentages, for α = β = 0 and ε other than 0.2. {_READINGS}"
    return Table(_headed(frame), decimals=1, note=note)


@table("How many published numbers each reading misses beyond Monte Carlo error.", SETUP1, SETUP3)
def readings_summary(inputs: Inputs) -> Table:
    columns = {}
    for number, design in (("2", SETUP1), ("3", SETUP3)):
        published = inputs.published.astype(str).query(f"table == '{number}'")
        counts = {}
        for key, reading in READINGS.items():
            rates = by_cell(of_method(inputs.outcomes(design), key), decision_rates)
            ledger = judge_claims(as_numbers(number, design.name, rates), published)
            differing = (ledger["verdict"] == "differs").sum()
            counts[reading.label] = f"{differing} of {ledger['reproduced'].notna().sum()}"
        columns[f"Table {number}"] = counts
    note = (
        f"Up to 5% may differ by chance, and few replications reveal few differences. {_READINGS}"
    )
    return Table(pd.DataFrame(columns).rename_axis("reading"), note=note)


@table("The package's default test on the cells of Tables 2 and 3.", SETUP1, SETUP3)
def default_test(inputs: Inputs) -> Table:
    def size(cell: pd.DataFrame) -> Entries:
        yield ("Setup 1", "any break"), share(cell["breaks"].map(len) > 0).percent()

    def power(cell: pd.DataFrame) -> Entries:
        counts = cell["breaks"].map(len)
        exact = cell["breaks"].map(tuple) == cell["true_breaks"].map(tuple)
        events = {"any break": counts > 0, "exactly two": counts == 2, "both dates exact": exact}
        return ((("Setup 3", name), share(event).percent()) for name, event in events.items())

    parts = [
        by_cell(of_method(inputs.outcomes(design), "default"), entries)
        for design, entries in ((SETUP1, size), (SETUP3, power))
    ]
    frame = pd.concat(parts, axis="columns").sort_index(level=["beta", "alpha", "rho"])
    note = "Percentages, at the 5% level. This likelihood-ratio test is not in the paper."
    return Table(_labelled(frame), decimals=1, note=note, show_errors=True)


@figure("Section 6. Breaks in quarterly US macroeconomic series.", us_macro, with_table=True)
def application(inputs: Inputs) -> Drawing:
    analysis = inputs.analysis(us_macro)
    dated, default = analysis["dated"], analysis["default"]
    quarters = pd.PeriodIndex(dated.labels, freq="Q")
    years = np.asarray(quarters.year + (quarters.quarter - 1) / 4)
    size = np.square(dated.tables["pseudo_factors"].filter(like="factor_")).mean(axis="columns")
    drawn = Figure(figsize=(6.5, 3.6), layout="constrained")
    ax = drawn.subplots()
    ax.plot(years, size, color="0.45", linewidth=0.9)
    published = [dated.labels.index(label) + 1 for label in PUBLISHED_BREAKS]
    for name, positions, colour, style in (
        (_TWO_BREAKS, dated.breaks["position"], PALETTE[0], "-"),
        ("paper", published, "black", ":"),
        ("default test", default.breaks["position"], PALETTE[1], "--"),
    ):
        at = years[np.asarray(positions, dtype=int) - 1]
        ax.vlines(at, 0, 1.05 * size.max(), colors=colour, ls=style, label=name)
    ax.set(xlabel="Year", ylabel=f"Mean square of the {N_FACTORS} pseudo factors")
    drawn.legend(loc="outside upper center", ncols=3)

    tests = analysis["tests"].query(f"trim == {TRIM} and n_factors == {N_FACTORS}")
    counts = tests.set_index("method")["L2"]
    rows = {
        "series": (109, dated.n_series),
        **{
            f"r̃ by {_NAMES[name]}": (printed, analysis["pseudo_factors"][name])
            for name, printed in zip(CRITERIA, PUBLISHED_PSEUDO_FACTORS, strict=True)
        },
        f"r̃ by {_NAMES['ic3']}, of at most 10": (10, analysis["of_at_most_ten"]["ic3"]),
        **{f"L̂₂, {READINGS[key].label}": (2, counts[key]) for key in (AS_WRITTEN, RECONSTRUCTED)},
        _TWO_BREAKS: (PUBLISHED_BREAKS, list(dated.breaks["label"])),
        **{
            f"factors in the regimes by {_NAMES[name]}": (
                PUBLISHED_REGIME_FACTORS,
                analysis["regime_factors"][name],
            )
            for name in ("ic1", "ic2")
        },
        "breaks by the default test": ("", list(default.breaks["label"]) or "none"),
    }
    text = {name: [_joined(entry) for entry in pair] for name, pair in rows.items()}
    frame = pd.DataFrame(text, index=["paper", "ours"]).T.rename_axis("quantity")
    note = (
        f"r̃ = {N_FACTORS} and ε = {TRIM}; the default test chooses r̃ = "
        f"{default.settings['n_factors']}. Our dates are the last quarter before each break."
    )
    return Drawing(drawn, note, Table(frame, note=note))


@table("Section 6. The numbers of pseudo factors, of 1 to 12, for which WDmax rejects.", us_macro)
def application_robustness(inputs: Inputs) -> Table:
    tests = inputs.analysis(us_macro)["tests"]
    rows = {"paper": [PUBLISHED_REJECTING] * len(TRIMS)}
    for key, reading in READINGS.items():
        rows[reading.label] = [rejecting(tests, key, trim) for trim in TRIMS]
    frame = pd.DataFrame(rows, index=[f"ε = {trim:g}" for trim in TRIMS]).T
    return Table(frame.rename_axis("reading"), note=_READINGS)


@table("Section 6. The tests as written, and the two dates, for each r̃ and ε.", us_macro)
def application_tests(inputs: Inputs) -> Table:
    analysis = inputs.analysis(us_macro)
    tests = of_method(analysis["tests"], AS_WRITTEN).set_index(["trim", "n_factors"])
    labels = analysis["dated"].labels
    columns = {
        "UDmax": tests["sup_f"].map(max),
        "UDmax rejects": tests["udmax"],
        "WDmax": tests["wdmax_statistic"],
        "its critical value": tests["wdmax_threshold"],
        "WDmax rejects": tests["wdmax"],
        "two breaks": tests["two_breaks"].map(lambda two: _joined([labels[k - 1] for k in two])),
    }
    note = "Statistics are not divided by q. Dates are the last quarter before each break."
    return Table(pd.DataFrame(columns).rename_axis(["ε", "r̃"]), decimals=1, note=note)


def _histograms(outcomes: pd.DataFrame) -> Drawing:
    cells = list(outcomes.groupby(["beta", "alpha", "rho"]))
    drawn = Figure(figsize=(7.5, 4.8), layout="constrained")
    shape = (2, 2) if len(cells) > 1 else (1, 1)
    axes = drawn.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    for ax, ((beta, alpha, rho), cell) in zip(axes.flat, cells, strict=True):
        n_obs = cell["T"].iloc[0]
        for name, dates, colour in zip(
            ("first break", "second break"), np.stack(cell["breaks"]).T, PALETTE, strict=False
        ):
            at, counts = np.unique(dates, return_counts=True)
            ax.bar(at, counts / len(cell), width=1, color=colour, label=name)
        ax.set(xlim=(0, n_obs), xlabel="Estimated date", ylabel="Share of replications")
        ax.set(xticks=[0, *cell["true_breaks"].iloc[0], n_obs])
        ax.set_title(f"(ρ, α, β) = ({rho:g}, {alpha:g}, {beta:g})")
        ax.label_outer()
    drawn.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)

    def accuracy(cell: pd.DataFrame) -> Entries:
        for name, column in (("dated jointly", "breaks"), ("dated in sequence", "sequential")):
            yield (name, "within (−8, 8)"), within_eight(cell, column)
            yield (name, "both exact"), share(~date_errors(cell, column).any(axis=1)).percent()

    note = "Setup 2, with breaks at 0.3T and 0.7T. The histograms are of the joint estimates."
    numbers = Table(_labelled(by_cell(outcomes, accuracy)), 1, "Percentages.", show_errors=True)
    return Drawing(drawn, note, numbers)


def _headed(frame: pd.DataFrame) -> pd.DataFrame:
    headings = pd.MultiIndex.from_tuples([_HEADINGS[key] for key in frame.columns])
    return frame.set_axis(headings, axis="columns")


def _labelled(frame: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (f"{rho:g}, {alpha:g}, {beta:g}", f"{N}, {T}", *trim)
        for N, T, rho, alpha, beta, *trim in frame.index
    ]
    names = ["ρ, α, β", "N, T", "ε"][: len(rows[0])]
    return frame.set_axis(pd.MultiIndex.from_tuples(rows, names=names))


def _joined(entry: object) -> str:
    is_list = isinstance(entry, Sequence) and not isinstance(entry, str)
    return ", ".join(map(str, entry)) if is_list else str(entry)  # type: ignore[call-overload]
