"""Axes stacked on one time axis, and their legend."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator


def stacked_axes(
    figure: Figure, width: float, heights: Sequence[float], labels: Sequence[str]
) -> list[Axes]:
    """Axes that are about `heights` inches high, beside their titles, ticks and legend."""
    figure.set_size_inches(width, sum(heights) + 0.25 * len(heights) + 0.4)
    figure.set_layout_engine("constrained")
    axes = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    axes[-1].set_xlim(0, len(labels))
    axes[-1].set_xticks(*_date_ticks(labels, width), parse_math=False)
    return list(axes)


def _date_ticks(labels: Sequence[str], width: float) -> tuple[list[float], list[str]]:
    """Ticks where round years begin or, in a sample without three of them, at round positions."""
    if all(re.fullmatch(r"\d{4}([-Q].*)?", label) for label in labels):
        years = [int(label[:4]) for label in labels]
        locator = MaxNLocator(int(1.3 * width), steps=[1, 2, 5, 10], integer=True)
        chosen = [int(year) for year in locator.tick_values(years[0], years[-1]) if year in years]
        begins_midyear = not re.fullmatch(r"(Q1|-01(-0[1-4].*)?)?", labels[0][4:])
        chosen = [year for year in chosen if year != years[0] or not begins_midyear]
        if len(chosen) >= 3:
            return [years.index(year) for year in chosen], list(map(str, chosen))
    room = int(9 * width / (min(len(labels[-1]), 20) + 5))
    ticks = MaxNLocator(max(room, 2), integer=True).tick_values(1, len(labels))
    rows = [int(tick) for tick in ticks if 1 <= tick <= len(labels)]
    return [row - 0.5 for row in rows], [shortened(labels[row - 1]) for row in rows]


def shortened(text: str) -> str:
    return text if len(text) <= 20 else text[:19] + "…"


def add_legend(figure: Figure, width: float, marks: Mapping[str, Any]) -> None:
    """One legend below the axes: `marks` by their labels, then whatever the axes have labelled."""
    entries = dict(marks)
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        columns = next((n for n in (5, 4, 3, 2) if _legend_inches(list(entries), n) < width), 1)
        legend = figure.legend(
            entries.values(), list(entries), loc="outside lower center", ncols=columns
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _legend_inches(labels: Sequence[str], n_columns: int) -> float:
    columns = np.array_split([len(label) for label in labels], n_columns)
    return sum(0.5 + 0.062 * column.max() for column in columns if len(column))
