"""From the bytes of a text file to rows of cells: its encoding and its separator."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.readers.date_spellings import frequency, spelling
from factorbreaks.readers.grid import Grid, rows_grid
from factorbreaks.readers.limits import check_cells
from factorbreaks.readers.numbers import INVISIBLE, is_blank, is_number, is_word

_SEPARATORS = ("\t", ";", "|", ",", " ")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def text_grid(content: bytes, encoding: str | None = None) -> Grid:
    """The cells of a text file."""
    check_size(content)
    text, notes = _decode(content, encoding)
    rows, separator = _split_rows(text)
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    return rows_grid(rows, separator=separator, widths=widths).noting(*notes)


def check_size(content: bytes) -> None:
    """Refuse a text with too many cells, which are counted by the marks that end them."""
    counts = np.zeros(6, dtype=np.int64)
    codes = np.frombuffer(content, dtype=np.uint8)
    for start in range(0, len(codes), 1 << 20):
        block = codes[start : start + (1 << 20)]
        counts += [np.count_nonzero(block == mark) for mark in b"\n\r\t;|,"]
        check_cells(counts[:2].max() + counts[2:].max())


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[Notice]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = encoding or _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8"), []
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding. Try --encoding cp1252.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"The file is not in {encoding}. Give another --encoding.") from None
    text = content.decode("utf-8", errors="surrogateescape")
    if len(_STRAY_BYTE.findall(text)) < len(re.findall("[\x80-\ud7ff]", text)):
        # UTF-8 that a Windows program has added to.
        return _STRAY_BYTE.sub(_as_western, text), []
    encoding = _guessed_encoding(content)
    text = content.decode(encoding, errors="replace")
    word = re.search(r"\w{0,20}[^\W\x00-\x7f]\w{0,20}", text)
    if word is None:
        return text, []
    note = (
        f"The file is not in UTF-8, and was read as {encoding}. If {word[0]!r} looks wrong, "
        "give --encoding."
    )
    return text, [Notice(note, "encoding-guessed")]


def _split_rows(text: str) -> tuple[list[list[str]], str]:
    """The cells of each line, and the separator."""
    _check_is_table(text[:200_000])
    text = INVISIBLE.sub("", text)
    if "\r" in text or not text.isascii():
        text = re.sub(r"\r{1,3}\n|[\r\x85\u2028]", "\n", text)
    check_cells(text.count("\n"))
    try:
        separator = _separator(text)
        if separator == " ":
            check_cells(text.count(" ") - 2 * text.count("  "))
        rows = list(_rows((line[0] for line in re.finditer(".*\n|.+", text)), separator))
    except csv.Error as fault:
        raise InputError(
            f"The file cannot be split into cells ({fault}). Check its quotes."
        ) from None
    if text.startswith('"') and max(map(len, rows)) == 1 and '"\n"' in text:
        # A spreadsheet that did not know the separator has saved each line as one quoted cell.
        unquoted = "\n".join("".join(row) for row in rows)
        if not unquoted.startswith('"') or len(unquoted) < len(text.strip()):
            return _split_rows(unquoted)
    _align_short_header(rows)
    return rows, separator


def _check_is_table(start: str) -> None:
    is_one_cell = len(start) > csv.field_size_limit() and not re.search(r"[\s;|,]", start)
    if is_one_cell or len(re.findall("[\x01-\x08\x0e-\x19]", start[:2000])) > 3:
        raise InputError(
            "The file is not a table in a known format. Save it as CSV, Excel, Stata or Parquet."
        )
    if INVISIBLE.sub("", start).lstrip().startswith(("<!", "<html", "<?xml", "{", "[{")):
        raise InputError(
            "The file holds a web page, XML or JSON, not a table. If it is a download, it may "
            "have failed; otherwise save it as CSV, Excel, Stata or Parquet."
        )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 and 0 not in start[1 - offset :: 2]:
            return encoding
    return None


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _guessed_encoding(content: bytes) -> str:
    """Windows' Western code page, unless whole words are outside ASCII, as in Russian."""
    words = re.findall(rb"[\x80-\xff]{3}[\x40-\xff ]*", content[:200_000])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(b" ".join(words)).best()
    return guess.encoding if guess and not guess.encoding.startswith("utf") else "cp1252"


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        yield [cell.strip() for cell in row]


def _separator(text: str) -> str:
    """The separator that leaves the largest share of cells readable as numbers or dates."""
    if declared := re.match(r'"?sep=([^"\n])"?\n', text):
        return declared[1]
    lines = [line[:4000] for line in text.split("\n") if re.search(r"\d", line)]
    if len(lines) < 20:  # so few that notes below the table could outnumber its rows
        lines.sort(key=lambda line: sum(map(str.isdigit, line)))
    sample = lines[len(lines) // 2 :][:: max(1, len(lines) // 40)]
    split = {
        mark: [row[:12] for line in sample for row in _rows([line], mark)]
        for mark in _SEPARATORS
        if 2 * sum(mark in line for line in sample) > len(sample)
    }

    def readable_share(mark: str) -> float:
        cells = [cell for row in split[mark] for cell in row if cell]
        return sum(map(_is_readable, cells)) / max(len(cells), 1)

    # Spaces also stand in names and before flags, so they separate only where nothing else does.
    best = max((mark for mark in split if mark != " "), key=readable_share, default=None)
    if best and 2 * sum(any(map(_is_crowded, row)) for row in split[best]) <= len(sample):
        return best
    return max(split, key=readable_share, default=",")


def _is_readable(cell: str) -> bool:
    unflagged = re.sub(r" [a-z]{1,3}$", "", cell)
    return bool(is_number(unflagged) or is_blank(unflagged) or spelling(cell))


def _is_crowded(cell: str) -> bool:
    """Whether a cell looks like several, with spaces between them."""
    words = cell.split()
    readable = sum(map(_is_readable, words))
    return readable > 1 and 2 * readable > len(words) and not _is_readable(cell)


def _align_short_header(rows: list[list[str]]) -> None:
    """R's write.table gives the first column no header cell at all."""
    widths = Counter(len(row) for row in rows if any(row))
    if not widths:
        return
    width = widths.most_common(1)[0][0]
    first = next(number for number, row in enumerate(rows) if len(row) == width)
    header = rows[first - 1] if first else []
    if not 1 < len(header) == width - 1 or re.search("date|time|year", header[0], re.IGNORECASE):
        return
    if frequency(header[-1]):  # dates must not be moved over other values
        lacks_first = bool(frequency(header[0])) and is_word(rows[first][0])
    else:
        lacks_first = not any(map(is_number, header))
    if lacks_first and is_number(rows[first][-1]):
        header.insert(0, "")
