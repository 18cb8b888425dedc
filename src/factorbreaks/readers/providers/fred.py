"""FRED-MD and FRED-QD, and Stock and Watson's files, with a row of transformation codes."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from factorbreaks.readers.header_rows import HeaderRow
from factorbreaks.readers.numbers import is_number, parse_numbers

_CODES = re.compile(r"transform|\bt[-_]?code", re.IGNORECASE)


def code_row(rows: Sequence[HeaderRow]) -> HeaderRow | None:
    """The row that is labelled as codes or, under FRED's own heading, has lost its label."""
    for row in rows:
        if _CODES.search(row.stub) and any(map(is_number, row.cells)):
            return row
    if not any(row.stub.lower() == "sasdate" for row in rows) or is_marker_row(rows[-1]):
        return None
    return rows[-1] if np.isin(_numbers(rows[-1]), range(1, 8)).all() else None


def is_marker_row(row: HeaderRow) -> bool:
    """FRED-QD has a row "factors", of 0 and 1, which marks the series that its authors use."""
    has_lost_label = not row.stub and set(_numbers(row)) == {0, 1}
    return row.stub.lower() == "factors" or has_lost_label


def codes(row: HeaderRow, names: Sequence[str]) -> dict[str, Any]:
    """A faulty code stays as it is: it matters only if its series is used."""
    return {
        name: int(number) if number in range(1, 8) else repr(cell)
        for name, number, cell in zip(names, _numbers(row), row.cells, strict=True)
    }


def _numbers(row: HeaderRow) -> list[Any]:
    cells = np.array([cell.replace(",", ".") for cell in row.cells], dtype=object)
    return list(parse_numbers(cells, "."))
