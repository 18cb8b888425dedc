"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from factorbreaks._core.errors import InputError

Cells = NDArray[np.object_]
"""A table's cells: text without outer spaces, or floats where the file has types."""

_NO_VALUE = re.compile(
    r"|\.{1,3}|…|[-–—−]+|[:?]|\.[a-z]|n\.?/?[ad]\.?|nan|nat|null|none|missing|<na>|\\n"
    r"|#(n/a.*|na|nv|div/0!|value!|num!|ref!|null!|wert!|zahl!)",
    re.IGNORECASE,
)
_ORNAMENTS = re.compile(r"""^=(?=")|["$€£¥₹%]|^'|^(?:USD|EUR|GBP)|(?:USD|EUR|GBP)$""")
_GROUPING = re.compile(r"(?<=\d)['’\s](?=\d{3}(?!\d))")
_MINUS = str.maketrans("−–‐‑", "----")


def _numeral(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands}]\d{{2,3}})*[{thousands}]\d{{3}}|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}


def cell_text(cell: Any) -> str:
    """A cell as it would be typed: 1983.0 is "1983"."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else repr(float(cell)).removesuffix(".0")
    return str(cell)


def cell_texts(cells: Cells) -> list[str]:
    """`cell_text` of a row or a column."""
    return [cell_text(cell) for cell in cells]


def name_text(cell: Any) -> str:
    """A cell as a series' name: on one line, and with accents as a keyboard types them."""
    return unicodedata.normalize("NFC", " ".join(cell_text(cell).split()))


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty or holds a mark for "no value", such as NA or a lone point."""
    return bool(_NO_VALUE.fullmatch(cell_text(cell)))


def is_number(cell: Any) -> bool:
    """Whether a cell is a number with either decimal mark."""
    bare = _bare(cell_text(cell))
    return any(numeral.fullmatch(bare) for numeral in _NUMERALS.values())


def decimal_mark(cells: Cells, separator: str = "") -> str:
    """The table's decimal mark, from the numbers that only one of the two marks can explain."""
    commas = list(_cells_with(",", cells))
    point_proof = _proof(chain(_cells_with(".", cells), commas), ".", ",")
    if not commas and (point_proof or separator in (",", "")):
        return "."
    points = list(_cells_with(".", cells))
    comma_proof = _proof(commas + points, ",", ".")
    if comma_proof and point_proof:
        raise InputError(
            f"The table mixes decimal marks: it has {point_proof!r} and {comma_proof!r}. Correct "
            "the odd cells. With --decimal point or --decimal comma, the message names them."
        )
    if comma_proof or point_proof:
        return "," if comma_proof else "."
    # Points are in doubt only beside whole numbers, as in 987 and 1.012.
    has_whole = any(cell_text(cell).lstrip("-").isdigit() for cell in cells.flat)
    for cell in filter(is_number, commas + points * has_whole):
        raise InputError(
            f"The number {cell!r} is ambiguous: its mark may set off decimals or thousands. "
            "Say which mark is the decimal one with --decimal point or --decimal comma."
        )
    return "."


def parse_numbers(column: Cells, decimal: str, na: Collection[str] = ()) -> NDArray[Any]:
    """Floats, with NaN for no value. Cells that are not numbers stay as they are, for a message."""
    codes = [code for mark in na if isinstance(code := _parse(mark, "."), float)]
    if decimal == ".":
        with suppress(ValueError):
            numbers = np.where(column == "", np.nan, column).astype(np.float64)
            return np.where(np.isin(numbers, codes), np.nan, numbers)
    parsed = [np.nan if cell in na else _parse(cell, decimal) for cell in column]
    has_text = any(isinstance(value, str) for value in parsed)
    parsed = [np.nan if value in codes else value for value in parsed]
    return np.array(parsed, dtype=object if has_text else np.float64)


def _cells_with(mark: str, cells: Cells) -> Iterator[str]:
    return (str(cell) for cell in cells.flat if isinstance(cell, str) and mark in cell)


def _parse(cell: Any, decimal: str) -> float | str:
    if not isinstance(cell, str):
        return float(cell)
    numeral = _NUMERALS[decimal]
    bare = cell if numeral.fullmatch(cell) else _bare(cell)
    if numeral.fullmatch(bare):
        number = float(bare.replace("," if decimal == "." else ".", "").replace(",", "."))
        return number / 100 if "%" in cell else number
    if is_blank(cell):
        return np.nan
    return float(bare) if re.fullmatch(r"[-+]?inf(inity)?", bare, re.IGNORECASE) else cell


def _bare(text: str) -> str:
    """Take off currency and per cent signs, spaces between thousands, and accountants' minus."""
    text = unicodedata.normalize("NFKC", text).translate(_MINUS)
    text = _GROUPING.sub("", _ORNAMENTS.sub("", text)).strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return re.sub(r"^([-+])\s+", r"\1", text).strip()


def _proof(cells: Iterable[str], mark: str, other: str) -> str | None:
    """The first cell that is a number with decimal `mark`, and is none with the `other`."""
    for cell in cells:
        if _NUMERALS[other].fullmatch(cell):
            continue
        bare = _bare(cell)
        if _NUMERALS[mark].fullmatch(bare) and not _NUMERALS[other].fullmatch(bare):
            return cell
    return None
