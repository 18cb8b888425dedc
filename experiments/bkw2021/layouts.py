"""The paper's words, and the layout of its tables."""

from pipeline.layouts import Entry, Layout, Place, Words

WORDS = Words(
    metrics={
        r"regime(\d)_under_pct": r"too few factors in regime \1 (%)",
        r"regime(\d)_over_pct": r"too many factors in regime \1 (%)",
        "reject_pct": "rejections (%)",
        "count_1_pct": "1 break chosen (%)",
        r"count_(\d)_pct": r"\1 breaks chosen (%)",
        "pseudo_factors": "number of pseudo factors",
        "rejects_for_r_at_(.+)": r"numbers of factors for which it rejects at ε = \1",
        "regime_factors": "factors in each regime",
    },
    symbols={
        **{"rho": "ρ", "alpha": "α", "beta": "β", "trim": "ε", "us_macro": "macroeconomic series"},
        **{f"setup{number}": f"Setup {number}" for number in (1, 2, 3)},
    },
    methods={
        **{f"supF{n}": f"the test of no break against {n}" for n in (1, 2, 3)},
        "udmax": "the unweighted maximum of the sup-F tests",
        "wdmax": "the weighted maximum of the sup-F tests",
        "F2|1": "the test of 1 break against 2",
        "F3|2": "the test of 2 breaks against 3",
        "L1": "the number of breaks by tests in sequence",
        "L2": "the number of breaks by tests in sequence, with WDmax first",
        **dict.fromkeys(("ic1", "ic2", "ic3", "ic_p2"), "an information criterion of Bai and Ng"),
        "gr": "Ahn and Horenstein's growth ratio",
        "er": "Ahn and Horenstein's eigenvalue ratio",
    },
)
_CELLS = (
    "N series and T periods. ρ is the factors' autocorrelation, α the errors', and β their "
    "correlation across series."
)
_TESTS = (
    f"{_CELLS} ε is the trimming. A column with a number below its heading gives the percentage "
    "of panels with that many breaks chosen; the others give the percentage of rejections."
)


def _dependence(entry: Entry) -> str:
    return "ρ = {rho}, α = {alpha}, β = {beta}".format_map(entry.cell)


def _factor_counts(entry: Entry) -> Place:
    regime, side, _ = entry.metric.split("_")
    column = (entry.method, "r̃" + "₁₂₃"[int(regime[-1]) - 1], side)
    return Place(("{N}, {T}".format_map(entry.cell),), column, _dependence(entry))


def _decisions(entry: Entry) -> Place:
    count = entry.metric.split("_")[1] if entry.metric.startswith("count") else ""
    block = "N = {N}, T = {T}, ".format_map(entry.cell) + _dependence(entry)
    return Place((f"{float(entry.cell['trim']):.2f}",), (entry.method, count), block)


LAYOUTS = [
    Layout("table1", ["N, T"], _factor_counts, f"{_CELLS} r̃ᵢ is the count for regime i."),
    Layout("table2", ["ε"], _decisions, _TESTS),
    Layout("table3", ["ε"], _decisions, _TESTS),
]
