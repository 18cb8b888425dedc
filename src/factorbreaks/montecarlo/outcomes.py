"""The stored form of outcomes: a Parquet file that says what it ran on."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from factorbreaks._core.errors import InputError

FORMAT_VERSION = 1
Row = dict[str, Any]
RESERVED = frozenset(
    {"cell", "replication", "estimator", "true_breaks", "true_components", "error", "seconds"}
)
_METADATA_KEY = b"factorbreaks"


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
    """Store `table`, with `about` and the format's version in the file's metadata."""
    metadata = json.dumps({**about, "format_version": FORMAT_VERSION})
    table = table.replace_schema_metadata({_METADATA_KEY: metadata})
    pq.write_table(table, path, compression="zstd")


def read_outcomes(paths: Sequence[Path]) -> pa.Table:
    """The rows of several files of outcomes, in order."""
    for path in paths:
        read_about(path)
    tables = [pq.ParquetFile(path).read() for path in paths]
    return pa.concat_tables(tables, promote_options="permissive")


def read_about(path: Path) -> dict[str, Any]:
    """What a file of outcomes says about itself."""
    about = json.loads((pq.read_schema(path).metadata or {}).get(_METADATA_KEY, "{}"))
    if about.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has outcome format {about.get('format_version')}, and this release reads "
            f"format {FORMAT_VERSION}. Upgrade factorbreaks, or delete the file to recompute it."
        )
    return about
