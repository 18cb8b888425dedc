"""What was done to the data before the analysis, by series and date."""

from dataclasses import dataclass

import pandas as pd

from factorbreaks.panel.checks import listed
from factorbreaks.report import formats
from factorbreaks.report.tables import text_table
from factorbreaks.results.result import Result

_TITLES = {
    "dropped-series": "Series dropped",
    "dropped-dates": "Dates dropped",
    "excluded": "Dates excluded",
    "outlier": "Outliers blanked",
    "rescaled": "Rescaled",
    "filled": "Gaps filled",
}
_EVERY_SERIES = "every series"
_MOST_SERIES, _MOST_SPANS = 6, 3


@dataclass(frozen=True, eq=False)
class PreparationStep:
    """One step, with the dates that it touched in each series."""

    title: str
    spans: dict[str, list[str]]
    table: pd.DataFrame

    @property
    def extent(self) -> str:
        return _EVERY_SERIES if _EVERY_SERIES in self.spans else f"{len(self.spans)} series"

    @property
    def is_abridged(self) -> bool:
        """Whether `in_brief` leaves something out."""
        longest = max(map(len, self.spans.values()))
        return len(self.spans) > _MOST_SERIES or longest > _MOST_SPANS

    @property
    def in_brief(self) -> str:
        dates = {name: listed(spans, _MOST_SPANS) for name, spans in self.spans.items()}
        first, *others = self.spans.values()
        if others and all(spans == first for spans in others):
            return f"{self.title} ({listed(first, _MOST_SPANS)}): {listed(dates, _MOST_SERIES)}."
        entries = (f"{name} ({when})" for name, when in dates.items())
        return f"{self.title}: {listed(entries, _MOST_SERIES)}."


def preparation_steps(result: Result) -> list[PreparationStep]:
    """The steps in their order, each with the series that it touched most first."""
    log = result.tables.get("preparation")
    if log is None or log.empty:
        return []
    return [_step(step, rows) for step, rows in log.groupby("step", sort=False)]


def _step(step: str, rows: pd.DataFrame) -> PreparationStep:
    rows = rows.assign(
        series=rows["series"].replace("", _EVERY_SERIES),
        span=list(map(formats.span, rows["first"], rows["last"])),
    )
    by_series = rows.groupby("series", sort=False).agg(
        spans=("span", list),
        dates=("count", "sum"),
        detail=("detail", lambda details: "; ".join(dict.fromkeys(details))),
    )
    by_series = by_series.sort_values("dates", ascending=False, kind="stable")
    table = text_table(
        {
            "series": by_series.index,
            "count": by_series["dates"],
            "dates": map(", ".join, by_series["spans"]),
            "detail": by_series["detail"],
        }
    )
    return PreparationStep(_TITLES.get(step, step), by_series["spans"].to_dict(), table)
