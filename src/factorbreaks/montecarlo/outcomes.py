"""The stored form of outcomes: a Parquet file that says what it ran on."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.checksum import BLANK, has_seal, is_intact, seal

FORMAT_VERSION = 1
Row = dict[str, Any]
RESERVED = frozenset(
    {"cell", "replication", "estimator", "true_breaks", "true_components", "error", "seconds"}
)
WARNING_COLUMNS = frozenset({"warnings", "warning_codes", "doubts"})
_METADATA_KEY = b"factorbreaks"
_ABOUT = {"commits": list, "software": list, "cpu_seconds": int | float, "options": dict}


def outcome_table(rows: Sequence[Row]) -> pa.Table:
    """Rows as columns; a row that lacks a column holds null there."""
    names = dict.fromkeys(name for row in rows for name in row)
    return pa.table({name: [row.get(name) for row in rows] for name in names})


def outcome_frame(table: pa.Table) -> pd.DataFrame:
    """Outcomes with a column for each parameter of their cells."""
    frame = table.to_pandas()
    if frame.empty:
        return frame
    cells = {key: json.loads(key) for key in frame["cell"].unique()}
    parameters = pd.DataFrame([cells[key] for key in frame["cell"]], index=frame.index)
    return pd.concat([parameters, frame], axis=1)


def write_outcomes(path: Path, table: pa.Table, about: Mapping[str, Any]) -> None:
    """Store `table`, with `about`, the format's version and a checksum in the file's metadata."""
    metadata = json.dumps({**about, "format_version": FORMAT_VERSION, "checksum": BLANK})
    sink = pa.BufferOutputStream()
    table = table.replace_schema_metadata({_METADATA_KEY: metadata})
    pq.write_table(table, sink, compression="zstd")
    Path(path).write_bytes(seal(sink.getvalue().to_pybytes()))


def read_outcomes(paths: Sequence[Path]) -> pa.Table:
    """The rows of several files of outcomes, in order."""
    tables = []
    for path in paths:
        file, _ = _opened(path)
        with _naming(path):
            tables.append(file.read())
    return joined(tables)


def joined(tables: Sequence[pa.Table]) -> pa.Table:
    """One table after another; a table that lacks a column holds null there."""
    return pa.concat_tables(tables, promote_options="permissive")


def read_about(path: Path) -> dict[str, Any]:
    """What a file of outcomes says about itself."""
    return _opened(path)[1]


def _opened(path: Path) -> tuple[pq.ParquetFile, dict[str, Any]]:
    content = Path(path).read_bytes()
    with _naming(path):
        # Not from `content`: a thread of Arrow's that holds Python's bytes can abort the exit.
        file = pq.ParquetFile(path)
        about = dict(json.loads((file.schema_arrow.metadata or {}).get(_METADATA_KEY, "{}")))
        # Release 0.1.0 wrote no checksum. Parquet keeps two copies of the metadata, and the
        # damage may be in either.
        if (about.pop("checksum", None) or has_seal(content)) and not is_intact(content):
            raise ValueError("its checksum differs")
    if about.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has outcome format {about.get('format_version')!r}, and this release reads "
            f"format {FORMAT_VERSION}. Upgrade factorbreaks, or delete the file to recompute it."
        )
    with _naming(path):
        for name, kind in _ABOUT.items():
            if name in about and not isinstance(about[name], kind):
                raise TypeError(f"its field {name!r} is of the wrong type")
    return file, about


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, TypeError) as error:
        raise InputError(
            f"{path} is damaged ({str(error).strip()}). Restore it, or delete it to recompute it."
        ) from error
