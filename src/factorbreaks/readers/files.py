"""From a file of any supported format to a grid of cells. The contents decide the format."""

import io
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.readers import limits
from factorbreaks.readers.dates import as_periods
from factorbreaks.readers.delimited import text_grid
from factorbreaks.readers.grid import Grid, frame_grid
from factorbreaks.readers.numbers import Labelled
from factorbreaks.readers.packing import ZIP, Unpacked, reading
from factorbreaks.readers.workbooks import xls_grid, xlsx_grid

_XLS, _PARQUET = b"\xd0\xcf\x11\xe0", b"PAR1"
_STATA = re.compile(rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\x00")


def is_text(file: Unpacked) -> bool:
    """Whether a file is in none of the binary formats."""
    return not (file.content.startswith((ZIP, _XLS, _PARQUET)) or _is_stata(file))


def file_grid(file: Unpacked, encoding: str | None = None) -> Grid:
    """The cells of a file, or of one sheet of a workbook."""
    if file.content.startswith((ZIP, _XLS)):
        with reading("an Excel workbook"):
            read = xlsx_grid if file.content.startswith(ZIP) else xls_grid
            return read(file.content, file.sheet)
    if file.sheet is not None:
        raise InputError(f"{file.name} has no sheets. Leave out --sheet.")
    if file.content.startswith(_PARQUET):
        with reading("a Parquet file"):
            return frame_grid(_parquet_frame(file.content))
    if _is_stata(file):
        with reading("a Stata file"):
            return replace(frame_grid(_stata_frame(file.content)), epoch=None)
    return text_grid(file.content, encoding)


def _is_stata(file: Unpacked) -> bool:
    return bool(_STATA.match(file.content)) or file.name.lower().endswith(".dta")


def _parquet_frame(content: bytes) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.parquet as pq

    about = pq.read_metadata(pa.BufferReader(content))
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    limits.check_cells(sum(chunk.num_values for chunk in chunks))
    limits.check_bytes(sum(chunk.total_uncompressed_size for chunk in chunks), packed=True)
    # A text that is stored once for many rows stays so, and cannot swell past the limit.
    texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
    file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=sorted(texts))
    return file.read(use_threads=False, use_pandas_metadata=True).to_pandas(use_threads=False)


def _stata_frame(content: bytes) -> pd.DataFrame:
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        width = max(len(reader.variable_labels()), 1)
        # Row by row, the cells are read no further than the limit.
        frame = reader.read(limits.MOST_CELLS // width + 1)
        limits.check_cells(frame.size)
        has_labels = bool(reader.value_labels())
    for name in frame.select_dtypes("datetime"):  # pandas turns %tm and %tq into days
        frame[name] = as_periods(pd.DatetimeIndex(frame[name]))
    if has_labels:
        with suppress(ValueError):  # two numbers share a label: the numbers must do
            shown = pd.read_stata(io.BytesIO(content))
            for name in shown.select_dtypes("category"):
                frame[name] = _with_labels(frame[name], shown[name])
    return frame


def _with_labels(numbers: pd.Series, shown: pd.Series) -> pd.Series:
    cells = [
        Labelled(label.strip(), number) if isinstance(label, str) and label.strip() else number
        for number, label in zip(numbers, shown, strict=True)
    ]
    return pd.Series(np.array(cells, dtype=object), numbers.index, dtype=object)
