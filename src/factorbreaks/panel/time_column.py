"""Which column of a grid says when each row was observed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from factorbreaks.errors import InputError
from factorbreaks.panel.date_spellings import spelling
from factorbreaks.panel.dates import is_bare_number, numeric_dates, parse_dates
from factorbreaks.panel.numbers import Cells, cell_text

TIME_NAME = re.compile(
    r"(?:sas|obs(?:ervation)?|cal|[dwmqy])?[ _]?(?:dates?|datetime|dt)(?:[ _]\w+)?|time(?:stamp)?"
    r"|(?:time[ _])?period|year|quarter|month|week|day|yyyymm(?:dd)?|datum|fecha|jahr|t|obs",
    re.IGNORECASE,
)
_DAYS_APART = (1, 7, 14, 28, 30, 31, 90, 91, 92, 365, 366)


@dataclass(frozen=True)
class TimeColumn:
    """Its place, and whether its dates are spelt out (1983Q4) or are bare numbers (198312)."""

    column: int
    kind: Literal["spelt", "number"]

    def accepts(self, cell: object) -> bool:
        text = cell_text(cell)
        return bool(spelling(text)) if self.kind == "spelt" else is_bare_number(text)


def find_time_column(cells: Cells, name: str | None = None) -> TimeColumn | None:
    """The column called `name`; else the first with dates, or with numbers that count time."""
    # Titles are above these rows, and French's yearly table is below.
    sample = cells[len(cells) // 3 :][:24]
    tops = [[cell_text(cell).casefold() for cell in column] for column in cells[:40].T]
    columns: Sequence[int] = range(cells.shape[1])
    if name is not None:
        columns = [column for column in columns if name.casefold() in tops[column]]
        if not columns:
            raise InputError(f"There is no column {name!r}. Give --date-column a column's name.")
    texts = {column: [cell_text(cell) for cell in sample[:, column]] for column in columns}
    for column in columns:
        if _mostly([spelling(text) is not None for text in texts[column] if text]):
            return TimeColumn(column, "spelt")
    numeric = [column for column in columns if _mostly(list(map(is_bare_number, texts[column])))]
    numbers = {column: list(filter(is_bare_number, texts[column])) for column in numeric}
    named = [at for at in numeric if name or any(map(TIME_NAME.fullmatch, tops[at]))]
    for column in [*named, *(at for at in numeric if at < 2)]:
        if _are_dates(numbers[column], column in named):
            return TimeColumn(column, "number")
    for column in [*named, *(at for at in numeric if at == 0)]:
        steps = np.diff([float(text.replace(",", ".")) for text in numbers[column]])
        ordered = (steps >= 0).all() or (steps <= 0).all()
        if name or (ordered and column in named) or (steps.size > 1 and set(steps) in ({1}, {-1})):
            return TimeColumn(column, "number")
    if name is not None:
        raise InputError(f"Column {name!r} holds no dates. Give --date-column another.")
    return None


def time_index(texts: Sequence[str], order: str | None) -> pd.Index:
    """Dates where `texts` are dates; numbers that only count time stay numbers."""
    if all(map(is_bare_number, texts)):
        distinct = list(dict.fromkeys(texts))
        if numeric_dates(distinct) is None:
            odd = _odd_one_out(distinct)
            if odd is not None:
                raise InputError(f"{odd!r} cannot be read as a date like the others. Correct it.")
            return pd.Index(pd.to_numeric([text.replace(",", ".") for text in texts]))
    return parse_dates(texts, order)


def _odd_one_out(texts: Sequence[str]) -> str | None:
    """A number that is no date, in a column of numbers that otherwise are."""
    middle = list(texts[len(texts) // 3 :][:6])
    if len(middle) < 6 or not _are_dates(middle, named=False):
        return None
    return next((text for text in texts if numeric_dates([*middle, text]) is None), None)


def _mostly(flags: Sequence[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _are_dates(texts: Sequence[str], named: bool) -> bool:
    """Numbers under no telling name are dates only if they advance as a calendar does."""
    dates = numeric_dates(texts)
    if dates is None or named:
        return dates is not None
    days = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    gaps = np.abs(np.diff(days) / np.timedelta64(1, "D"))
    usual = [days for days in _DAYS_APART if (gaps == days).any()]
    regular = np.isin(gaps, usual).sum() >= 0.7 * gaps.size
    return gaps.size > 1 and bool(regular) and days.is_unique
