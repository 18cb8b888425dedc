"""Figures. Importing this module changes none of Matplotlib's settings."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import MaxNLocator

from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized

if TYPE_CHECKING:
    from factorbreaks.results.comparison import Comparison
    from factorbreaks.results.result import Result

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
"""Okabe and Ito's colours, which colour-blind readers can tell apart; grey replaces yellow."""

STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#444444",
    "axes.labelsize": 9,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "figure.figsize": (6.5, 4.0),
    "figure.titlesize": 10.5,
    "font.family": "DejaVu Sans",  # ships with Matplotlib, so figures look the same everywhere
    "font.size": 9,
    "grid.color": "#E3E3E3",
    "grid.linewidth": 0.5,
    "image.cmap": "cividis",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "ps.fonttype": 42,
    "savefig.dpi": 200,
    "svg.hashsalt": "factorbreaks",  # the same figure gives the same file
    "text.usetex": False,
    "xtick.labelsize": 8,
    "xtick.major.width": 0.6,
    "ytick.labelsize": 8,
    "ytick.major.width": 0.6,
}
"""The look of every figure: draw and save inside ``matplotlib.rc_context(STYLE)``."""

_COLOURS = {"common": PALETTE[1], "idiosyncratic": PALETTE[2], "mean": PALETTE[3]}
_MARKERS = {"common": "v", "idiosyncratic": "D", "mean": "s"}
_MOST_LINES = 10  # a panel with more series is drawn as a heat map


def plot_result(result: "Result") -> Figure:
    """See `Result.plot`. The horizontal axes count observations, so a break is at its position."""
    figure = _pyplot_figure()
    draw_result(figure, result)
    return figure


def plot_comparison(comparison: "Comparison") -> Figure:
    """See `Comparison.plot`."""
    figure = _pyplot_figure()
    draw_comparison(figure, comparison)
    return figure


def save_figure(figure: Figure, target: Path | IO[bytes], kind: str) -> None:
    """Save in the format `kind`, without the time stamp that would make each copy differ."""
    stamp = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(target, format=kind, metadata=stamp)


@rc_context(STYLE)
def draw_result(
    figure: Figure, result: "Result", width: float = 7.0, with_panel: bool = True
) -> None:
    """Fill an empty figure with the panel, if the result has it, and each statistic."""
    panel = result.panel if with_panel else None
    profiles = list(result.profiles.groupby(["name", "component"], sort=False))
    heights = [2.4] * (panel is not None) + [1.45] * len(profiles)
    axes = _stacked_axes(figure, width, heights or [1.0], result.labels)
    if panel is not None:
        _draw_panel(axes[0], panel)
    if panel is not None or not profiles:
        _draw_breaks(axes[0], result, result.breaks, on_panel=True)
    for ax, ((name, component), profile) in zip(axes[panel is not None :], profiles, strict=False):
        _draw_profile(ax, profile)
        found = result.breaks[result.breaks["component"] == component]
        _draw_breaks(ax, result, found)
        ax.set_title(f"{name} ({component}){': no break' * found.empty}", parse_math=False, pad=9)
    _add_legend(figure, width)


@rc_context(STYLE)
def draw_comparison(figure: Figure, comparison: "Comparison", width: float = 7.0) -> None:
    """Fill an empty figure with the panel, and a row of breaks for each method."""
    results, panel = comparison.results, comparison.panel
    top, ax = _stacked_axes(figure, width, [2.0, 0.42 * len(results)], panel.labels)
    _draw_panel(top, panel)
    for row, result in enumerate(results.values()):
        ax.axhline(row, color="#D0D0D0", linewidth=0.6, zorder=0)
        if result.breaks.empty:
            box = {"facecolor": "white", "edgecolor": "none"}
            ax.text(panel.n_obs / 2, row, "no break", ha="center", va="center", size=8, bbox=box)
        for span in _shown_intervals(result).itertuples():
            label = f"{100 * span.confidence:g}% interval"
            ends = [span.lower, span.upper]
            ax.plot(ends, [row, row], color=_COLOURS["common"], lw=5, alpha=0.3, label=label)
        both = result.breaks["component"].nunique() > 1
        for (component, tested), found in result.breaks.groupby(["component", "tested"]):
            shift = 0.15 * both * (1 if component == "idiosyncratic" else -1)
            heights = np.full(len(found), row + shift)
            ax.plot(found["position"], heights, **_marker_style(component, tested))
    ax.set_yticks(range(len(results)), list(results))
    ax.set_ylim(len(results) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x")
    _add_legend(figure, width)


def _pyplot_figure() -> Figure:
    # Known to pyplot, so that the user's own plt.show() and a notebook display it.
    import matplotlib.pyplot as plt

    return plt.figure()


def _stacked_axes(
    figure: Figure, width: float, heights: Sequence[float], labels: Sequence[str]
) -> list[Axes]:
    figure.set_size_inches(width, sum(heights) + 0.6)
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
    return [row - 0.5 for row in rows], [_shortened(labels[row - 1]) for row in rows]


def _shortened(text: str) -> str:
    return text if len(text) <= 20 else text[:19] + "…"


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
    names = [_shortened(panel.names[row]) for row in rows]
    ax.set_yticks(rows, names, parse_math=False, size=7)
    ax.set_title(f"{count} series, standardized", pad=10)


def _draw_profile(ax: Axes, profile: pd.DataFrame) -> None:
    ax.plot(profile["position"], profile["statistic"], color=PALETTE[0])
    threshold = profile["threshold"].iloc[0]
    if np.isfinite(threshold):
        ax.axhline(threshold, color="#444444", linestyle="--", linewidth=0.8, label="threshold")
    ax.yaxis.set_major_locator(MaxNLocator(4))


def _draw_breaks(ax: Axes, result: "Result", breaks: pd.DataFrame, on_panel: bool = False) -> None:
    for found in breaks.itertuples():
        colour = "black" if on_panel else _COLOURS[found.component]
        dashes = "-" if found.tested else ":"
        ax.axvline(found.position, color=colour, linestyle=dashes, linewidth=0.9)
        style = _marker_style(found.component, found.tested)
        ax.plot(found.position, 1, transform=ax.get_xaxis_transform(), clip_on=False, **style)
    if not on_panel:
        for span in _shown_intervals(result).itertuples():
            label = f"{100 * span.confidence:g}% interval"
            ax.axvspan(
                span.lower, span.upper, color=_COLOURS["common"], alpha=0.15, lw=0, label=label
            )


def _marker_style(component: str, tested: bool) -> dict[str, Any]:
    colour = _COLOURS[component]
    return {
        "marker": _MARKERS[component],
        "markersize": 6 if component == "common" else 4.5,
        "linestyle": "none",
        "color": colour,
        "markerfacecolor": colour if tested else "white",
        "label": f"{component} break" if tested else "best date, untested",
        "zorder": 5,
    }


def _shown_intervals(result: "Result") -> pd.DataFrame:
    """For each break, the interval whose confidence is nearest to 95%."""
    nearest = result.intervals.sort_values("confidence", key=lambda level: abs(level - 0.95))
    return nearest.drop_duplicates("position")


def _add_legend(figure: Figure, width: float) -> None:
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        columns = 5 if width > 6 else 2
        figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=columns)
