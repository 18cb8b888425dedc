"""How a break is drawn: colour and shape for its kind, and a fill for how sure it is."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from factorbreaks.report.events import BOUNDS, Event
from factorbreaks.report.plots.style import PALETTE

KINDS = {
    "common": (PALETTE[1], "v"),
    "loadings": (PALETTE[1], "o"),
    "factor variance": (PALETTE[4], "^"),
    "idiosyncratic": (PALETTE[2], "D"),
    "mean": (PALETTE[3], "s"),
}
_OTHER = (PALETTE[7], "o")
_ARROWS = {"first": "<", "last": ">", "only": "X"}


def colour(kind: str) -> str:
    return KINDS.get(kind, _OTHER)[0]


def marker_style(event: Event) -> dict[str, Any]:
    ink, shape = KINDS.get(event.kind, _OTHER)
    shape = _ARROWS[event.edge] if event.edge else shape
    return _style(ink, shape, event.tested, event.marginal)


def draw_dates(ax: Axes, found: Sequence[Event]) -> None:
    """A line at each break, in the shade of its interval."""
    for event in found:
        ink = colour(event.kind)
        ax.axvline(event.position, color=ink, linestyle="-" if event.tested else ":", linewidth=0.9)
        if event.interval:
            ax.axvspan(event.interval.lower, event.interval.upper, color=ink, alpha=0.15, lw=0)


def legend_entries(found: Sequence[Event], kinds: bool = False) -> dict[str, Line2D]:
    """The marks that `found` needs. Those of the kinds only if no axis names them."""
    grey = "#555555"
    styles = {}
    for event in found if kinds else ():
        name = f"{event.kind} break" if event.kind == event.component else event.kind
        styles[name] = _style(*KINDS.get(event.kind, _OTHER))
    for event in found:
        if event.edge:
            dates = dict.fromkeys(each.label for each in found if each.edge == event.edge)
            words = f"{BOUNDS[event.edge]}{event.label if len(dates) == 1 else 'this'}"
            styles[f"{words}, the {event.edge} date searched"] = _style(grey, _ARROWS[event.edge])
        if not event.tested:
            styles["best date, untested"] = _style(grey, "v", tested=False)
        if event.marginal:
            styles["marginal: rests on the seed"] = _style(grey, "o", marginal=True)
        if event.interval:
            bar = {"color": colour(event.kind), "linewidth": 5, "alpha": 0.35}
            styles.setdefault(event.interval.name, bar)
    return {words: Line2D([], [], **style) for words, style in styles.items()}


def _style(ink: str, shape: str, tested: bool = True, marginal: bool = False) -> dict[str, Any]:
    return {
        "marker": shape,
        "markersize": 5 if shape in "Ds" else 6.5,
        "linestyle": "none",
        "color": ink,
        "markerfacecolor": ink if tested else "white",
        "markerfacecoloralt": "white",
        "fillstyle": "left" if marginal else "full",
        "zorder": 5,
    }
