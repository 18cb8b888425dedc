"""The rows above a table's body, and what is read from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from factorbreaks._core.notices import Notice


@dataclass(frozen=True)
class HeaderRow:
    """A row above the body: its cell in the time column, and its cells over the series."""

    line: int
    place: str
    """Where it is in the file, for a message."""
    stub: str
    cells: list[str]

    def unmerged(self) -> list[str]:
        """The cells, with each heading carried over the empty cells to its right."""
        carried: Iterator[str] = accumulate(self.cells, lambda heading, cell: cell or heading)
        return list(carried)


@dataclass(frozen=True)
class Header:
    """The name of each column; None for one that is not wanted."""

    names: Sequence[str | None]
    stub: str = ""
    """The name of the column of dates."""
    codes: Mapping[str, int] = field(default_factory=dict)
    notes: Sequence[Notice] = ()
