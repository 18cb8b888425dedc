"""One cell read as a date. What only a whole column can settle is left to `dates`."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from factorbreaks.readers.numbers import INVISIBLE

# In English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_CLOCK = re.compile(
    r"(?:t|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(?:z|utc|gmt|[-+]\d\d:?\d*)?$"
)
_FILLERS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of)\b"
)
_WORDS_AND_MARKS = re.compile(r"\w[-\w\s:./\\,']*")
# The World Bank's DataBank writes a period and then its code: 1990 [YR1990], 1990Q1 [YR1990Q1].
_PERIOD_CODE = re.compile(r"(?<=\d)\s*\[(?:yr)?\d{4}\w*\]$")
_YEAR = re.compile(r"(?:fy|cy|yr) ?([12]\d{3})|([12]\d{3}) ?\[yr\d{4}\]")
_TWO_YEARS = re.compile(r"(?:fy ?)?([12]\d{3}) ?[-/] ?(\d\d|\d{4})")
_DECIMAL = re.compile(r"-?[0-9]*[.,]?[0-9]*")
_DOTTED_DAY = re.compile(r"\d{1,4}\.\d\d?\.(?:\d\d?|\d{4})\.?")


class Spelling(NamedTuple):
    """The numbers in a date, and what they are known to mean."""

    kind: Literal["year", "fiscal", "quarter", "month", "part", "day"]
    """A "fiscal" year is one like 1983-84. A "part" of a year, like 1983:4, is a quarter or a
    month; or, like 2003-04, it may be a fiscal year too."""
    numbers: tuple[int, ...]
    orders: tuple[str, ...] = ("ymd",)
    """The orders of year, month and day that a day's numbers may have."""
    seconds: float = 0.0
    is_dotted: bool = False
    """Where dates are written with points, the day usually comes first."""


@lru_cache(maxsize=1 << 16)
def spelling(text: str) -> Spelling | None:
    """Read a date that is more than a bare number, or give None."""
    if len(text) > 80 or _DECIMAL.fullmatch(text):
        return None
    text = unicodedata.normalize("NFKD", INVISIBLE.sub("", text)).lower().strip("=\"' ")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub("[‐–−]", "-", text)
    if years := _whole_year(text):
        return years
    text = _PERIOD_CODE.sub("", text)
    seconds = 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        seconds = 3600 * hour + 60 * int(clock[2]) + float(clock[3] or 0)
        text = text[: clock.start()]
    text = _FILLERS.sub("", text).strip(" ,")
    is_number = re.fullmatch(r"[\d.,]*-?", text) and not _DOTTED_DAY.fullmatch(text)
    if is_number or not _WORDS_AND_MARKS.fullmatch(text):
        return None
    tokens = re.findall(r"[0-9]+|[a-z]+", text)
    shape = "".join(_shape(token) for token in tokens)
    numbers = [int(token) for token in tokens if token.isdigit() and len(token) <= 4]
    if "N" in shape:
        found = _with_month_name(shape, numbers, tokens)
    elif shape.strip("Yn"):
        found = _with_period_letter(shape, numbers, tokens)
    else:
        found = _all_numbers(shape, numbers, dotted="." in text)
    return found and found._replace(seconds=seconds)


def frequency(text: str) -> str | None:
    """Whether a cell on its own is a "year", "quarter", "month" or "day", or no date."""
    if re.fullmatch(r"(1[6-9]|2[01])[0-9]{2}", text):
        return "year"
    found = spelling(text)
    return found and {"fiscal": "year", "part": "month"}.get(found.kind, found.kind)


def _whole_year(text: str) -> Spelling | None:
    if year := _YEAR.fullmatch(text):
        return Spelling("year", (int(year[1] or year[2]), 1))
    if years := _TWO_YEARS.fullmatch(text):
        first, second = int(years[1]), int(years[2])
        may_be_month = 1 <= second <= 12 and not text.startswith("fy")
        if second in (first + 1, (first + 1) % 100) and not may_be_month:
            return Spelling("fiscal", (first, 1))
    return None


def _shape(token: str) -> str:
    if token.isdigit():
        year = len(token) == 4 and 1000 <= int(token) < 2262
        return "Y" if year else "n" if len(token) <= 2 else "?"
    if token in ("q", "qtr", "quarter", "t", "k"):
        return "Q"
    if token in ("m", "w"):
        return token.upper()
    return "R" if token in _ROMAN else "N" if _month(token) else "?"


def _month(word: str) -> int:
    """The month whose name begins with `word`, or 0."""
    months = (number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}")
    return next(months, 0) if len(word) >= 3 else 0


def _with_month_name(shape: str, numbers: list[int], tokens: list[str]) -> Spelling | None:
    month = _month(tokens[shape.index("N")])
    if shape in ("NY", "YN", "Nn", "nN"):  # Dec-01 is a month, and Dec1 a decile
        return Spelling("month", (numbers[0], month)) if min(map(len, tokens)) > 1 else None
    if shape in ("nNY", "NnY", "nNn", "Nnn"):
        return Spelling("day", (numbers[1], month, numbers[0]))
    return Spelling("day", (numbers[0], month, numbers[1])) if shape == "YNn" else None


def _with_period_letter(shape: str, numbers: list[int], tokens: list[str]) -> Spelling | None:
    if shape in ("YR", "RY", "YQR"):
        return Spelling("quarter", (numbers[0], _ROMAN[tokens[shape.index("R")]]))
    if shape in ("YQn", "YnQ") or (shape == "nQn" and len(tokens[0]) == 2):
        return Spelling("quarter", (numbers[0], numbers[1]))
    if shape in ("QnY", "nQY", "Qnn", "nQn"):
        return Spelling("quarter", (numbers[1], numbers[0]))
    if shape in ("YMn", "MnY"):
        return Spelling("month", (max(numbers), min(numbers)))
    if shape == "YWn":
        try:
            monday = date.fromisocalendar(numbers[0], numbers[1], 1)
        except ValueError:
            return None
        return Spelling("day", (monday.year, monday.month, monday.day))
    return None


def _all_numbers(shape: str, numbers: list[int], dotted: bool) -> Spelling | None:
    if shape in ("Yn", "nY"):
        return Spelling("part", (max(numbers), min(numbers)))
    orders = {"Ynn": ("ymd",), "nnY": ("dmy", "mdy"), "nnn": ("dmy", "mdy", "ymd")}.get(shape)
    if orders is None:
        return None
    return Spelling("day", tuple(numbers), orders[:2] if dotted else orders, is_dotted=dotted)
