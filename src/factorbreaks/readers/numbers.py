"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pandas.api.types import infer_dtype

from factorbreaks._core.errors import InputError

Cells = NDArray[np.object_]
"""A table's cells: text without outer spaces, or floats where the file has types."""
Column = NDArray[Any]
"""A column's cells, or floats if they are read already."""

_NO_VALUE = re.compile(
    r"|\.{1,3}|…|[-–—−]+|[:?]|\.[a-z]|n\.?/?[ad]\.?|nan|nat|null|none|missing|<na>|\\n"
    r"|#(n/a.*|na|nv|div/0!|value!|num!|ref!|null!|wert!|zahl!)",
    re.IGNORECASE,
)
_ORNAMENTS = re.compile(r"""^=(?=")|["$€£¥₹%]|^'|^(?:USD|EUR|GBP)|(?:USD|EUR|GBP)$""")
_GROUPING = re.compile(r"(?<=\d)['’\s](?=\d{3}(?!\d))")
_MINUS = str.maketrans("−–‐‑", "----")
_TYPOGRAPHY = str.maketrans("−–—‐‑‘’“”", "-----''\"\"")
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a\0]")


class Labelled(str):
    """A number that Stata shows as a word: it is the word in a name, and the number in a series."""

    number: float

    def __new__(cls, label: str, number: float) -> Self:
        cell = super().__new__(cls, label)
        cell.number = float(number)
        return cell


def _numeral(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands}]\d{{2,3}})*[{thousands}]\d{{3}}|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}


def cell_text(cell: Any) -> str:
    """A cell as it would be typed: 1983.0 is "1983"."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else repr(float(cell)).removesuffix(".0")
    return str(cell)


def cell_texts(cells: Iterable[Any]) -> list[str]:
    """`cell_text` of a row or a column."""
    return [cell_text(cell) for cell in cells]


def name_text(cell: Any) -> str:
    """A cell as a series' name: on one line, and with accents as a keyboard types them."""
    return unicodedata.normalize("NFC", " ".join(INVISIBLE.sub("", cell_text(cell)).split()))


def name_key(cell: Any) -> str:
    """What a name's spellings share, whatever their case, Unicode form, quotes and dashes."""
    if (text := cell_text(cell)).isascii():
        return " ".join(text.lower().split())
    return unicodedata.normalize("NFKC", name_text(cell)).translate(_TYPOGRAPHY).casefold()


def matching(wanted: str, names: Collection[str]) -> str | None:
    """The one of `names` that a user means by `wanted`."""
    if wanted in names:
        return wanted
    return next((name for name in names if name_key(name) == name_key(wanted)), None)


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty or holds a mark for "no value", such as NA or a lone point."""
    return bool(_NO_VALUE.fullmatch(cell_text(cell)))


def is_number(cell: Any) -> bool:
    """Whether a cell is a number with either decimal mark."""
    if isinstance(cell, Labelled):
        return True
    bare = _bare(cell_text(cell))
    return any(numeral.fullmatch(bare) for numeral in _NUMERALS.values())


def is_figure(cell: Any) -> bool:
    """Whether a cell is meant as a number, even if it is none, like "2.5 (p)" or "<0.1"."""
    return is_number(cell) or bool(re.match(r"[-+<>~.,(\s]*(\d|inf$)", _bare(cell_text(cell))))


def is_word(cell: Any) -> bool:
    """Whether a cell shows text that is neither a number nor a mark for "no value"."""
    return not is_blank(cell) and not is_number(cell_text(cell))


def decimal_mark(columns: Sequence[Column], separator: str = "") -> str:
    """The table's decimal mark, from the numbers that only one of the two marks can explain."""
    cells = [column for column in columns if infer_dtype(column) != "floating"]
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
    has_whole = any(cell_text(cell).lstrip("-").isdigit() for cell in chain(*columns))
    for cell in filter(is_number, commas + points * has_whole):
        raise InputError(
            f"The number {cell!r} is ambiguous: its mark may set off decimals or thousands. "
            "Say which mark is the decimal one with --decimal point or --decimal comma."
        )
    return "."


def is_proven(columns: Sequence[Column], mark: str) -> bool:
    """Whether some cell shows that `mark` is the decimal one."""
    return _proof(_cells_with(mark, columns), mark, "," if mark == "." else ".") is not None


def parse_numbers(column: Column, decimal: str, na: Collection[str] = ()) -> Column:
    """Floats, with NaN for no value. Cells that are not numbers stay as they are, for a message."""
    codes = [code for mark in na if isinstance(code := _parse(mark, "."), float)]
    if column.dtype != object:
        return np.where(np.isin(column, codes), np.nan, column) if codes else column
    if decimal == ".":
        with suppress(ValueError):
            numbers = np.where(column == "", np.nan, column).astype(np.float64)
            return np.where(np.isin(numbers, codes), np.nan, numbers)
    parsed = [np.nan if cell in na else _parse(cell, decimal) for cell in column]
    has_text = any(isinstance(value, str) for value in parsed)
    parsed = [np.nan if value in codes else value for value in parsed]
    return np.array(parsed, dtype=object if has_text else np.float64)


def _cells_with(mark: str, columns: Sequence[Column]) -> Iterator[str]:
    return (str(cell) for cell in chain(*columns) if isinstance(cell, str) and mark in cell)


def _parse(cell: Any, decimal: str) -> float | str:
    if not isinstance(cell, str):
        return float(cell)
    numeral = _NUMERALS[decimal]
    bare = cell if numeral.fullmatch(cell) else _bare(cell)
    if numeral.fullmatch(bare):
        number = float(bare.replace("," if decimal == "." else ".", "").replace(",", "."))
        return number / 100 if "%" in cell else number
    if isinstance(cell, Labelled):
        return np.nan if is_blank(cell) and cell.lower() != "none" else cell.number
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
