"""The verdicts as bars, and our numbers against the published ones. Both are legible on a phone."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeline.report.glossary import ROLE_NAMES
from pipeline.report.scorecard import Score, by_role

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 5.0
"""Inches. At 360 pixels, type of 10 points is then 10 pixels high."""
BARS: dict[str, dict[str, Any]] = {
    "agrees": {"color": "#0072b2"},
    "no evidence": {"color": "#b5d6ea"},
    "differs by chance": {"color": "#fbe3c4"},
    "differs, cause named": {"color": "#e8923f"},
    "differs, unexplained": {"color": "#b84f00", "hatch": "////"},
    "inconclusive": {"color": "#8a8a8a"},
    "not comparable": {"color": "#e0e3e7"},
}
_MARKS = {
    "inconclusive": ("#8a8a8a", "."),
    "agrees": ("#0072b2", "o"),
    "not comparable": ("#009e73", "s"),
    "differs": ("#d55e00", "x"),
}


def bar_parts(score: Score) -> dict[str, int]:
    """A score's claims, in the parts that a bar shows."""
    chance = score["causes"].get("chance", 0)
    counts = score | {
        "differs by chance": chance,
        "differs, cause named": score["differs"] - chance - score["unexplained"],
        "differs, unexplained": score["unexplained"],
    }
    return {part: counts[part] for part in BARS}


def draw_overview(ledger: pd.DataFrame, titles: Mapping[str, str], scale: str, path: Path) -> bool:
    """A bar for each paper's own method, and one for its comparators. False if there is none."""
    from matplotlib.patches import Patch

    papers = {str(paper): by_role(rows) for paper, rows in ledger.groupby("paper", sort=False)}
    if not papers:
        return False
    lines = sum(len(scores) + 1.2 for scores in papers.values())
    with _figure(0.235 * lines + 1.55, path) as figure:
        axes, line = figure.subplots(), 0.0
        for paper, scores in papers.items():
            axes.text(-27, line, titles[paper], weight="bold", va="center", parse_math=False)
            for score in scores:
                line += 1
                _bar(axes, line, score)
            line += 1.2
        axes.set(xlim=(-27, 100), ylim=(line - 0.6, -0.5))
        axes.set_axis_off()
        handles = [Patch(facecolor=bar["color"], **_edges(bar)) for bar in BARS.values()]
        figure.legend(handles, BARS, loc="outside lower center", ncols=2, fontsize=10)
        title = f"Each paper's claims by verdict, at the {scale} scale.\n"
        figure.suptitle(title + "A bar is 100%, and the numbers count claims.", size=10)
    return True


def draw_agreement(claims: pd.DataFrame, path: Path) -> bool:
    """One table's numbers: a column of panels for each role, and a row for each kind of metric.

    False, and no file, if there are too few.
    """
    simulated = claims[claims["kind"] == "simulation"]
    numbers = simulated.assign(
        x=pd.to_numeric(simulated["published"], errors="coerce"),
        y=pd.to_numeric(simulated["reproduced"], errors="coerce"),
        family=simulated["metric"].map(_family),
    ).dropna(subset=["x", "y"])
    if len(numbers) < 2:
        return False
    families = list(numbers["family"].unique())
    roles = [role for role in ROLE_NAMES if role in set(numbers["role"])]
    with _figure(2.4 * len(families) + 0.4, path) as figure:
        handles: dict[str, Any] = {}
        panels = figure.subplots(len(families), len(roles), squeeze=False)
        for family, row in zip(families, panels, strict=True):
            alike = numbers[numbers["family"] == family]
            for role, axes in zip(roles, row, strict=True):
                ends = np.percentile(alike[["x", "y"]], [0, 100])
                axes.plot(ends, ends, color="black", linewidth=0.6, zorder=0)
                handles |= _points(axes, alike[alike["role"] == role])
                if family == "rmse":
                    axes.set_xscale("symlog", linthresh=0.1)
                    axes.set_yscale("symlog", linthresh=0.1)
                axes.set_title(f"{family}\n{ROLE_NAMES[role]}", parse_math=False)
                axes.set(xlabel="paper", ylabel="ours", box_aspect=1)
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=3, fontsize=10)
    return True


@contextmanager
def _figure(height: float, path: Path) -> Iterator["Figure"]:
    import matplotlib
    from matplotlib.figure import Figure

    from factorbreaks.report.plots import STYLE

    with matplotlib.rc_context(STYLE | {"font.size": 10, "axes.labelsize": 10}):
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        yield figure
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=160)


def _bar(axes: "Axes", line: float, score: Score) -> None:
    axes.text(-1.5, line, ROLE_NAMES[score["role"]], ha="right", va="center")
    left = 0.0
    for part, count in bar_parts(score).items():
        width, bar = 100 * count / score["claims"], BARS[part]
        if count:
            axes.barh(line, width, 0.86, left, color=bar["color"], **_edges(bar))
        if count and width > 2.7 * len(str(count)):
            dark = part in ("agrees", "differs, unexplained", "inconclusive")
            backing = {"facecolor": bar["color"], "linewidth": 0, "pad": 0}
            centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "bbox": backing}
            colour = "white" if dark else "black"
            axes.text(left + width / 2, line, str(count), color=colour, size=9.5, **centred)
        left += width


def _edges(bar: Mapping[str, Any]) -> dict[str, Any]:
    return {"hatch": bar.get("hatch"), "edgecolor": "white", "linewidth": 0}


def _points(axes: "Axes", numbers: pd.DataFrame) -> dict[str, Any]:
    handles = {}
    for verdict, (colour, marker) in _MARKS.items():
        if len(some := numbers[numbers["verdict"] == verdict]):
            style: dict[str, Any] = {"color": colour, "markersize": 3.5, "alpha": 0.75}
            (handles[verdict],) = axes.plot(some["x"], some["y"], marker, **style)
    return handles


def _family(metric: str) -> str:
    """Metrics on one scale share a panel: coverage_90 and coverage_95, or all percentages."""
    return "per cent" if metric.endswith("_pct") else metric.rstrip("0123456789_").replace("_", " ")
