"""The paper's words, and the layout of its tables."""

from pipeline.layouts import Entry, Layout, Place, Words

WORDS = Words(
    metrics={
        "rhat": "number of factors r̂",
        "k_star": "number of factors k* at which the breaks are taken",
        "n_breaks": "number of breaks",
        r"break_(\d+)": r"position of break \1",
    },
    methods={
        "wavelet-dcbs": "the paper's double CUSUM of the wavelet transforms of each part",
        "MAX": "the largest of the CUSUMs, in place of the double CUSUM",
        "AVG": "the average of the CUSUMs, in place of the double CUSUM",
        "DC-NFA": "the double CUSUM with no factor analysis",
    },
)
_NOTE = "Beside each of the paper's breaks stands the one of ours that is paired with it."


def _positions(entry: Entry) -> Place | None:
    if entry.metric == "n_breaks":
        return Place((entry.cell["cell"],), ("breaks", "found"))
    kind, _, number = entry.metric.partition("_")
    return Place((entry.cell["cell"],), ("position of break", number)) if kind == "break" else None


LAYOUTS = [Layout(name, ["part"], _positions, _NOTE) for name in ("table1", "table2")]
