"""The positions of the dates that a user names."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.methods.diagnose.episodes import Episodes
from factorbreaks.methods.diagnose.settings import SHORTEST_REGIME
from factorbreaks.readers.dates import parse_dates
from factorbreaks.readers.windows import chosen_rows


def named_positions(dates: object, labels: tuple[str, ...], episodes: Episodes) -> list[int]:
    """The position after the last observation of each date, in order of time."""
    several = isinstance(dates, Iterable) and not isinstance(dates, str)
    texts = [str(date).strip() for date in (dates if several else [dates])]  # type: ignore[attr-defined]
    if not texts:
        raise InputError("dates is empty. Name a date, or leave dates out to search for breaks.")
    positions = sorted({_position(text, labels) for text in texts})
    for start, end in pairwise([0, *positions, len(labels)]):
        if (rows := episodes.among_kept(end) - episodes.among_kept(start)) < SHORTEST_REGIME:
            span = f"after {labels[start - 1]}" if start else "from the start"
            raise InputError(
                f"The dates leave {rows} ordinary observations {span} and up to {labels[end - 1]}, "
                f"and a test needs {SHORTEST_REGIME} on each side. Name dates that are further "
                "from each other and from the ends of the sample."
            )
    return positions


def _position(text: str, labels: tuple[str, ...]) -> int:
    if text in labels:
        return labels.index(text) + 1
    fault = InputError(
        f"dates must name observations of the panel, which runs from {labels[0]} to {labels[-1]}, "
        f"not {text!r}. A date is that of the last observation before the break."
    )
    try:
        index = parse_dates(list(labels))
        if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            raise fault
        chosen_rows(index, text, None)  # refuses a date after the end
        return int(np.flatnonzero(chosen_rows(index, None, text))[-1]) + 1
    except InputError:
        raise fault from None
