"""What the user has said about a file's layout."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choices:
    """The keywords of `read_panel` that concern the table, checked and in one form each."""

    long: tuple[str, ...] | None = None
    series_in_rows: bool = False
    field: str | None = None
    date_column: str | None = None
    date_order: str | None = None
    frequency: str | None = None
    decimal: str | None = None
    """A point or a comma."""
    na: tuple[str, ...] = ()
    named: frozenset[str] = frozenset()
    """The names in `columns` and `drop`."""
