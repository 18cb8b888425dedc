"""The record of what was done to a panel: short notices, and a full table by series and date."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools
from factorbreaks._core.notices import Notice


class Entry(NamedTuple):
    """A row of `Panel.preparation`."""

    step: str
    series: str
    first: str
    last: str
    dates: int
    detail: str


COLUMNS = ("step", "series", "first", "last", "count", "detail")
EVERY_SERIES = ""


@dataclass
class Log:
    """What the steps of preparation did, in their order."""

    notices: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    def say(self, text: str, code: str, doubt: bool = False) -> None:
        self.notices.append(Notice(text, code, doubt))

    def enter(self, step: str, series: str, labels: Sequence[str], detail: str) -> None:
        """Record a step that touched a series on these consecutive dates."""
        self.entries.append(Entry(step, series, labels[0], labels[-1], len(labels), detail))

    def enter_runs(
        self, step: str, series: str, labels: Sequence[str], touched: Bools, detail: str
    ) -> None:
        for run in runs(touched):
            self.enter(step, series, labels[run], detail)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.entries, columns=COLUMNS)


def runs(marked: Bools) -> Iterator[slice]:
    """Each stretch of consecutive true values."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return map(slice, edges[::2], edges[1::2])


def spans(labels: Sequence[str], marked: Bools) -> list[str]:
    """Each marked stretch in words: "2020-03 to 2020-06", or a single date."""
    return [" to ".join(dict.fromkeys((labels[run][0], labels[run][-1]))) for run in runs(marked)]
