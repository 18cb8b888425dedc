"""The diagnostic figure: the panel, above each statistic or each method's breaks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.report.diagnosis.dates import is_diagnosis
from factorbreaks.report.events import Event, events
from factorbreaks.report.plots.frame import add_legend, shortened, stacked_axes
from factorbreaks.report.plots.marks import draw_dates, legend_entries, marker_style
from factorbreaks.report.plots.style import PALETTE, STYLE
from factorbreaks.report.plots.timeline import Timeline
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

_MOST_LINES = 10  # a panel with more series is drawn as a heat map
_MARKER_POINTS = 7.5


@rc_context(STYLE)
def draw_result(
    figure: Figure, result: Result, width: float = 7.0, with_panel: bool = True
) -> None:
    """Fill an empty figure with the panel, if the result has it, and each statistic."""
    panel, found = result.panel if with_panel else None, events(result)
    profiles = list(result.profiles.groupby(["name", "component"], sort=False))
    heights = [2.2] * (panel is not None) + [1.2] * len(profiles)
    axes = stacked_axes(figure, width, heights or [1.0], result.labels)
    if panel is not None:
        _draw_panel(axes[0], panel)
    if panel is not None or not profiles:
        for event in found:
            axes[0].axvline(event.position, color="black", linewidth=0.9)
        _mark_above(axes[0], found, axes[0].get_title("left"))
    for ax, ((name, component), profile) in zip(axes[panel is not None :], profiles, strict=False):
        title, own = _profile_of(name, component, result, found)
        _draw_profile(ax, profile)
        draw_dates(ax, own)
        _mark_above(ax, own, title)
    add_legend(figure, width, legend_entries(found, kinds=True))


@rc_context(STYLE)
def draw_comparison(figure: Figure, comparison: Comparison, width: float = 7.0) -> None:
    """Fill an empty figure with the panel, and a row of breaks for each method."""
    panel, timeline = comparison.panel, Timeline.by_method(comparison, width)
    top, bottom = stacked_axes(figure, width, [1.8, timeline.inches], panel.labels)
    _draw_panel(top, panel)
    timeline.draw(bottom)
    add_legend(figure, width, legend_entries(events(comparison), kinds=True))


def _profile_of(
    name: str, component: str, result: Result, found: Sequence[Event]
) -> tuple[str, list[Event]]:
    """A statistic's title, and the breaks to mark on it."""
    if is_diagnosis(result):  # a kind may change at a break whose chief kind is another
        return name, [event for event in found if event.kind == name]
    own = [event for event in found if event.component == component]
    return f"{name} ({component})" + ("" if own else ": no break"), own


def _mark_above(ax: Axes, found: Sequence[Event], title: str) -> None:
    """A marker for each break between the axes and their title, each kind on its own line."""
    kinds = list(dict.fromkeys(event.kind for event in found))
    for event in found:
        inches = _MARKER_POINTS * (kinds.index(event.kind) + 0.5) / 72
        raised = ax.get_xaxis_transform() + ScaledTranslation(0, inches, ax.figure.dpi_scale_trans)
        ax.plot(event.position, 1, transform=raised, clip_on=False, **marker_style(event))
    ax.set_title(title, parse_math=False, pad=4 + _MARKER_POINTS * len(kinds))


def _draw_panel(ax: Axes, panel: Panel) -> None:
    values, count = standardized(panel.values), panel.n_series
    if count <= _MOST_LINES:
        lines = np.arange(count) - 0.5 * values / np.abs(values).max(axis=0)
        ax.plot(np.arange(panel.n_obs) + 0.5, lines, color=PALETTE[0], linewidth=0.5)
        ax.set_ylim(count - 0.4, -0.6)
    else:
        # Averaging neighbouring cells would hide changes in variance, so large panels are sampled.
        shown = values[:: 1 + panel.n_obs // 1500, :: 1 + count // 400]
        extent = (0, panel.n_obs, count - 0.5, -0.5)
        image = ax.imshow(
            shown.T, "RdBu_r", vmin=-3, vmax=3, aspect="auto", interpolation="none", extent=extent
        )
        bar = ax.figure.colorbar(image, ax=ax, pad=0.015, aspect=28, ticks=[-3, 0, 3])
        bar.set_label("standard deviations", size=8)
    rows = np.unique(np.linspace(0, count - 1, _MOST_LINES).round().astype(int))
    names = [shortened(panel.names[row]) for row in rows]
    ax.set_yticks(rows, names, parse_math=False, size=7)
    ax.set_title(f"{count} series, standardized")


def _draw_profile(ax: Axes, profile: pd.DataFrame) -> None:
    ax.plot(profile["position"], profile["statistic"], color=PALETTE[0])
    threshold = profile["threshold"].iloc[0]
    if np.isfinite(threshold):
        ax.axhline(threshold, color="#444444", linestyle="--", linewidth=0.8, label="threshold")
    ax.yaxis.set_major_locator(MaxNLocator(4))
