"""Our numbers plotted against the published ones."""

from pathlib import Path

import numpy as np
import pandas as pd

_MARKS = {
    "inconclusive": ("#8a8a8a", "o"),
    "agrees": ("#0072b2", "o"),
    "not comparable": ("#009e73", "s"),
    "differs": ("#d55e00", "x"),
}
_PANELS_IN_A_ROW = 3


def draw_agreement(claims: pd.DataFrame, path: Path) -> bool:
    """One panel for each kind of metric. False, and no file, if there are too few numbers."""
    import matplotlib
    from matplotlib.figure import Figure

    from factorbreaks.plots import STYLE

    numbers = claims[claims["kind"] == "simulation"].assign(
        x=lambda rows: pd.to_numeric(rows["published"], errors="coerce"),
        y=lambda rows: pd.to_numeric(rows["reproduced"], errors="coerce"),
    )
    numbers = numbers.dropna(subset=["x", "y"])
    if len(numbers) < 2:
        return False
    panels = numbers.groupby(numbers["metric"].map(_family), sort=False)
    columns = min(len(panels), _PANELS_IN_A_ROW)
    rows = -(-len(panels) // columns)
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(max(3.1 * columns, 3.8), 3.1 * rows + 0.3), layout="constrained")
        handles = {}
        for number, (metric, points) in enumerate(panels, start=1):
            ax = figure.add_subplot(rows, columns, number)
            for verdict, (colour, marker) in _MARKS.items():
                if len(some := points[points["verdict"] == verdict]):
                    (handles[verdict],) = ax.plot(
                        some["x"], some["y"], marker, color=colour, markersize=3.5, alpha=0.75
                    )
            ends = np.percentile(points[["x", "y"]], [0, 100])
            ax.plot(ends, ends, color="black", linewidth=0.6, zorder=0)
            if metric == "rmse":
                ax.set_xscale("symlog", linthresh=0.1)
                ax.set_yscale("symlog", linthresh=0.1)
            ax.set(title=metric, xlabel="Published", ylabel="Ours")
        figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=3)
        figure.savefig(path, dpi=130)
    return True


def _family(metric: str) -> str:
    """Metrics on one scale share a panel: coverage_90 and coverage_95, or all percentages."""
    return "per cent" if metric.endswith("_pct") else metric.rstrip("0123456789_").replace("_", " ")
