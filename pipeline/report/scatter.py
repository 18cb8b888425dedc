"""Our numbers plotted against the published ones."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

_MARKS = {
    "inconclusive": ("#8a8a8a", "o"),
    "agrees": ("#0072b2", "o"),
    "not comparable": ("#009e73", "s"),
    "differs": ("#d55e00", "x"),
}


def draw_agreement(claims: pd.DataFrame, path: Path) -> bool:
    """One panel for each kind of metric. False, and no file, if there are too few numbers."""
    numbers = _numbers(claims).dropna(subset=["x", "y"])
    return _draw(numbers.assign(panel=numbers["metric"].map(_family)), path, in_a_row=3)


def draw_overview(ledger: pd.DataFrame, titles: Mapping[str, str], scale: str, path: Path) -> bool:
    """One panel for each paper, with those of its numbers that are shares, in per cent."""
    numbers = _numbers(ledger)
    fraction = numbers.groupby(["paper", "metric"])["x"].transform("max") <= 1
    per_cent = numbers["metric"].str.endswith("_pct")
    numbers.loc[fraction & ~per_cent, ["x", "y"]] *= 100
    shares = numbers[fraction | per_cent].dropna(subset=["x", "y"])
    counts = shares["replications"].astype(int)
    note = (
        "Every published size, power, coverage and accuracy, in per cent.\n"
        f"Scale: {scale}. Replications: {counts.min()} to {counts.max()} a cell. Data: simulated."
    )
    return _draw(shares.assign(panel=shares["paper"].map(titles)), path, in_a_row=4, note=note)


def _numbers(claims: pd.DataFrame) -> pd.DataFrame:
    return claims[claims["kind"] == "simulation"].assign(
        x=lambda rows: pd.to_numeric(rows["published"], errors="coerce").astype(float),
        y=lambda rows: pd.to_numeric(rows["reproduced"], errors="coerce").astype(float),
    )


def _draw(numbers: pd.DataFrame, path: Path, in_a_row: int, note: str = "") -> bool:
    import matplotlib
    from matplotlib.figure import Figure

    from factorbreaks.report.plots import STYLE

    if len(numbers) < 2:
        return False
    panels = numbers.groupby("panel", sort=False)
    columns = min(len(panels), in_a_row)
    rows = -(-len(panels) // columns)
    with matplotlib.rc_context(STYLE):
        size = (max(3.1 * columns, 5.0 if note else 3.8), 3.1 * rows + (0.7 if note else 0.3))
        figure = Figure(figsize=size, layout="constrained")
        handles = {}
        for number, (name, points) in enumerate(panels, start=1):
            ax = figure.add_subplot(rows, columns, number)
            for verdict, (colour, marker) in _MARKS.items():
                if len(some := points[points["verdict"] == verdict]):
                    (handles[verdict],) = ax.plot(
                        some["x"], some["y"], marker, color=colour, markersize=3.5, alpha=0.75
                    )
            ends = np.percentile(points[["x", "y"]], [0, 100])
            ax.plot(ends, ends, color="black", linewidth=0.6, zorder=0)
            if name == "rmse":
                ax.set_xscale("symlog", linthresh=0.1)
                ax.set_yscale("symlog", linthresh=0.1)
            ax.set_title(str(name), parse_math=False)
            ax.set(xlabel="Published", ylabel="Ours")
        figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=4)
        if note:
            figure.suptitle(note, size="small")
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=130)
    return True


def _family(metric: str) -> str:
    """Metrics on one scale share a panel: coverage_90 and coverage_95, or all percentages."""
    return "per cent" if metric.endswith("_pct") else metric.rstrip("0123456789_").replace("_", " ")
