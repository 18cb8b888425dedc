"""The paper's words, and the layout of its tables."""

from experiments.llf2022.paper import STOCK_BREAKS
from pipeline.layouts import Entry, Layout, Place, Words

_PARTS = {"common": "common", "idio": "idiosyncratic"}
_COUNTS = {"3plus": "> 2", "4plus": "> 3", "under3": "< 3"}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_OF_A_PART = {
    **{f"count_{key}_pct": f"{count} {{}} breaks found (%)" for key, count in _COUNTS.items()},
    "count_1_pct": "1 {} break found (%)",
    r"count_(\d)_pct": r"\1 {} breaks found (%)",
    r"accuracy_(\d)_pct": r"ACU of {} break \1 (%)",
    r"rmse_(\d)": r"RMSE of {} break \1",
    r"date_(\d)": r"date of {} break \1",
    "mean_count": "mean number of {} breaks",
    "count": "number of {} breaks",
}
WORDS = Words(
    metrics={
        **{
            f"{key}_{metric}": words.format(part)
            for key, part in _PARTS.items()
            for metric, words in _OF_A_PART.items()
        },
        "mean_factors": "mean number of factors",
        "n_factors": "number of factors",
        "threshold": "threshold ξ",
        "correlation": "canonical correlation",
        "p_value": "p-value",
    },
    symbols={"rho": "ϱ", "example5.1": "Example 5.1", "example5.2": "Example 5.2"},
    methods={
        "wbs_cov": "the paper's wild (sparsified) binary segmentation of covariances",
        "bcf": "the method of Barigozzi, Cho and Fryzlewicz (2018)",
    },
)
_ACU = "ACU: the percentage of replications with a break found within log n of the true one."


def _detection(entry: Entry) -> tuple[str, str, str]:
    if entry.metric == "mean_factors":
        return "", "factors", "mean"
    part, kind, number, _ = entry.metric.split("_")
    if kind == "count":
        return _PARTS[part], "breaks found (%)", _COUNTS.get(number, number)
    return _PARTS[part], "ACU (%)", f"break {number}"


def _by_method(entry: Entry) -> Place:
    return Place((entry.method,), _detection(entry), block=f"ϱ = {entry.cell['rho']}")


def _by_case(entry: Entry) -> Place:
    return Place((entry.cell["case"],), _detection(entry))


def _calibrated(entry: Entry) -> Place:
    key, kind, number, *_ = entry.metric.split("_")
    part = _PARTS[key]
    if kind == "mean":
        return Place((part,), (entry.method, "mean"), block="Number of breaks")
    column = (entry.method, "ACU (%)" if kind == "accuracy" else "RMSE")
    return Place((STOCK_BREAKS[part][int(number) - 1],), column, block=f"Breaks, {part}")


def _canonical(entry: Entry) -> Place:
    period, order = entry.cell["period"], int(entry.cell["order"])
    row = f"p-value {order}:8" if entry.metric == "p_value" else _ORDINALS[order - 1]
    return Place((row,), (period if period == "total" else f"period {period}",))


LAYOUTS = [
    Layout("table1", ["method"], _by_method, f"{_ACU} ϱ is the share of errors that swap."),
    Layout("table2", ["case"], _by_case, _ACU),
    Layout("table3", ["break"], _calibrated, _ACU),
    Layout("table4", ["correlation"], _canonical),
]
