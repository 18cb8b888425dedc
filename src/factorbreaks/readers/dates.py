"""A column of dates, in any common spelling, as a pandas index."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.readers.date_spellings import Spelling, spelling

DATE_ORDERS = ("dmy", "mdy", "ymd")
ONE_FREQUENCY = (
    "Correct the odd date, or read the dates of one kind with --frequency year|quarter|month|day."
)
_LAST_SERIAL = 80000
_BARE_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_EXAMPLES = "Write dates as 1983-12-31, 1983-12, 1983Q4 or 1983"


class Dates(NamedTuple):
    """A column's dates, and what had to be assumed to read them."""

    times: pd.Index
    notes: tuple[Notice, ...] = ()


def is_bare_number(text: str) -> bool:
    """Whether `text` is digits alone, like 198312 or 1983.75: a date only if its column is."""
    return bool(_BARE_NUMBER.fullmatch(text))


def parse_dates(texts: Sequence[str], order: str | None = None) -> pd.Index:
    """A PeriodIndex for years, quarters and months, and a DatetimeIndex for days and times.

    `order` says where day, month and year stand in a date such as 01/02/03.
    """
    return read_dates(texts, order).times


def read_dates(texts: Sequence[str], order: str | None = None, epoch: int | None = 1900) -> Dates:
    """`parse_dates` with its notes. Day numbers count from `epoch`, as `Grid` has it."""
    rows, distinct = pd.factorize(np.array(texts, dtype=object))
    dates = _distinct_dates(list(distinct), order, epoch)
    return Dates(dates.times[rows], dates.notes)


def _distinct_dates(texts: list[str], order: str | None, epoch: int | None) -> Dates:
    if all(map(is_bare_number, texts)) and (times := numeric_dates(texts)) is not None:
        is_serial = isinstance(times, pd.DatetimeIndex) and _number(texts[0]) < _LAST_SERIAL
        return _from_epoch(times, texts[0], epoch) if is_serial else Dates(times)
    spellings: list[Spelling] = []
    for text in texts:
        if (found := spelling(text)) is None:
            raise InputError(f"{text!r} cannot be read as a date. {_EXAMPLES}, all in one way.")
        if spellings and (found.kind == "day") != (spellings[0].kind == "day"):
            raise _mixed(texts[0], text)
        spellings.append(found)
    if spellings[0].kind == "day":
        return _days(spellings, texts, order)
    return _years(spellings, texts) or Dates(_periods(spellings, texts))


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _mixed(one: str, other: str) -> InputError:
    return InputError(f"The dates mix {one!r} and {other!r}. {ONE_FREQUENCY}")


def _from_epoch(days: pd.DatetimeIndex, first: str, epoch: int | None) -> Dates:
    """`days` were counted from 1900."""
    if epoch is not None:
        return Dates(days + pd.Timedelta(days=1462 * (epoch == 1904)))
    text = (
        f"The day number {first} was read as Excel's, {days[0]:%d %B %Y}. If it is Stata's, which "
        "counts from 1960, give the variable a date format (%td) and save the file again."
    )
    return Dates(days, (Notice(text, "day-numbers", doubt=True),))


def _years(spellings: Sequence[Spelling], texts: Sequence[str]) -> Dates | None:
    """Calendar or fiscal years. In a column of them, 2003-04 is one too, and not April."""
    years, parts = np.array([found.numbers for found in spellings]).T
    kinds = np.array([found.kind for found in spellings])
    fiscal = (kinds == "fiscal") | ((kinds == "part") & (parts == (years + 1) % 100))
    whole = np.isin(kinds, ("year", "fiscal"))
    if (kinds == "year").all():
        return Dates(_period_index(years, 1, 1))
    if fiscal.all() and (whole.any() or len(years) > 2):
        text = f"The dates are fiscal years. {texts[0]!r} is labelled {years[0]}, when it starts."
        return Dates(_period_index(years, 1, 1), (Notice(text, "fiscal-years"),))
    if whole.any():
        other = kinds != kinds[whole.argmax()]
        odd = other & ~fiscal if (other & ~fiscal).any() else other
        raise _mixed(texts[int(whole.argmax())], texts[int(odd.argmax())])
    return None


def numeric_dates(texts: Sequence[str]) -> pd.Index | None:
    """Read 1983, 198312, 19831231, 19834, 1983.4, 1983.75 and serial numbers, or give None."""
    numbers = np.array([_number(text) for text in texts])
    low, high = numbers.min(), numbers.max()
    if low >= 1000 and high < 2262:
        return _fractional_years(numbers)
    whole = numbers.astype(np.int64) if high < 1e15 and (numbers % 1 == 0).all() else None
    if whole is not None and low >= 1e7 and high < 2262e4:
        days = pd.to_datetime(whole.astype(str), format="%Y%m%d", errors="coerce")
        return None if days.hasnans else days
    if whole is not None and low >= 1e5 and high < 2262e2:
        return _parts_of_years(whole // 100, whole % 100)
    if whole is not None and low >= 18000 and high < 22620 and set(whole % 10) == {1, 2, 3, 4}:
        return _parts_of_years(whole // 10, whole % 10)
    if high < _LAST_SERIAL and (low >= 10000 or (high >= 10000 and low >= 1)):
        # Excel counts a 29 February 1900 that never was.
        seconds = np.round(86400 * (numbers + (numbers < 60))).astype("timedelta64[s]")
        return pd.DatetimeIndex(np.datetime64("1899-12-30") + seconds)
    if whole is not None and low >= 1e8 and high < 4e12:  # Unix time
        return pd.to_datetime(whole, unit="s" if high < 4e9 else "ms")
    return None


def as_periods(index: pd.Index) -> pd.Index:
    """Months, quarters or years, if the dates are days that only stand for such periods."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return index
    if not (index.is_month_start.all() or index.is_month_end.all()):
        return index
    step = np.gcd.reduce(np.diff(12 * index.year + index.month))
    return index.to_period({3: "Q", 12: "Y"}.get(int(step), "M"))


def _fractional_years(numbers: Floats) -> pd.Index | None:
    years, fractions = numbers.astype(np.int64), numbers % 1
    if not fractions.any():
        return _period_index(years, 1, 1)
    # 1983.4 is a fourth quarter, 1983.12 a December, and 1983.75 three quarters into the year.
    for scale, first, per_year in ((10, 1, 4), (100, 1, 12), (4, 0, 4), (12, 0, 12)):
        parts = np.round(fractions * scale).astype(np.int64)
        exact = np.abs(fractions * scale - parts).max() < (1e-6 if first else 0.07)
        if exact and parts.min() >= first and parts.max() < first + per_year:
            parts += 1 - first
            return _parts_of_years(years, parts) if first else _period_index(years, parts, scale)
    return None


def _parts_of_years(years: Ints, parts: Ints) -> pd.Index | None:
    if parts.min() < 1 or parts.max() > 12:
        return None
    quarterly = parts.max() <= 4 and np.ptp(years) > 0
    return _period_index(years, parts, 4 if quarterly else 12)


def _period_index(years: Ints, parts: Ints | int, per_year: int) -> pd.PeriodIndex:
    ordinals = (years - 1970) * per_year + parts - 1
    return pd.PeriodIndex.from_ordinals(ordinals, freq={1: "Y", 4: "Q", 12: "M"}[per_year])


def _periods(spellings: Sequence[Spelling], texts: Sequence[str]) -> pd.Index:
    years, parts = np.array([found.numbers for found in spellings]).T
    kinds = [found.kind for found in spellings]
    if "quarter" in kinds and "month" in kinds:
        raise _mixed(texts[kinds.index("quarter")], texts[kinds.index("month")])
    # Among quarters, 1983-04 is a month: it must not be taken for the fourth quarter.
    if "quarter" in kinds and "part" in kinds:
        raise _mixed(texts[kinds.index("quarter")], texts[kinds.index("part")])
    per_year = 4 if "quarter" in kinds else 12
    wrong = (parts < 1) | (parts > per_year)
    if wrong.any():
        raise InputError(f"{texts[wrong.argmax()]!r} is not a date that exists. Correct it.")
    unmarked = _parts_of_years(years, parts) if set(kinds) == {"part"} else None
    return _period_index(_full_years(years), parts, per_year) if unmarked is None else unmarked


def _days(spellings: Sequence[Spelling], texts: Sequence[str], order: str | None) -> Dates:
    orders = [order] if order else max((found.orders for found in spellings), key=len)
    readings = [_days_in_order(spellings, each) for each in orders]
    valid: list[pd.DatetimeIndex] = []
    for days in readings:
        if not days.hasnans and not any(days.equals(other) for other in valid):
            valid.append(days)
    if not valid:
        nearest = min(readings, key=lambda days: days.isna().sum())
        raise InputError(
            f"{texts[nearest.isna().argmax()]!r} is not a date that exists, in the order of day "
            "and month that the other dates have. Correct it, or give --date-order dmy|mdy|ymd."
        )
    for is_plausible in (_is_sorted, _is_monthly):
        valid = [days for days in valid if is_plausible(days)] or valid
    if len(valid) == 1:
        return _unswapped(valid[0], spellings, texts) or Dates(valid[0])
    row = int((valid[0] != valid[1]).argmax())
    first, second = (f"{days[row]:%d %B %Y}" for days in valid[:2])
    if all(found.is_dotted or found.orders == ("ymd",) for found in spellings):
        text = (
            f"{texts[row]!r} was read as {first}, as is usual with points. If it is {second}, "
            "give --date-order mdy."
        )
        return Dates(valid[0], (Notice(text, "date-order-assumed", doubt=True),))
    raise InputError(
        f"The dates are ambiguous: {texts[row]!r} may be {first} or {second}. Say whether the day "
        "or the month comes first with --date-order dmy or --date-order mdy (ymd if the year does)."
    )


def _unswapped(
    days: pd.DatetimeIndex, spellings: Sequence[Spelling], texts: Sequence[str]
) -> Dates | None:
    """A spreadsheet set to the other order takes 02/01 for a date, and leaves 13/01 as text."""
    converted = np.array([found.orders == ("ymd",) for found in spellings])
    if _is_sorted(days) or ((days.day <= 12) != converted).any() or len(set(converted)) < 2:
        return None
    years, months, numbers = days.year, days.month, days.day
    swapped = {
        "month": np.where(converted, numbers, months),
        "day": np.where(converted, months, numbers),
    }
    mended = pd.DatetimeIndex(pd.to_datetime({"year": years, **swapped})) + (
        days - days.normalize()
    )
    if not _is_sorted(mended):
        return None
    row = int((mended != days).argmax())
    text = (
        "A spreadsheet seems to have swapped the day and the month of some dates. They were "
        f"swapped back, which puts the rows in order: {texts[row]!r} is {mended[row]:%d %B %Y}."
    )
    return Dates(mended, (Notice(text, "dates-unswapped", doubt=True),))


def _is_monthly(days: pd.DatetimeIndex) -> bool:
    """One date a month over several years; the other reading has 1 to 12 January of each."""
    steps = np.diff(np.sort(days.to_period("M").asi8))
    return bool(days.year.nunique() > 1 and steps.all() and np.mean(steps == steps.min()) > 0.8)


def _is_sorted(days: pd.DatetimeIndex) -> bool:
    return bool(days.is_monotonic_increasing or days.is_monotonic_decreasing)


def _days_in_order(spellings: Sequence[Spelling], order: str) -> pd.DatetimeIndex:
    rows = []
    for found in spellings:
        # No order overrides a date like 1983-12-31.
        open_to_it = found.orders != ("ymd",) and (order != "ymd" or found.numbers[2] < 100)
        used = order if open_to_it else found.orders[0]
        rows.append([found.numbers[used.index(part)] for part in "ymd"])
    years, months, days = np.array(rows).T
    parts = pd.DataFrame({"year": _full_years(years), "month": months, "day": days})
    clock = pd.to_timedelta([found.seconds for found in spellings], unit="s")
    return pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce")) + clock


def _full_years(years: Ints) -> Ints:
    """Give two-digit years the latest century that puts none over five years into the future."""
    if years.min() >= 100:
        return years
    latest = date.today().year + 5
    running = np.unwrap(years, period=100)
    if years.max() < 100 and (np.abs(np.diff(running)) <= 1).all():  # may span over a century
        return running + (latest - running.max()) // 100 * 100
    return np.where(years < 100, latest - (latest - years) % 100, years)
