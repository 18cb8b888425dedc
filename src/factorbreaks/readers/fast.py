"""The fast path for long text files whose rows, after the first few, are all alike.

The general path reads the head of the file, and so settles the separator, the names and the decimal
mark. Arrow's parser reads the rest, strictly: at anything but a plain number or a mark for "no
value", the whole file is left to the general path. The checks on names and dates are shared.
"""

import codecs
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks.readers.body import Body, find_body
from factorbreaks.readers.choices import Choices
from factorbreaks.readers.delimited import check_size, text_grid
from factorbreaks.readers.grid import HEAD, Grid
from factorbreaks.readers.layout import Layout, wide_layout
from factorbreaks.readers.limits import TooLarge
from factorbreaks.readers.long_layout import Coded, Records, coded, long_header, pivoted
from factorbreaks.readers.numbers import (
    INVISIBLE,
    Column,
    cell_texts,
    decimal_mark,
    is_proven,
    parse_numbers,
)
from factorbreaks.readers.providers import datastream, tidied
from factorbreaks.readers.reading import Labels, Reading, as_reading

HEAD_LINES = HEAD + 20
_NO_VALUE = ("", ".", "..", "-", ":", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "#N/A")
_NOT_PLAIN = re.compile('["\r\n\x85\u2028]|' + INVISIBLE.pattern)


class _NotClean(Exception):
    """The file needs the general path."""


def fast_reading(content: bytes, choices: Choices) -> Reading | None:
    """What the general path would give, or None if that cannot be had quickly."""
    check_size(content)
    try:
        cut = _end_of_head(content)
        raw = text_grid(content[:cut])
        compact = raw.compact()
        head = tidied(compact, choices)
        _require(head.cells is compact.cells and head.separator != " ")
        _require(head.long is None and head.date_column is None)
        rest = _Rest(content, cut, raw, {*head.na, *choices.na})
        layout = _long(head, rest, choices) if choices.long else _wide(head, rest, choices)
        return as_reading(layout, ".", rest.na, Labels(raw.cells), choices)
    except TooLarge:
        raise
    except (_NotClean, InputError):  # the general path knows the row of a fault
        return None


def _require(condition: object) -> None:
    if not condition:
        raise _NotClean


def _end_of_head(content: bytes) -> int:
    """Where the first lines end, in a file in UTF-8 that goes on after them."""
    cut = 0
    for _ in range(HEAD_LINES):
        cut = content.find(b"\n", cut) + 1
        _require(0 < cut < len(content))
    _require(content.count(b'"', 0, cut) % 2 == 0 and content.find(b"\0", 0, cut) < 0)
    if not content.isascii():
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for start in range(0, len(content), 1 << 20):
                decoder.decode(content[start : start + (1 << 20)])
            decoder.decode(b"", final=True)
        except UnicodeError:
            raise _NotClean from None
    return cut


class _Rest:
    """The lines after the head."""

    def __init__(self, content: bytes, start: int, head: Grid, na: Collection[str]) -> None:
        assert head.widths is not None
        self.content, self.start, self.na = content, start, na
        self.separator, self.width = head.separator, int(head.widths[head.rows[-1] - 1])
        self.most_rows = content.count(b"\n", start) + 1

    def batches(
        self, texts: Sequence[int], numbers: Sequence[int], mark: str
    ) -> Iterator[tuple[list[Coded], list[Column]]]:
        """The columns at the places `texts` and `numbers` in the file, some rows at a time."""
        import pyarrow as pa
        from pyarrow import csv

        kinds = dict.fromkeys(map(str, texts), pa.dictionary(pa.int32(), pa.string()))
        kinds |= dict.fromkeys(map(str, numbers), pa.float64())
        _require(self.separator.isascii() and max(*texts, *numbers, 0) < self.width)
        words = [word for word in self.na if not re.search(r"\d", word)]
        names, rows = list(map(str, range(self.width))), 0
        try:
            for batch in csv.open_csv(
                pa.BufferReader(pa.py_buffer(self.content)[self.start :]),
                csv.ReadOptions(column_names=names, use_threads=False),
                csv.ParseOptions(delimiter=self.separator, newlines_in_values=True),
                csv.ConvertOptions(
                    column_types=kinds,
                    include_columns=list(kinds),
                    null_values=[*_NO_VALUE, *words],
                    decimal_point=mark,
                ),
            ):
                rows += batch.num_rows
                _require(rows <= self.most_rows)
                columns = batch.columns
                yield (
                    list(map(_texts, columns[: len(texts)])),
                    list(map(_floats, columns[len(texts) :])),
                )
        except pa.ArrowInvalid:
            raise _NotClean from None


def _texts(array: Any) -> Coded:
    texts = array.dictionary.to_pylist()
    _require(not _NOT_PLAIN.search("".join(texts)) and not any(map(datastream.is_error, texts)))
    return Coded(array.indices.to_numpy(), [text.strip() for text in texts])


def _floats(array: Any) -> Column:
    values = array.to_numpy(zero_copy_only=False)
    # Arrow also takes spellings of NaN and infinity that are text to the general path.
    _require(len(values) - np.count_nonzero(np.isfinite(values)) == array.null_count)
    return values


def _proven_mark(columns: Sequence[Column], head: Grid, choices: Choices) -> str:
    """The head's decimal mark, if no plain number further down could change it."""
    if choices.decimal:
        return choices.decimal
    mark = decimal_mark(columns, head.separator)
    _require((mark, head.separator) == (".", ",") or is_proven(columns, mark))
    return mark


def _wide(head: Grid, rest: _Rest, choices: Choices) -> Layout:
    body = find_body(head, choices)
    _require(body.grid.cells is head.cells and choices.frequency is None)
    _require(len(body.rows) == len(head.cells) - body.first >= HEAD - 10)
    _require(sum(any(row != "") for row in np.delete(head.cells[body.rows], 0, 1)) >= HEAD - 10)
    series = wide_layout(body, choices).columns
    mark = _proven_mark(series, head, choices)
    parsed = {id(column): parse_numbers(column, mark, rest.na) for column in series}
    numbers = [at for at, column in enumerate(body.columns) if id(column) in parsed]
    _require(all(column.dtype != object for column in parsed.values()))
    columns = _whole_columns(body, rest, {at: parsed[id(body.columns[at])] for at in numbers}, mark)
    layout = wide_layout(replace(body, columns=columns), choices)
    _require(len(layout.columns) == len(series))
    _require(all(column.dtype != object for column in layout.columns))
    return layout


def _whole_columns(body: Body, rest: _Rest, parsed: dict[int, Column], mark: str) -> list[Column]:
    """The columns of `body` with the rest of the file below them, as floats where `parsed`."""
    places = [int(number) - 1 for number in body.grid.columns]
    numbers = [places[at] for at in parsed]
    texts = [place for place in range(rest.width) if place not in set(numbers)]
    end = len(body.rows)
    values = np.empty((len(numbers), end + rest.most_rows))
    values[:, :end] = list(parsed.values())
    below: dict[int, list[str]] = {place: [] for place in texts}
    for text_columns, number_columns in rest.batches(texts, numbers, mark):
        start, end = end, end + len(number_columns[0])
        values[:, start:end] = number_columns
        for place, column in zip(texts, text_columns, strict=True):
            below[place] += [column.texts[code] for code in column.codes]
    _require(not any(any(cells) for place, cells in below.items() if place not in places))
    if body.time:
        dates = below[places[body.time.column]]
        # Spreadsheets end with rows of bare separators.
        while dates and not any(cells[-1] for cells in below.values()):
            _require(np.isnan(values[:, end - 1]).all())
            end -= 1
            for cells in below.values():
                cells.pop()
        _require(all(map(body.time.accepts, dates)))
    else:
        _require(not np.isnan(values[:, :end]).all(axis=0).any())
    floats = dict(zip(parsed, values[:, :end], strict=True))
    return [
        floats[at] if at in floats else np.array([*column, *below[places[at]]], dtype=object)
        for at, column in enumerate(body.columns)
    ]


def _long(head: Grid, rest: _Rest, choices: Choices) -> Layout:
    assert choices.long is not None
    top, places = long_header(head, choices.long)
    _require(len(set(places)) == len(places))
    *labels, cells = head.cells[top + 1 :, places].T
    mark = _proven_mark([cells], head, choices)
    first_values = parse_numbers(cells, mark, rest.na)
    _require(first_values.dtype != object and choices.frequency is None)
    end = len(cells)
    values = np.empty(end + rest.most_rows)
    values[:end] = first_values
    codes = np.empty((len(labels), len(values)), dtype=np.int32)
    known: list[dict[str, int]] = [{} for _ in labels]

    def enter(columns: Sequence[Coded], rows: slice) -> None:
        for column, numbering, into in zip(columns, known, codes, strict=True):
            numbers = [numbering.setdefault(text, len(numbering)) for text in column.texts]
            into[rows] = np.array(numbers, dtype=np.int32)[column.codes]

    enter([coded(cell_texts(column)) for column in labels], slice(end))
    *texts, number = (int(head.columns[at]) - 1 for at in places)
    for text_columns, (number_column,) in rest.batches(texts, [number], mark):
        start, end = end, end + len(number_column)
        values[start:end] = number_column
        enter(text_columns, slice(start, end))
    _require(not any("" in numbering for numbering in known))
    *ids, dates = (Coded(row[:end], list(each)) for row, each in zip(codes, known, strict=True))
    return pivoted(Records(ids, dates, values[:end]), head, choices)
