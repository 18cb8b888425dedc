"""The series' names and transformation codes, from the rows above a table's body."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import listed
from factorbreaks.readers.numbers import is_number, name_text, parse_numbers
from factorbreaks.readers.time_column import TIME_NAME

_CODES = re.compile(r"transform|\bt[-_]?code", re.IGNORECASE)
_NAMES = re.compile(r"(series[ _]?)?(name|id|code)s?|series|mnemonic|variable", re.IGNORECASE)
_PRICE_FIELDS = {"adj close", "close", "high", "low", "open", "volume"}


@dataclass(frozen=True)
class HeaderRow:
    """A row above the body: its cell in the time column, and its cells over the series."""

    line: int
    stub: str
    cells: list[str]


@dataclass(frozen=True)
class Header:
    """The name of each column; None for one that is not wanted."""

    names: Sequence[str | None]
    codes: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_header(rows: Sequence[HeaderRow], width: int, price_field: str | None) -> Header:
    """Tell names from titles, units and codes. Columns with no header are numbered from 1."""
    full = [row for row in rows if 2 * sum(map(bool, row.cells)) >= width]
    if prices := _price_header(full, price_field):
        return prices
    if price_field is not None:
        raise InputError("--field is for yfinance's files, with several prices a ticker. Omit it.")
    candidates = [row for row in full if not _is_code_row(row)]
    # Numbers with unquoted commas make the body much wider than its header.
    candidates = candidates or [row for row in rows if TIME_NAME.fullmatch(row.stub)]
    if not candidates:
        note = "No row of names was found, so the series are numbered from 1."
        return Header([str(number + 1) for number in range(width)], notes=[note])
    chosen = max(reversed(candidates), key=_merit)
    names = _distinct_names(chosen, rows)
    coded = [row for row in rows if _is_code_row(row)]
    codes = _codes(coded[0], names) if coded else {}
    # FRED-QD has a row "factors", which marks the series that its authors use.
    below = [row for row in rows if row.line > chosen.line and row.stub.lower() != "factors"]
    skipped = [row for row in below if row not in coded and any(map(is_number, row.cells))]
    for row in skipped:
        if not row.stub or row.stub[0].isdigit():
            raise unreadable_date(row.line, row.stub)
    note = f"Rows without a date were left out: {listed(repr(row.stub) for row in skipped)}."
    return Header(names, codes, [note] if skipped else [])


def unreadable_date(line: int, text: str) -> InputError:
    """The error for a row of numbers that cannot be placed in time."""
    fault = f"{text!r} cannot be read as a date like the others" if text else "no date"
    return InputError(f"Row {line} has values, but {fault}. Correct the date, or remove the row.")


def _merit(row: HeaderRow) -> tuple[bool, ...]:
    """How much a row looks like names. Of equals, the lowest is taken."""
    labelled = bool(TIME_NAME.fullmatch(row.stub) or _NAMES.fullmatch(row.stub))
    in_words = not all(is_number(cell) for cell in row.cells if cell)
    return labelled, all(row.cells), in_words, len(set(row.cells)) == len(row.cells), not row.stub


def _distinct_names(chosen: HeaderRow, rows: Sequence[HeaderRow]) -> list[str]:
    """Where names repeat under group headings, which may be merged cells, join the two."""
    names = list(map(name_text, chosen.cells))
    if len(set(names)) == len(names) or not all(names):
        return names
    for row in rows:
        if abs(row.line - chosen.line) != 1 or any(map(is_number, row.cells)) or not row.cells[0]:
            continue
        groups = list(row.cells)
        for column in range(1, len(groups)):
            groups[column] = groups[column] or groups[column - 1]
        pairs = zip(*((groups, names) if row.line < chosen.line else (names, groups)), strict=True)
        joined = [" ".join(pair) for pair in pairs]
        if len(set(joined)) == len(joined):
            return joined
    return names


def _is_code_row(row: HeaderRow) -> bool:
    return bool(_CODES.search(row.stub)) and any(map(is_number, row.cells))


def _codes(row: HeaderRow, names: Sequence[str]) -> dict[str, Any]:
    """A faulty code stays as it is: it matters only if its series is used."""
    numbers = parse_numbers(np.array([cell.replace(",", ".") for cell in row.cells], object), ".")
    return {
        name: int(number) if number in range(1, 8) else repr(cell)
        for name, number, cell in zip(names, numbers, row.cells, strict=True)
    }


def _price_header(rows: Sequence[HeaderRow], wanted: str | None) -> Header | None:
    """yfinance writes a row of fields and a row of tickers, in either order."""
    of_fields = [row for row in rows if len(_PRICE_FIELDS & set(map(str.lower, row.cells))) > 1]
    of_fields = of_fields or [row for row in rows if set(map(str.lower, row.cells)) < _PRICE_FIELDS]
    if not of_fields:
        return None
    fields = of_fields[0]
    tickers = next((row for row in rows if abs(row.line - fields.line) == 1), None)
    offered = {cell.lower(): cell for cell in fields.cells}
    if tickers is None:
        return None
    wanted = wanted or offered.get("adj close") or offered.get("close") or fields.cells[0]
    if wanted.lower() not in offered:
        raise InputError(
            f"There is no field {wanted!r}. Give --field one of: {listed(offered.values())}."
        )
    kept = offered.pop(wanted.lower())
    note = f"The field {kept!r} was read. Choose another with --field: {listed(offered.values())}."
    names = [
        ticker if cell == kept else None
        for cell, ticker in zip(fields.cells, tickers.cells, strict=True)
    ]
    return Header(names, notes=[note] if offered else [])
