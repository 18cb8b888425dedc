"""The group of each series, from a mapping or a file of two columns."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.readers.files import file_grid
from factorbreaks.readers.numbers import name_key, name_text
from factorbreaks.readers.packing import unpack

GroupsLike: TypeAlias = Mapping[Any, Any] | pd.Series | str | os.PathLike[str]


def read_groups(groups: GroupsLike, names: Sequence[str]) -> dict[str, str]:
    """The group of each of `names` that has one. Other series, and a file's header, are ignored.

    A mapping takes each series to its group, or each group to a list of series.
    """
    if isinstance(groups, str | os.PathLike):
        pairs = _rows_of_file(Path(groups), names)
    elif isinstance(groups, Mapping | pd.Series):
        pairs = [pair for key, value in groups.items() for pair in _pairs(key, value)]
    else:
        raise InputError(
            "groups must be a mapping from series to group, or the path of a file with those two "
            f"columns, not a {type(groups).__name__}."
        )
    exact, alike = ({key(name): name for name in names} for key in (name_text, name_key))
    found: dict[str, str] = {}
    for series, group in pairs:
        name = exact.get(series) or alike.get(name_key(series))
        if name is not None and group and found.setdefault(name, group) != group:
            raise InputError(
                f"groups puts {name!r} in both {found[name]!r} and {group!r}. Keep one of the two."
            )
    if not found:
        raise InputError(
            f"groups names none of the panel's series, such as {names[0]!r}. Give each series as "
            "the panel spells it, and then its group."
        )
    return found


def _pairs(key: object, value: object) -> list[tuple[str, str]]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [(_text(series), _text(key)) for series in value]
    return [(_text(key), _text(value))]


def _rows_of_file(path: Path, names: Sequence[str]) -> list[tuple[str, str]]:
    columns = [[_text(cell) for cell in column] for column in file_grid(unpack(path, None)).cells.T]
    columns = [column for column in columns if any(column)]
    if len(columns) != 2:
        raise InputError(
            f"{path} has {len(columns)} column(s). A file of groups has two: the series, then its "
            "group."
        )
    known = {name_key(name) for name in names}
    columns.sort(key=lambda column: -len({name_key(cell) for cell in column} & known))
    return list(zip(*columns, strict=True))


def _text(cell: object) -> str:
    return "" if cell is None else name_text(cell)
