"""Tables of every reading that an experiment tried, whether or not it reproduces the paper."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from factorbreaks.montecarlo.design import Design
from pipeline.claims.causes import Explanation, holds
from pipeline.claims.judging import Claim, judge_claims, judged_like
from pipeline.exhibits import Exhibit, Table, Use, table
from pipeline.inputs import Inputs

_NOTE = "A reading is not what the paper describes, and it changes no verdict."


def reading_exhibits(
    claims: Callable[[Inputs], Iterable[Claim]], *uses: Use, once_archived: Sequence[Design] = ()
) -> list[Exhibit]:
    """`readings` and `readings_summary`, from the `Explanation`s among some `claims`."""

    @table("Each result under other readings of the paper.", *uses)
    def readings(inputs: Inputs) -> Table:
        frames = [
            pd.DataFrame(
                {
                    "reading": tried.reading,
                    "table": written["table"],
                    "method": written["method_name"],
                    "result": (written["cell"] + ";" + written["metric"]).fillna(""),
                    "paper": written["published"],
                    "as written": _marked(written),
                    "under the reading": _marked(other),
                }
            )
            for tried, written, other in _blocks(claims(inputs), inputs)
        ]
        frame = pd.concat(frames).set_index(["reading", "table", "method", "result"])
        return Table(frame, note=f"{_NOTE} A star marks a result that differs from the paper's.")

    @table("How many of the paper's results differ under each reading.", *uses)
    def readings_summary(inputs: Inputs) -> Table:
        rows = [
            {
                "reading": tried.reading,
                "table": written["table"].iloc[0],
                "methods": ", ".join(written["method_name"].unique()),
                "paper's results": len(written),
                "panels a cell under the reading": _replications(other),
                "differ as written": int((written["verdict"] == "differs").sum()),
                "differ under the reading": int((other["verdict"] == "differs").sum()),
                "mean gap as written": _mean_gap(written),
                "mean gap under the reading": _mean_gap(other),
                "counts as a cause": bool(
                    (holds(tried, written, other) & (written["verdict"] == "differs")).any()
                ),
            }
            for tried, written, other in _blocks(claims(inputs), inputs)
        ]
        note = (
            f"{_NOTE} To count as a cause it must bring these numbers back to chance, on as many "
            "replications as the verdicts had, or mend a statement and spoil none. Fewer panels "
            "reveal fewer differences. A gap is ours less the paper's number."
        )
        return Table(pd.DataFrame(rows).set_index(["reading", "table", "methods"]), note=note)

    return [replace(each, once_archived=once_archived) for each in (readings, readings_summary)]


def _blocks(
    claims: Iterable[Claim], inputs: Inputs
) -> Iterator[tuple[Explanation, pd.DataFrame, pd.DataFrame]]:
    """Each reading, with the rows of one table as written and under it."""
    claims, published = list(claims), _printed(inputs)
    ledger = judge_claims([c for c in claims if not isinstance(c, Explanation)], published)
    for tried in (c for c in claims if isinstance(c, Explanation) and c.results):
        other = judged_like(ledger, tried.results, published)
        rows = ledger[tried.rows.of(ledger)]
        for _, block in rows.groupby(["table", rows["kind"] == "simulation"]):
            yield tried, block, other.loc[block.index]


def _printed(inputs: Inputs) -> pd.DataFrame | None:
    try:
        return inputs.published.assign(value=lambda rows: rows["value"].map("{:.12g}".format))
    except FileNotFoundError:  # a paper may print no simulated number
        return None


def _replications(rows: pd.DataFrame) -> str:
    fewest = rows["replications"].astype(float).min()
    return "" if pd.isna(fewest) else f"{fewest:.0f}"


def _mean_gap(rows: pd.DataFrame) -> float:
    numbers = rows[rows["kind"] == "simulation"]
    return float((numbers["reproduced"].astype(float) - numbers["published"].astype(float)).mean())


def _marked(rows: pd.DataFrame) -> pd.Series:
    numbers = pd.to_numeric(rows["reproduced"].where(rows["kind"] == "simulation"), errors="coerce")
    rounded = numbers.map("{:.4g}".format).where(numbers.notna(), rows["reproduced"])
    values = rounded.fillna("not run")
    return values.mask(rows["verdict"] == "differs", values + " *")
