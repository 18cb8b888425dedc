"""From a file of any supported format to a grid of cells. The contents decide the format."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import listed
from factorbreaks.readers.dates import as_periods
from factorbreaks.readers.delimited import decode, split_rows
from factorbreaks.readers.numbers import Cells, is_number

_DECOMPRESSORS = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}


@dataclass(frozen=True, eq=False)
class Grid:
    """Everything in a file or sheet, titles and notes included."""

    cells: Cells
    notes: list[str] = field(default_factory=list)
    separator: str = ""
    header_rows: int | None = None
    """How many rows hold names, where the format says so."""


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """The cells of a file. `sheet` names a workbook's sheet, or a file in a zip archive."""
    try:
        content = path.expanduser().read_bytes()
    except OSError as fault:
        cure = (
            "Download it first." if str(path).startswith(("http:", "https:")) else "Check the path."
        )
        raise InputError(f"Cannot open {path}: {fault.strerror}. {cure}") from None
    return _grid(content, path.name, sheet, encoding)


def frame_grid(frame: pd.DataFrame) -> Grid:
    """A DataFrame as a grid; an index that says something becomes the first columns."""
    levels = frame.columns.nlevels
    columns = [
        (name if levels > 1 else (name,), frame.iloc[:, at])
        for at, name in enumerate(frame.columns)
    ]
    index = frame.index
    if index.names != [None] or index.dtype.kind not in "iu" or index.min() >= 1000:
        columns[:0] = [
            ((*[""] * (levels - 1), name or ""), pd.Series(index.get_level_values(level)))
            for level, name in enumerate(index.names)
        ]
    cells = np.empty((levels + len(frame), len(columns)), dtype=object)
    for at, (name, column) in enumerate(columns):
        cells[:levels, at] = [str(part).strip() for part in name]
        if column.dtype.kind in "fiub":
            cells[levels:, at] = column.to_numpy(np.float64, na_value=np.nan)
        else:
            rows, distinct = (
                column.map(_cell).factorize() if column.dtype == object else column.factorize()
            )
            cells[levels:, at] = np.array([*map(_cell, distinct), ""], dtype=object)[rows]
    return Grid(cells, header_rows=levels)


def _grid(content: bytes, name: str, sheet: str | None, encoding: str | None) -> Grid:
    for magic, module in _DECOMPRESSORS.items():
        if content.startswith(magic):
            with _reading("a compressed file"):
                content = module.decompress(content)
            name = Path(name).stem
    if content.startswith(b"PK\x03\x04"):
        with (
            _reading("a zip archive or Excel workbook"),
            zipfile.ZipFile(io.BytesIO(content)) as zipped,
        ):
            if "xl/workbook.xml" in zipped.namelist():
                return _chosen_sheet(_xlsx_sheets(content), sheet)
            name = _chosen_member(zipped.namelist(), sheet)
            content = zipped.read(name)
        return _grid(content, name, None if sheet == name else sheet, encoding)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        with _reading("an Excel workbook"):
            return _chosen_sheet(_xls_sheets(content), sheet)
    if sheet is not None:
        raise InputError(f"{name} has no sheets. Leave out --sheet.")
    if content.startswith(b"PAR1"):
        with _reading("a Parquet file"):
            return frame_grid(pd.read_parquet(io.BytesIO(content)))
    if content.startswith(b"<stata_dta>") or name.lower().endswith(".dta"):
        with _reading("a Stata file"):
            return frame_grid(_stata_frame(content))
    text, notes = decode(content, encoding)
    rows, separator = split_rows(text)
    return Grid(_padded(rows), notes, separator)


@contextmanager
def _reading(what: str) -> Iterator[None]:
    """The libraries raise many kinds of error on a damaged file, and warn about its styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as fault:
        raise InputError(
            f"The file looks like {what}, but cannot be read as one ({fault}). It may be damaged "
            "or protected by a password: download or save it again."
        ) from fault


def _chosen_member(names: Sequence[str], wanted: str | None) -> str:
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError("This kind of office document is not supported. Save it as .xlsx or CSV.")
    files = [name for name in names if not (name.endswith("/") or Path(name).name.startswith("."))]
    if wanted is not None and wanted in files:
        return wanted
    if len(files) != 1:
        raise InputError(
            f"The archive holds {len(files)} files: {listed(files)}. Name one with --sheet."
        )
    return files[0]


def _xlsx_sheets(content: bytes) -> dict[str, Cells]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = {}
    for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        sheet.reset_dimensions()  # some programs store a wrong size
        sheets[sheet.title] = _padded([list(map(_cell, row)) for row in sheet.values])
    return sheets


def _xls_sheets(content: bytes) -> dict[str, Cells]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return {
        sheet.name: _padded([[_cell(value(cell)) for cell in row] for row in sheet.get_rows()])
        for sheet in book.sheets()
    }


def _chosen_sheet(sheets: dict[str, Cells], wanted: str | None) -> Grid:
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(
                f"There is no sheet {wanted!r}. Give --sheet one of: {listed(sheets, 30)}."
            )
        return Grid(sheets[wanted])
    # A cover sheet has a few numbers at most.
    counts = {name: sum(map(is_number, cells[:200, :20].flat)) for name, cells in sheets.items()}
    first, *others = (name for name, count in counts.items() if count >= max(counts.values()) / 10)
    note = f"Sheet {first!r} was read. Choose another with --sheet: {listed(others)}."
    return Grid(sheets[first], [note] if others else [])


def _stata_frame(content: bytes) -> pd.DataFrame:
    frame = pd.read_stata(io.BytesIO(content))
    for name in frame.select_dtypes("datetime"):  # pandas turns %tm and %tq into days
        frame[name] = as_periods(pd.DatetimeIndex(frame[name]))
    return frame


def _cell(value: Any) -> str | float:
    if isinstance(value, int | float | np.number) and not isinstance(value, np.complexfloating):
        return float(value)
    return "" if value is None or value is pd.NaT or value is pd.NA else str(value).strip()


def _padded(rows: Sequence[Sequence[Any]]) -> Cells:
    cells = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
    for number, row in enumerate(rows):
        cells[number, : len(row)] = row
    return cells
