"""The figure for a paper: the dates with their intervals, above the factors or chosen series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.regimes import regime_bounds
from factorbreaks.report import formats
from factorbreaks.report.diagnosis.dates import is_diagnosis, unchanged_dates
from factorbreaks.report.events import events
from factorbreaks.report.plots.curves import Curve, panel_curves, result_curves
from factorbreaks.report.plots.frame import add_legend, stacked_axes
from factorbreaks.report.plots.marks import draw_dates, legend_entries
from factorbreaks.report.plots.style import PALETTE, STYLE
from factorbreaks.report.plots.timeline import Timeline
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

WIDTH = 6.5
_CURVE_INCHES = 1.0


@rc_context(STYLE)
def draw_result(
    figure: Figure, result: Result, width: float = WIDTH, chosen: Sequence[Curve] | None = None
) -> None:
    """Fill an empty figure."""
    curves = chosen or result_curves(result)
    found = sorted([*events(result), *unchanged_dates(result)], key=lambda event: event.position)
    timeline = Timeline.by_kind(found, result.n_obs, width)
    episodes = result.tables.get("episodes", pd.DataFrame())
    axes = _draw_curves(figure, width, timeline, curves, result.labels)
    for ax, curve in zip(axes, curves, strict=True):
        # A diagnosis gives one date for changes of several kinds.
        own = [each for each in found if is_diagnosis(result) or each.component in curve.components]
        _draw_regimes(ax, curve.values, [event.position for event in own], episodes)
        draw_dates(ax, own)
    add_legend(figure, width, legend_entries(found))


@rc_context(STYLE)
def draw_comparison(
    figure: Figure,
    comparison: Comparison,
    width: float = WIDTH,
    chosen: Sequence[Curve] | None = None,
) -> None:
    """Fill an empty figure. The methods' regimes differ, so none is drawn."""
    panel = comparison.panel
    curves = chosen or panel_curves(panel, 2)
    _draw_curves(figure, width, Timeline.by_method(comparison, width), curves, panel.labels)
    add_legend(figure, width, legend_entries(events(comparison), kinds=True))


def _draw_curves(
    figure: Figure,
    width: float,
    timeline: Timeline,
    curves: Sequence[Curve],
    labels: Sequence[str],
) -> list[Axes]:
    heights = [timeline.inches] + [_CURVE_INCHES] * len(curves)
    top, *axes = stacked_axes(figure, width, heights, labels)
    timeline.draw(top)
    weight = 0.7 if len(labels) < 1000 else 0.3
    for ax, curve in zip(axes, curves, strict=True):
        ax.plot(np.arange(len(labels)) + 0.5, curve.values, color="#22303C", linewidth=weight)
        ax.set_title(curve.title, parse_math=False, size=8.5, pad=3)
        ax.yaxis.set_major_locator(MaxNLocator(4))
        _cut_axis(ax, curve.values, labels, width)
    return axes


def _draw_regimes(
    ax: Axes, curve: Floats, positions: Sequence[int], episodes: pd.DataFrame
) -> None:
    usual = curve.copy()
    for episode in episodes.itertuples():
        usual[episode.start : episode.end] = np.nan
        ax.axvspan(episode.start, episode.end, color="#B5B5B5", lw=0.8, zorder=0, label="episode")
    for start, end in regime_bounds(positions, len(curve)):
        values = usual[start:end]
        values = values[np.isfinite(values)]
        if len(values) > 1:
            low, high = values.mean() + np.array([-2, 2]) * values.std(ddof=1)
            style = {
                "color": PALETTE[5],
                "alpha": 0.25,
                "lw": 0,
                "label": "mean ± 2 s.d. between dates",
            }
            ax.fill_between([start, end], low, high, **style)  # type: ignore[arg-type]


def _cut_axis(ax: Axes, curve: Floats, labels: Sequence[str], width: float) -> None:
    """Keep a few extreme dates from flattening all the others, and say what is cut off."""
    low, high = np.nanquantile(curve, [0.02, 0.98])
    low, high = low - (high - low), high + (high - low)
    if high == low or (low <= np.nanmin(curve) and np.nanmax(curve) <= high):
        return
    margin = (high - low) / 50
    ax.set_ylim(max(low, np.nanmin(curve) - margin), min(high, np.nanmax(curve) + margin))
    extreme = int(np.nanargmax(np.abs(curve - (low + high) / 2)))
    value = formats.number(curve[extreme]).replace("-", "−")
    note = f"off the scale: {value} at {labels[extreme]}" if width > 6 else f"reaches {value}"
    ax.set_title(note, loc="right", size=7, pad=3, color="#555555", parse_math=False)
