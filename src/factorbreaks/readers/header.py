"""The series' names and transformation codes, from the rows above a table's body."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.panel.checks import listed
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.date_spellings import frequency
from factorbreaks.readers.dates import ONE_FREQUENCY
from factorbreaks.readers.grid import Grid, heading_key, opening
from factorbreaks.readers.header_rows import Header, HeaderRow
from factorbreaks.readers.keys import NOTES, telling_apart
from factorbreaks.readers.numbers import is_number, name_text
from factorbreaks.readers.providers import fred, yfinance
from factorbreaks.readers.time_column import TIME_NAME

_NAMES = re.compile(r"(series[ _]?)?(name|id|code)s?|series|mnemonic|variable", re.IGNORECASE)
_UNITS = re.compile(r"units?|scale|currency|source|freq(uency)?", re.IGNORECASE)


def read_header(rows: Sequence[HeaderRow], width: int, grid: Grid, choices: Choices) -> Header:
    """Tell names from titles, units and codes. Columns with no header are numbered from 1."""
    if prices := yfinance.header(rows, choices):
        return prices
    coded = fred.code_row(rows)
    others = [row for row in rows if row is not coded]
    candidates = [row for row in others if 2 * sum(map(bool, row.cells)) >= width]
    # Numbers with unquoted commas make the body much wider than its header.
    candidates = candidates or [row for row in others if TIME_NAME.fullmatch(row.stub)]
    if not candidates:
        note = Notice("No row of names was found, so the series are numbered from 1.", "no-names")
        return Header([str(number + 1) for number in range(width)], notes=[note])
    candidates = [row for row in candidates if not NOTES.search(row.stub)] or candidates
    chosen = max(reversed(candidates), key=_merit)
    names = _provider_names(rows, grid.name_headings) or _names(chosen, others, grid.is_turned)
    as_written = list(map(name_text, chosen.cells))
    if choices.named - set(names) and choices.named <= set(as_written):
        names = as_written
    below = [row for row in others if row.line > chosen.line and not fred.is_marker_row(row)]
    skipped = [row for row in below if any(map(is_number, row.cells))]
    for row in skipped:
        if not row.stub or row.stub[0].isdigit():
            raise unreadable_date(row.place, row.stub)
    text = f"Values without a date were left out: {listed(repr(row.stub) for row in skipped)}."
    codes = fred.codes(coded, names) if coded else {}
    return Header(names, chosen.stub, codes, [Notice(text, "rows-left-out")] if skipped else [])


def unreadable_date(place: str, text: str) -> InputError:
    """The error for numbers that cannot be placed in time."""
    fault = f"{text!r} cannot be read as a date like the others" if text else "no date"
    cure = (
        ONE_FREQUENCY if frequency(text) else f"Correct the date, or remove the {place.split()[0]}."
    )
    return InputError(f"{opening(place)} has values, but {fault}. {cure}")


def _merit(row: HeaderRow) -> tuple[bool, ...]:
    """How much a row looks like names. Of equals, the lowest is taken."""
    labelled = bool(TIME_NAME.fullmatch(row.stub) or _NAMES.fullmatch(row.stub))
    in_words = not all(is_number(cell) for cell in row.cells if cell)
    not_units = not _UNITS.fullmatch(row.stub)
    return labelled, not_units, all(row.cells), in_words, _are_distinct(row.cells), not row.stub


def _provider_names(rows: Sequence[HeaderRow], headings: Sequence[str]) -> list[str] | None:
    by_heading = {heading_key(row.stub): row for row in rows}
    return _from_labels([by_heading[heading] for heading in headings if heading in by_heading])


def _names(chosen: HeaderRow, rows: Sequence[HeaderRow], is_turned: bool) -> list[str]:
    """The chosen row's cells or, where those repeat, the first wider reading in which none does."""
    names = list(map(name_text, chosen.cells))
    if _are_distinct(name for name in names if name) and (all(names) or is_turned):
        return names
    worded = [row for row in rows if not any(map(is_number, row.cells)) or row is chosen]
    worded = [row for row in worded if not NOTES.search(row.stub) or row is chosen]
    for wider in _wider_readings(chosen, worded, rows if is_turned else ()):
        if wider and all(wider) and _are_distinct(wider):
            return wider
    return names


def _wider_readings(
    chosen: HeaderRow, worded: Sequence[HeaderRow], labels: Sequence[HeaderRow]
) -> Iterator[list[str] | None]:
    above = _block(chosen, worded, -1)
    if all(chosen.cells):
        # A row of groups next to the names, perhaps in merged cells.
        for row in worded:
            if abs(row.line - chosen.line) == 1 and row.cells[0] and not _is_stacked(above):
                pair = sorted([row, chosen], key=lambda each: each.line)
                yield _joined([each.unmerged() for each in pair])
    if labels:
        labels = [row for row in labels if not NOTES.search(row.stub)]
        labels.sort(key=lambda row: (row not in worded, bool(_UNITS.fullmatch(row.stub))))
        yield _from_labels(labels)
        yield _from_labels([replace(row, cells=row.unmerged()) for row in labels])
        return
    for block in (above, above + _block(chosen, worded, 1)[1:]):
        if _is_stacked(block):
            yield _joined([row.cells for row in block])
        elif all(block[-1].cells):
            yield _joined([row.unmerged() for row in block])


def _block(chosen: HeaderRow, rows: Sequence[HeaderRow], step: int) -> list[HeaderRow]:
    """`chosen` and the rows with text that adjoin it on one side, from top to bottom."""
    by_line = {row.line: row for row in rows if any(row.cells)}
    block = [chosen]
    while block[-1].line + step in by_line:
        block.append(by_line[block[-1].line + step])
    return block[::step]


def _is_stacked(block: Sequence[HeaderRow]) -> bool:
    """Whether long names are broken over rows. Merged headings nest, and start on the left."""
    nested = all(
        below or not above
        for upper, lower in pairwise(block)
        for above, below in zip(upper.cells, lower.cells, strict=True)
    )
    return len(block) > 2 and not (nested and all(row.cells[0] for row in block))


def _from_labels(labels: Sequence[HeaderRow]) -> list[str] | None:
    """Names made of the earliest labels that tell the series apart, such as country and subject."""
    chosen = telling_apart([np.array(row.cells, dtype=object) for row in labels])
    return _joined([labels[at].cells for at in chosen]) if chosen else None


def _joined(rows: Sequence[Sequence[str]]) -> list[str]:
    return [name_text(" ".join(parts)) for parts in zip(*rows, strict=True)]


def _are_distinct(names: Iterable[str]) -> bool:
    names = list(names)
    return len(set(names)) == len(names)
