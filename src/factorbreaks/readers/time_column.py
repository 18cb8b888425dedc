"""Which column of a grid says when each row was observed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import mode
from typing import Literal

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.readers.calendar_columns import YEAR_NAMES
from factorbreaks.readers.date_spellings import frequency, spelling
from factorbreaks.readers.dates import Dates, is_bare_number, numeric_dates, read_dates
from factorbreaks.readers.grid import HEAD
from factorbreaks.readers.numbers import Cells, cell_text, is_number, name_key

TIME_NAME = re.compile(
    r"(?:sas|obs(?:ervation)?|cal|[dwmqy])?[ _]?(?:dates?|datetime|dt)(?:[ _]\w+)?|time(?:stamp)?"
    r"|(?:time[ _])?period|quarter|month|week|day|yyyymm(?:dd)?|datum|fecha|t|obs|" + YEAR_NAMES,
    re.IGNORECASE,
)
_DAYS_APART = (1, 7, 14, 28, 30, 31, 90, 91, 92, 365, 366)


@dataclass(frozen=True)
class TimeColumn:
    """Its place, and whether it spells dates (1983Q4), has them as numbers (198312), or counts."""

    column: int
    kind: Literal["spelt", "number", "count"]

    def accepts(self, cell: object) -> bool:
        text = cell_text(cell)
        return bool(spelling(text)) if self.kind == "spelt" else is_bare_number(text)


def find_time_column(cells: Cells, name: str | None = None) -> TimeColumn | None:
    """The column called `name`; else the first with dates, or with numbers that count time."""
    numeric_rows = list(islice((row for row in cells if any(map(is_number, row))), 48))
    # The first rows with numbers may be titles or codes.
    sample = np.array(numeric_rows[len(numeric_rows) // 3 :]).reshape(-1, cells.shape[1])
    tops = [
        [name_key(cell) for cell in column if name or _may_be_heading(cell)]
        for column in cells[:HEAD].T
    ]
    columns: Sequence[int] = range(cells.shape[1])
    if name is not None:
        columns = [column for column in columns if name_key(name) in tops[column]]
        if not columns:
            raise InputError(f"There is no column {name!r}. Give --date-column a column's name.")
    numbers = {}
    for column in columns:
        texts = [cell_text(cell) for cell in sample[:, column] if cell != ""]
        if dates_are_spelt(texts):
            return TimeColumn(column, "spelt")
        if _mostly([is_bare_number(text) for text in texts]):
            numbers[column] = list(filter(is_bare_number, texts))
    named = {at for at in numbers if name or any(map(TIME_NAME.fullmatch, tops[at]))}
    for column in sorted(named | (numbers.keys() & {0, 1, cells.shape[1] - 1})):
        if _are_dates(numbers[column], column in named):
            return TimeColumn(column, "number")
    for column in sorted(named | (numbers.keys() & {0})):
        steps = np.diff([float(text.replace(",", ".")) for text in numbers[column]])
        ordered = (steps >= 0).all() or (steps <= 0).all()
        if name or (ordered and column in named) or (steps.size > 1 and set(steps) in ({1}, {-1})):
            return TimeColumn(column, "count")
    if name is not None:
        raise InputError(f"Column {name!r} holds no dates. Give --date-column another.")
    return None


def time_across(row: Cells) -> TimeColumn | None:
    """The time column that the transpose will have, if the header `row` holds dates."""
    texts = [cell_text(cell) for cell in row[len(row) // 3 :][:32] if cell != ""]
    if dates_are_spelt(texts):
        return TimeColumn(0, "spelt")
    numbers = list(filter(is_bare_number, texts))
    if any(map(spelling, texts)) and all(map(frequency, texts)):  # years among their quarters
        return TimeColumn(0, "spelt")
    is_dated = 2 * len(numbers) > len(texts) and _are_dates(numbers, named=False)
    return TimeColumn(0, "number") if is_dated else None


def dates_are_spelt(texts: Sequence[str]) -> bool:
    """Whether most of `texts` are dates beyond doubt, as bare numbers never are."""
    return _mostly([spelling(text) is not None for text in texts])


def time_index(texts: Sequence[str], order: str | None, epoch: int | None) -> Dates:
    """Dates where `texts` are dates; numbers that only count time stay numbers."""
    if all(map(is_bare_number, texts)):
        distinct = list(dict.fromkeys(texts))
        if numeric_dates(distinct) is None:
            odd = _odd_one_out(distinct)
            if odd is not None:
                raise InputError(f"{odd!r} cannot be read as a date like the others. Correct it.")
            return Dates(pd.Index(pd.to_numeric([text.replace(",", ".") for text in texts])))
    return read_dates(texts, order, epoch)


def _odd_one_out(texts: Sequence[str]) -> str | None:
    """A number that is no date, in a column of numbers that otherwise are."""
    middle = list(texts[len(texts) // 3 :][:6])
    if len(middle) < 6 or not _are_dates(middle, named=False):
        return None
    return next((text for text in texts if numeric_dates([*middle, text]) is None), None)


def _may_be_heading(cell: object) -> bool:
    return isinstance(cell, str) and cell[:1] not in "-0123456789"


def _mostly(flags: Sequence[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _are_dates(texts: Sequence[str], named: bool) -> bool:
    """Numbers under no telling name are dates only if they advance as a calendar does."""
    # French's files go on from months to years, and a cell may be mistyped.
    digits = [len(re.split("[.,]", text)[0]) for text in texts]
    usual = mode(digits)
    dates = numeric_dates([text for text, n in zip(texts, digits, strict=True) if n == usual])
    if dates is None or named:
        return dates is not None
    if usual in (6, 8):  # few numbers are valid as 198312 or 19831231
        return dates.nunique() > 2
    if isinstance(dates, pd.PeriodIndex):
        steps = np.diff(dates.asi8)
        regular = (steps == mode(steps)) & (steps != 0) if steps.size else steps
    else:
        regular = np.isin(np.abs(np.diff(dates) / np.timedelta64(1, "D")), _DAYS_APART)
    return regular.size > 1 and bool(regular.mean() >= 0.7)
