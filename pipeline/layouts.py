"""How a paper prints its claims: the words for the ledger's keys, and the layout of its tables.

An experiment may declare both in its layouts.py. The report then sets each table of the paper
beside ours. Without that file, it lists the claims one by one under their keys.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Words:
    metrics: Mapping[str, str] = field(default_factory=dict)
    """A regular expression for a metric's key, and its replacement. The first that fits is used."""
    symbols: Mapping[str, str] = field(default_factory=dict)
    """What is printed for a parameter's name or value."""
    methods: Mapping[str, str] = field(default_factory=dict)
    """What a method is, by its key, where its name does not say."""
    name: str = "words"

    def metric(self, key: str) -> str:
        for pattern, words in self.metrics.items():
            if found := re.fullmatch(pattern, key):
                return found.expand(words)
        return key.replace("_", " ")

    def symbol(self, key: str) -> str:
        return self.symbols.get(key, key.replace("_", " "))


@dataclass(frozen=True)
class Entry:
    """One number of a table, as a layout sees it."""

    cell: Mapping[str, str]
    """Each parameter's key with its printed value; a cell without parameters is under "cell"."""
    method: str
    """The method's printed name."""
    metric: str
    """The metric's key."""


@dataclass(frozen=True)
class Place:
    """Where a number stands: its row's labels, its column's headings, and its block's heading."""

    row: tuple[str, ...]
    column: tuple[str, ...]
    block: str = ""


@dataclass(frozen=True)
class Layout:
    """Rows and columns come in the order of their first numbers in the ledger."""

    name: str
    """That of the exhibit with our values."""
    stubs: Sequence[str]
    """The headings over the rows' labels."""
    place: Callable[[Entry], Place | None]
    """None for a number that the paper gives in its text, and not in the table."""
    note: str = ""
    """What the headings mean."""
