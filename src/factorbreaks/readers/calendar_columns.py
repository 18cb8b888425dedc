"""Dates that are spread over columns: a year and a quarter, or a year, a month and a day."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorbreaks.readers.date_spellings import frequency
from factorbreaks.readers.grid import HEAD, Grid
from factorbreaks.readers.numbers import Cells, Column, cell_texts, name_key

YEAR_NAMES = "year|yr|yyyy|jahr|année|annee|año|ano|anno|jaar"
_PARTS = {
    "year": YEAR_NAMES,
    "quarter": "quarter|qtr|qrt|quartal|trimestre|kwartaal|q",
    "month": "month|mo|mon|mth|mm|monat|mois|mes|mês|mese|maand|m|period",
    "day": "day|dd|dy|tag|jour|día|dia|giorno|dag",
}


def calendar_part(heading: str) -> str | None:
    """Which part of a date a column with this heading may hold."""
    key = name_key(heading)
    return next((part for part, names in _PARTS.items() if re.fullmatch(names, key)), None)


def with_joined_dates(grid: Grid) -> tuple[Grid, int] | None:
    """Put whole dates in the year's column, and take out the other parts; give that column too."""
    for top, row in enumerate(grid.cells[:HEAD]):
        if found := joined_dates(cell_texts(row), grid.cells[top + 1 :]):
            dates, (year, *others) = found
            kept = np.delete(np.arange(len(row)), others)
            grid, column = grid.only_columns(kept), int(np.searchsorted(kept, year))
            grid.cells[top + 1 :, column] = dates
            return grid, column
    return None


def joined_dates(headings: Sequence[str], body: Cells) -> tuple[list[str], list[int]] | None:
    """Each row's date, and the columns that it is made of, the year's first."""
    parts = list(map(calendar_part, headings))
    if "year" not in parts:
        return None
    for wanted in (("year", "month", "day"), ("year", "month"), ("year", "quarter")):
        if not set(wanted) <= set(parts):
            continue
        columns = [parts.index(part) for part in wanted]
        glue = "Q" if "quarter" in wanted else "-"
        dates = [
            glue.join(re.sub(r"^[QqTM](?=\d)", "", text) for text in cell_texts(cells)).strip(glue)
            for cells in body[:, columns]
        ]
        # MO is also a stock, and M the money supply.
        if 2 * sum(frequency(date) == wanted[-1] for date in dates[:HEAD]) > len(dates[:HEAD]):
            spare = (at for at, heading in enumerate(headings) if heading.lower() == "quarter")
            return dates, list(dict.fromkeys([*columns, *spare]))
    return None


def repeats_the_date(heading: str, column: Column, times: pd.Index) -> bool:
    """Whether a column beside the dates only gives their year, quarter, month, week or day."""
    if heading.lower() in ("year", "quarter", "month", "week"):
        return True
    part = calendar_part(heading)
    if part is None or not isinstance(times, pd.DatetimeIndex | pd.PeriodIndex):
        return False
    return bool((pd.to_numeric(column, errors="coerce") == getattr(times, part)).all())
