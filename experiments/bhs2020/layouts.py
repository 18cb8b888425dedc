"""The paper's words, and the layout of its tables."""

from pipeline.layouts import Entry, Layout, Place, Words

WORDS = Words(
    metrics={
        "rmse": "RMSE of the break date",
        "p_exact": "probability of the exact date",
        r"p_within_(\d+)": r"probability of a date within \1",
        r"coverage_(\d+)": r"coverage of the \1% interval",
        r"interval_(\d+)": r"\1% interval",
        "break": "break date",
        "rhat": "number of factors",
    },
    symbols={"alpha": "α", "macro": "macroeconomic series"},
    methods={
        "ls": "the paper's estimator (LS), with r known in the simulations",
        "ls_rhat_minus_1": "the same with one factor fewer than estimated",
        "bkw": "the estimator of Baltagi, Kao and Wang (2017)",
        "cls": "the date with Cheng, Liao and Schorfheide's numbers of factors",
    },
)
_CELLS = "r factors, N series and T periods. The break grows with α."


def _place(entry: Entry, heading: str) -> Place:
    cell = entry.cell
    row = f"{cell['N']}, {cell['T']}"
    return Place((row,), (f"α = {cell['alpha']}", heading), block=f"r = {cell['r']}")


def _by_method(entry: Entry) -> Place:
    return _place(entry, entry.method)


def _by_level(entry: Entry) -> Place:
    return _place(entry, entry.metric.removeprefix("coverage_") + "%")


LAYOUTS = [
    *(Layout(f"table{n}", ["N, T"], _by_method, _CELLS) for n in ("1a", "1b", "2a", "2b")),
    Layout("table3", ["N, T"], _by_level, _CELLS),
]
