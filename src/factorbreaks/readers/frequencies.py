"""Tables that stack years, quarters and months in one column of dates, as the ONS's do."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.readers.date_spellings import frequency
from factorbreaks.readers.dates import parse_dates

FREQUENCIES = ("year", "quarter", "month", "day")


def other_frequencies(texts: Sequence[str], wanted: str | None) -> tuple[Bools, list[Notice]]:
    """Which of `texts` are dates to leave out, and a note if the choice was not the user's.

    Unless one is `wanted`, the frequency with the most dates is kept, and only where the others
    cover the same time again. A mistyped date, or a change of frequency, is left to be refused.
    """
    kinds = np.array([frequency(text) or "" for text in texts], dtype=object)
    counts = Counter(kind for kind in kinds if kind)
    if wanted is not None:
        if wanted not in counts:
            cure = f"Give --frequency {' or '.join(counts)}" if counts else "Leave it out"
            raise InputError(f"No date is written as a {wanted}, as --frequency asks. {cure}.")
        return (kinds != wanted) & (kinds != ""), []
    if len(counts) < 2 or "day" in counts or not _are_stacked(np.array(texts, object), kinds):
        return np.zeros(len(texts), dtype=bool), []
    (kept, count), *others = counts.most_common()
    text = (
        f"The table has several frequencies. Its {count} {kept}s were read, and its "
        f"{' and '.join(f'{count} {kind}s' for kind, count in others)} were left out. "
        f"Read those with --frequency {' or '.join(kind for kind, _ in others)}."
    )
    return (kinds != kept) & (kinds != ""), [Notice(text, "frequency-chosen")]


def _are_stacked(texts: np.ndarray, kinds: np.ndarray) -> bool:
    texts, kinds = texts[kinds != ""], kinds[kinds != ""]
    (main, _), *others = Counter(kinds).most_common()
    try:
        dates = {kind: parse_dates(list(texts[kinds == kind])) for kind in dict.fromkeys(kinds)}
    except InputError:
        return False
    if not all(isinstance(periods, pd.PeriodIndex) for periods in dates.values()):
        return False
    in_one_block = np.ptp(np.flatnonzero(kinds == main)) + 1 == len(dates[main])
    has_no_gaps = np.ptp(dates[main].asi8) + 1 == dates[main].nunique()
    start, end = dates[main].min().start_time, dates[main].max().end_time
    overlap = all(
        ((dates[kind].end_time > start) & (dates[kind].start_time < end)).any()
        for kind, _ in others
    )
    return bool((in_one_block or has_no_gaps) and overlap and np.sum(kinds != main) > 1)
