"""Rows of dated markers. A row has as many lanes as it needs for none of them to overlap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from matplotlib.axes import Axes

from factorbreaks.report.events import Event, events
from factorbreaks.report.plots.frame import shortened
from factorbreaks.report.plots.marks import KINDS, colour, marker_style
from factorbreaks.report.tables import marked_date
from factorbreaks.results.comparison import Comparison

# In inches. The margins are the most that labels and a colour bar take from the time axis.
_MARGINS, _MARKER, _LETTER = 1.75, 0.12, 0.068
_LANE, _DATED_LANE = 0.14, 0.31
_MOST_DATED_LANES = 3


@dataclass(frozen=True)
class _Mark:
    event: Event
    lane: int
    label_at: float


@dataclass(frozen=True)
class _Row:
    name: str
    marks: Sequence[_Mark]
    dated: bool

    @property
    def lanes(self) -> int:
        return 1 + max((mark.lane for mark in self.marks), default=0)

    @property
    def inches(self) -> float:
        return max(self.lanes * (_DATED_LANE if self.dated else _LANE), _DATED_LANE) + 0.06


class Timeline:
    """Laid out before the figure, whose height depends on it."""

    def __init__(self, rows: Mapping[str, Sequence[Event]], n_obs: int, width: float) -> None:
        self._n_obs, self._per_inch = n_obs, n_obs / (width - _MARGINS)
        self._rows = [self._laid_out(name, found) for name, found in rows.items()]

    @classmethod
    def by_kind(cls, found: Sequence[Event], n_obs: int, width: float) -> Self:
        kinds = dict.fromkeys([*KINDS, *(event.kind for event in found)])
        rows = {kind: [event for event in found if event.kind == kind] for kind in kinds}
        return cls({kind: row for kind, row in rows.items() if row} or {"": []}, n_obs, width)

    @classmethod
    def by_method(cls, comparison: Comparison, width: float) -> Self:
        rows = {name: events(result) for name, result in comparison.results.items()}
        return cls(rows, comparison.panel.n_obs, width)

    @property
    def inches(self) -> float:
        return sum(row.inches for row in self._rows)

    def draw(self, ax: Axes) -> None:
        """The vertical axis runs downwards, in inches."""
        top, middles = 0.0, []
        for row in self._rows:
            middles.append(top + row.inches / 2)
            if top:
                ax.axhline(top, color="#D0D0D0", linewidth=0.5)
            if not row.marks:
                ax.text(self._n_obs / 2, middles[-1], "no break", ha="center", va="center", size=8)
            for mark in row.marks:
                height = (row.inches - 0.06) / row.lanes
                _draw_mark(ax, mark, top + (mark.lane + 1) * height - 0.04, row.dated)
            top += row.inches
        ax.set_yticks(
            middles, [row.name.replace(" ", "\n") for row in self._rows], parse_math=False
        )
        ax.set_ylim(top, 0)
        ax.tick_params(axis="y", length=0)
        ax.spines["left"].set_visible(False)

    def _laid_out(self, name: str, found: Sequence[Event]) -> _Row:
        row = _Row(name, self._marks(found, dated=True), dated=True)
        if row.lanes <= _MOST_DATED_LANES:
            return row
        return _Row(name, self._marks(found, dated=False), dated=False)

    def _marks(self, found: Sequence[Event], dated: bool) -> list[_Mark]:
        """Each break takes the first lane that is free from its left end on."""
        marks, lane_ends = [], list[float]()
        for event in found:
            letters = len(_label(event)) + 1 if dated else 0
            half = max(letters * _LETTER, _MARKER) * self._per_inch / 2
            label_at = min(max(event.position, half), self._n_obs - half)
            radius = _MARKER * self._per_inch / 2
            ends = [
                label_at - half,
                label_at + half,
                event.position - radius,
                event.position + radius,
            ]
            if event.interval:
                ends += [event.interval.lower, event.interval.upper]
            lane = next((i for i, end in enumerate(lane_ends) if end <= min(ends)), len(lane_ends))
            lane_ends[lane : lane + 1] = [max(ends)]
            marks.append(_Mark(event, lane, label_at))
        return marks


def _label(event: Event) -> str:
    return shortened(marked_date(event).rstrip("†"))


def _draw_mark(ax: Axes, mark: _Mark, height: float, dated: bool) -> None:
    event = mark.event
    if event.interval:
        ends = [event.interval.lower - 0.5, event.interval.upper + 0.5]
        ax.plot(
            ends, [height] * 2, color=colour(event.kind), lw=5, alpha=0.35, solid_capstyle="butt"
        )
    ax.plot(event.position, height, clip_on=False, **marker_style(event))
    if dated:
        text = ax.text(mark.label_at, height - 0.085, _label(event), ha="center", size=7.5)
        text.set(parse_math=False, in_layout=False)
