"""yfinance, which gives several prices and the volume for each ticker."""

import re
from collections.abc import Sequence

from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import heading_key
from factorbreaks.readers.header_rows import Header, HeaderRow
from factorbreaks.readers.numbers import name_text

_FIELDS = {"adj close", "adjusted", "close", "high", "low", "open", "volume"}
_EVENTS = {"dividends", "stock splits", "capital gains"}
_FIELD = r"(?P<field>adj[ _.]close|adjusted|close|high|low|open|volume)"
# One name for both, as after flattening the columns or saving them in Stata's format.
_JOINED = [
    re.compile(rf"[(_']*{pattern}[)_']*", re.IGNORECASE)
    for pattern in (rf"{_FIELD}[_.,' ]+(?P<ticker>.+?)", rf"(?P<ticker>.+?)[_.,' ]+{_FIELD}")
]


def header(rows: Sequence[HeaderRow], choices: Choices) -> Header | None:
    """One field of each ticker, if the columns are yfinance's."""
    columns = _in_two_rows(rows) or _in_one_row(rows, choices)
    if columns is None:
        if choices.field is not None:
            raise InputError(
                "--field is for yfinance's files, with several prices a ticker. Omit it."
            )
        return None
    fields, tickers, stub = columns
    offered = {heading_key(field): field for field in fields if field}
    usual = (key for key in ("adj close", "adjusted", "close", *offered) if key in offered)
    wanted = heading_key(choices.field) if choices.field else next(usual)
    if wanted not in offered:
        raise InputError(
            f"There is no field {choices.field!r}. Give --field one of: {listed(offered.values())}."
        )
    kept = offered.pop(wanted)
    names = [
        name_text(ticker or field) if heading_key(field) == wanted else None
        for field, ticker in zip(fields, tickers, strict=True)
    ]
    text = f"The field {kept!r} was read. Choose another with --field: {listed(offered.values())}."
    notes = [Notice(text, "field-chosen")] if offered else []
    if lost := [
        each for each in dict.fromkeys(map(name_text, tickers)) if each and each not in names
    ]:
        text = f"Left out, as having no field {kept!r}: {listed(lost, 30)}."
        notes.append(Notice(text, "series-left-out", doubt=True))
    return Header(names, stub, notes=notes)


def _in_two_rows(rows: Sequence[HeaderRow]) -> tuple[list[str], list[str], str] | None:
    """A row of fields and a row of tickers, in either order. Excel merges the upper one's cells."""
    for fields in rows:
        keys = set(map(heading_key, fields.unmerged()))
        if len(keys & _FIELDS) < 2 and not keys < _FIELDS:
            continue
        for tickers in (row for row in rows if abs(row.line - fields.line) == 1):
            upper, lower = sorted((fields, tickers), key=lambda row: row.line)
            if 2 * sum(map(bool, lower.cells)) < len(lower.cells) or not any(upper.cells[:1]):
                continue
            pair = (upper.unmerged(), lower.cells)
            # With nothing repeated, a sparse row is a title.
            if all(upper.cells) or len(set(lower.cells)) < len(lower.cells) or upper is fields:
                return *(pair if upper is fields else pair[::-1]), rows[-1].stub
    return None


def _in_one_row(
    rows: Sequence[HeaderRow], choices: Choices
) -> tuple[list[str], list[str], str] | None:
    """The fields of a single ticker, or names such as Close_AAA. They can be chosen as they are."""
    if not rows or (choices.field is None and choices.named & set(rows[-1].cells)):
        return None
    cells, stub = rows[-1].cells, rows[-1].stub
    keys = set(map(heading_key, cells))
    is_asked_for = choices.field is not None
    if (keys & _FIELDS and is_asked_for) or (_are_prices(keys) and keys <= _FIELDS | _EVENTS):
        return cells, [""] * len(cells), stub
    for pattern in _JOINED:
        found = [each for each in map(pattern.fullmatch, cells) if each]
        fields = [each["field"] for each in found]
        if len(found) == len(cells) and (
            is_asked_for or _are_prices(set(map(heading_key, fields)))
        ):
            return fields, [each["ticker"] for each in found], stub
    return None


def _are_prices(keys: set[str]) -> bool:
    return {"open", "high", "low", "close"} <= keys
