"""Which rows lie in the dates that `start`, `end` and `exclude` name."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools
from factorbreaks._core.errors import InputError
from factorbreaks.panel.labels import row_labels
from factorbreaks.readers.dates import parse_dates


def chosen_rows(index: pd.Index, start: object, end: object) -> Bools:
    """The rows from `start` to `end`, both included."""
    inside = np.ones(len(index), dtype=bool)
    if start is not None:
        inside &= _not_before_and_not_after(index, str(start), "start")[0]
    if end is not None:
        inside &= _not_before_and_not_after(index, str(end), "end")[1]
    if not inside.any():
        labels = row_labels(index)
        raise InputError(
            f"No date is within --start and --end. The data run from {labels[0]} to {labels[-1]}."
        )
    return inside


def excluded_rows(index: pd.Index, exclude: object) -> dict[str, Bools]:
    """The rows of each window, written FIRST..LAST, FIRST.., ..LAST or as a single date."""
    several = isinstance(exclude, Iterable) and not isinstance(exclude, str)
    texts = [] if exclude is None else [*map(str, exclude if several else [exclude])]  # type: ignore[call-overload]
    windows = {}
    for text in texts:
        try:  # a date may itself hold a comma
            windows[text] = _window(index, text)
        except InputError:
            windows |= {part.strip(): _window(index, part) for part in text.split(",")}
    return windows


def _window(index: pd.Index, text: str) -> Bools:
    first, dots, last = (part.strip() for part in text.partition(".."))
    if not (first or last):
        raise InputError(f"--exclude needs a date or a window FIRST..LAST, not {text!r}.")
    last = last if dots else first
    everywhere = np.ones((2, len(index)), dtype=bool)
    from_first, to_first = (
        _not_before_and_not_after(index, first, "exclude") if first else everywhere
    )
    from_last, to_last = _not_before_and_not_after(index, last, "exclude") if last else everywhere
    inside: Bools = from_first & to_last
    if not inside.any() and (from_last & to_first).any():
        raise InputError(f"--exclude {text} ends before it starts. Write {last}..{first}.")
    return inside


def _not_before_and_not_after(index: pd.Index, bound: str, option: str) -> tuple[Bools, Bools]:
    """A row that stands for a period is neither before nor after any date within it."""
    if isinstance(index, pd.PeriodIndex):
        first, last = _span(bound, option)
        return index.end_time >= first, index.start_time <= last
    if isinstance(index, pd.DatetimeIndex):
        first, last = _span(bound, option)
        return index >= first, index <= last
    labels = row_labels(index)
    label = bound if bound in labels else bound.removeprefix("row ")
    if label not in labels:
        raise InputError(
            f"The rows have no dates, so --{option} must be one of their labels, "
            f"{labels[0]} to {labels[-1]}, not {bound!r}."
        )
    offset = np.arange(len(index)) - labels.index(label)
    return offset >= 0, offset <= 0


def _span(text: str, option: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last moments of a year, quarter, month or day."""
    try:
        moment = parse_dates([text])[0]
    except InputError:
        window = ", or a window such as 2020-03..2020-06" if option == "exclude" else ""
        raise InputError(
            f"--{option} must be a date such as 1983, 1983Q4, 1983-12 or 1983-12-31{window}, "
            f"not {text!r}."
        ) from None
    if isinstance(moment, pd.Timestamp):
        moment = moment.to_period("D" if moment == moment.normalize() else "s")
    return moment.start_time, moment.end_time
