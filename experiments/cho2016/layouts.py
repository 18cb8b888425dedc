"""The paper's words, and the layout of its tables."""

from pipeline.layouts import Entry, Layout, Place, Words

WORDS = Words(
    metrics={
        "size": "size (type I error)",
        "size_corrected_power": "size-corrected power",
        "accuracy_pct": "location accuracy (%)",
        "rand_index": "Rand index",
        "count_1_pct": "1 break found (%)",
        "count_5plus_pct": "5 or more breaks found (%)",
        r"count_(\d)_pct": r"\1 breaks found (%)",
        r"accuracy_(\d)_pct": r"location accuracy of break \1 (%)",
        "n_obs": "number of observations",
        "n_breaks": "number of breaks",
        "t": "position of the break",
    },
    symbols={
        **{"rho": "ϱ", "delta": "δ₁", "m": "m₁", "eta": "η₁"},
        **{"sqrt_n": "√n", "sp100": "S&P 100"},
    },
    methods={
        "dc_0": "the double CUSUM with φ = 0",
        "dc_half": "the double CUSUM with φ = ½",
        "dc_combined": "the combined double CUSUM",
        "jirak": "the largest of the series' CUSUMs",
        "eh": "Enikeeva and Harchaoui's test",
        "sbs": "sparsified binary segmentation, with the oracle threshold",
    },
)
_CELLS = "n series and T periods. N1 and N2 are the two kinds of noise; ϱ stands for ϱₕ under N2."
_BREAK = f"{_CELLS} At time η₁, m₁ series shift by about δ₁."


def _sizes(entry: Entry) -> Place:
    cell = entry.cell
    column = (f"T = {cell['T']}", entry.method)
    return Place((cell["design"], cell["rho"]), column, block=f"n = {cell['n']}")


def _one_break(entry: Entry) -> Place:
    cell = entry.cell
    column = (WORDS.metric(entry.metric), entry.method)
    return Place((cell["delta"], cell["m"], cell["eta"]), column, block=f"ϱ = {cell['rho']}")


def _three_breaks(entry: Entry) -> Place:
    kind, number, _ = entry.metric.split("_")
    if kind == "count":
        column = ("breaks found (%)", number.replace("5plus", "≥ 5"))
    else:
        column = ("accuracy (%)", "η" + "₁₂₃"[int(number) - 1])
    return Place((entry.method,), column, block="{design}, ϱ = {rho}".format_map(entry.cell))


LAYOUTS = [
    Layout("table2", ["noise", "ϱ"], _sizes, _CELLS),
    Layout("table3", ["δ₁", "m₁", "η₁"], _one_break, _BREAK),
    Layout("table4", ["δ₁", "m₁", "η₁"], _one_break, _BREAK),
    Layout("table5", ["method"], _three_breaks, f"{_CELLS} η₁, η₂ and η₃ are the three breaks."),
]
