"""Tables and settings as strict JSON, and back.

A table is a list of rows, with null for a missing number. Its layout, stored apart, has what rows
cannot say: the columns of an empty table, their types, and the index. A float that JSON lacks is
written ``{"float": "inf"}``. Sequences come back as tuples.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from factorbreaks._core.notices import Notice, as_notice


def encode(value: Any) -> Any:
    """`value` in the types that JSON has."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else {"float": str(value)}
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): encode(item) for key, item in value.items()}
    if isinstance(value, Sequence):
        return [encode(item) for item in value]
    return None if value is pd.NA or value is pd.NaT else str(value)


def decode(value: Any) -> Any:
    """The inverse of `encode`."""
    if isinstance(value, list):
        return tuple(decode(item) for item in value)
    if not isinstance(value, dict):
        return value
    if len(value) == 1 and value.get("float") in ("nan", "inf", "-inf"):
        return float(value["float"])
    return {key: decode(item) for key, item in value.items()}


def warning_fields(warnings: Sequence[str]) -> dict[str, Any]:
    """The warnings as plain texts, and again with their codes."""
    return {
        "warnings": list(warnings),
        "notices": [
            {"text": notice, "code": notice.code, "doubt": bool(notice.doubt)}
            for notice in map(as_notice, warnings)
        ],
    }


def restore_warnings(stored: Mapping[str, Any]) -> tuple[Notice, ...]:
    """The inverse of `warning_fields`. Release 0.1.0 stored no codes."""
    coded = {
        row["text"]: Notice(row["text"], row["code"], row["doubt"])
        for row in stored.get("notices", ())
    }
    return tuple(coded.get(text, Notice(text)) for text in stored["warnings"])


def table_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """One object a row, keyed by column."""
    columns = {str(name): _cells(column) for name, column in table.items()}
    return [{name: cells[row] for name, cells in columns.items()} for row in range(len(table))]


def table_layout(table: pd.DataFrame) -> dict[str, Any]:
    """What `restore_table` needs beside the rows."""
    layout = {"columns": encode(list(table.columns)), "types": list(map(str, table.dtypes))}
    index = table.index
    if index.names != [None] or not index.equals(pd.RangeIndex(len(table))):
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        layout["index"] = [
            {"name": encode(level.name), "type": str(level.dtype), "values": _cells(level)}
            for level in levels
        ]
    return layout


def restore_table(rows: Sequence[Mapping[str, Any]], layout: Mapping[str, Any]) -> pd.DataFrame:
    """The table that gave these rows and this layout."""
    columns = {
        name: _column([row[str(name)] for row in rows], kind)
        for name, kind in zip(decode(layout["columns"]), layout["types"], strict=True)
    }
    table = pd.DataFrame(columns, index=pd.RangeIndex(len(rows)))
    if "index" in layout:
        levels = [
            pd.Index(_column(level["values"], level["type"]), name=decode(level["name"]))
            for level in layout["index"]
        ]
        table.index = levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)
    return table


def _cells(column: pd.Series | pd.Index) -> list[Any]:
    if column.dtype == object:
        return [encode(cell) for cell in column]
    return [None if pd.isna(cell) else encode(cell) for cell in column]


def _column(cells: Sequence[Any], kind: str) -> pd.Series:
    # Before pandas 3, the type "str" would turn a missing value into the text "None".
    lacks_str = kind == "str" and pd.api.types.pandas_dtype(kind).kind == "U"
    return pd.Series([decode(cell) for cell in cells], dtype=object if lacks_str else kind)
