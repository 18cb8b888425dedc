"""What a diagnosis adds to the exported tables."""

from collections.abc import Sequence

import pandas as pd

from factorbreaks.report import formats
from factorbreaks.report.diagnosis.dates import dates_were_named, tested_dates
from factorbreaks.report.diagnosis.opening import headline, series_sentence
from factorbreaks.report.diagnosis.tables import size_notes, size_rows
from factorbreaks.report.events import DATE_CONVENTION, Event, events
from factorbreaks.report.latex import Row, Span, tabular
from factorbreaks.report.tables import break_notes, marked_date
from factorbreaks.results.result import Result

_RANKS_WITH_SERIES = 4  # so that a table of ten breaks fits on a page


def kind_columns(result: Result) -> dict[str, pd.Series]:
    """Each kind's p-value and size at each break, as ``p_value_loadings`` and ``size_loadings``."""
    return {
        f"{column}_{kind.replace(' ', '_')}": result.breaks["position"].map(
            rows.set_index("position")[column]
        )
        for kind, rows in result.tables["changes"].groupby("kind", sort=False)
        for column in ("p_value", "size")
    }


def diagnosis_latex(result: Result) -> str:
    """The breaks that were sought, with their intervals, above the size of each kind of change."""
    found, dates = events(result), tested_dates(result)
    kinds, *sizes = size_rows(dates)
    header = list(map(formats.capitalized, kinds))
    notes = [
        DATE_CONVENTION,
        *break_notes(found),
        *size_notes(dates, result.settings.get("level")),
        *(
            f"{date.label}: {series_sentence(change)}"
            for date in dates
            if date.event and date.event.rank <= _RANKS_WITH_SERIES
            for change in date.by_series[:1]
        ),
    ]
    alignment = "l" + "c" * (len(header) - 1)
    if dates_were_named(result):
        return tabular(alignment, [header], sizes, [headline(result, dates), *notes])
    top, *breaks = _break_rows(found, len(header))
    second_header = [Span(name, 1, ruled=True) for name in header]
    return tabular(alignment, [top], [*breaks, None, second_header, *sizes], notes)


def _break_rows(found: Sequence[Event], n_columns: int) -> list[Row]:
    name = next((event.interval.name for event in found if event.interval), "")
    rows = [["Date", "Chief kind", "p-value", name]] + [
        [
            marked_date(event),
            event.kind,
            event.p_value,
            event.interval.dates if event.interval else "",
        ]
        for event in found
    ]
    return [[*cells, Span(interval, n_columns - len(cells))] for *cells, interval in rows]
