"""What the JSON of a result must hold, checked before any of it is used."""

import json
from collections.abc import Mapping
from typing import Any

from factorbreaks._core.errors import InputError

FORMAT_VERSION = 1

_KINDS: dict[str, tuple[type, ...]] = {
    "text": (str,),
    "text or null": (str, type(None)),
    "a whole number": (int,),
    "a whole number or null": (int, type(None)),
    "a number or null": (int, float, type(None)),
    "true or false": (bool,),
    "a list": (list,),
    "an object": (dict,),
}
_FIELDS = {
    "method": "text",
    "n_obs": "a whole number",
    "n_series": "a whole number",
    **dict.fromkeys(("warnings", "labels"), "a list"),
    **dict.fromkeys(("settings", "tables", "layout"), "an object"),
}
_EVIDENCE = dict.fromkeys(("statistic", "threshold"), "a number or null")
FRAMES = {
    "breaks": {
        **dict.fromkeys(("position", "rank"), "a whole number"),
        **dict.fromkeys(("label", "component"), "text"),
        **_EVIDENCE,
        "p_value": "a number or null",
        "tested": "true or false",
        "series": "a list",
    },
    "regimes": {
        **dict.fromkeys(("start", "end", "n_factors"), "a whole number"),
        **dict.fromkeys(("first_label", "last_label"), "text"),
    },
    "steps": {
        **dict.fromkeys(("test", "component"), "text"),
        **dict.fromkeys(("start", "end"), "a whole number"),
        "position": "a whole number or null",
        "label": "text or null",
        **_EVIDENCE,
        "p_value": "a number or null",
        "significant": "true or false",
    },
    "profiles": {
        **dict.fromkeys(("name", "component"), "text"),
        "position": "a whole number",
        **_EVIDENCE,
    },
    "intervals": {
        **dict.fromkeys(("position", "lower", "upper"), "a whole number"),
        **dict.fromkeys(("lower_label", "upper_label"), "text"),
        "confidence": "a number or null",
        "covers_most": "true or false",
    },
}
"""The tables of every result, with the columns that they have had in every release."""

_TEXT_COLUMNS = {
    "changes": ("label", "kind", "size_in_words"),
    **dict.fromkeys(("series", "series_by_kind"), ("label", "kind", "series")),
    "groups": ("label", "kind", "group"),
    "episodes": ("first_label", "last_label"),
    "factors": ("label",),
    "loadings": ("series",),
    "preparation": ("step", "series", "first", "last", "detail"),
}
"""Of the further tables that the outputs read. These columns have a text in every row."""

_EDGES = ("", "first", "last", "only")
_POSITIONS = ("position", "start", "end", "lower", "upper")
_KIND_OF_TYPE = {
    "int64": "a whole number",
    "Int64": "a whole number or null",
    "float64": "a number or null",
    "bool": "true or false",
    "str": "text or null",
}


def damaged(fault: str) -> InputError:
    return InputError(
        f"This is not the text that Result.to_json() writes: {fault}. Pass the whole contents of "
        "the file as it was written, or run the analysis again."
    )


def checked_object(text: str | bytes) -> dict[str, Any]:
    """The object that `text` holds, if it is a whole result in a format that we read."""
    stored = _parsed(text)
    _require(stored, "an object", "the whole")
    version = _field(stored, "format_version", "a whole number")
    if version > FORMAT_VERSION:
        raise InputError(
            f"The result has format version {version}, and this release reads version "
            f"{FORMAT_VERSION}. Upgrade factorbreaks."
        )
    if version < 1:
        raise damaged(f"no release wrote format version {version}")
    if "results" in stored:
        raise InputError(
            'This is a comparison of methods. Each result is in its "results": pass '
            'json.dumps(json.loads(text)["results"][METHOD]).'
        )
    for name, kind in _FIELDS.items():
        _field(stored, name, kind)
    for name in ("warnings", "labels"):
        _require_each(stored[name], "text", name)
    if len(stored["labels"]) != stored["n_obs"] or not stored["labels"]:
        raise damaged(f"it has {len(stored['labels'])} labels for {stored['n_obs']} observations")
    _require(stored["settings"].get("level"), "a number or null", "settings.level")
    _check_notices(stored)
    _check_tables(stored)
    return stored


def _parsed(text: str | bytes) -> Any:
    if not isinstance(text, str | bytes | bytearray):
        raise damaged(f"it is a {type(text).__name__}, not text")
    try:
        return json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
    except json.JSONDecodeError as fault:
        content = fault.doc.strip()
        if content.startswith("{") and (
            fault.pos >= len(content) or not content.endswith("}") or "Unterminated" in fault.msg
        ):
            raise damaged(f"it is cut short after {len(fault.doc)} characters") from None
        raise damaged(f"it is not JSON at character {fault.pos + 1}") from None
    except (ValueError, RecursionError):
        raise damaged("it is not JSON") from None


def _check_notices(stored: Mapping[str, Any]) -> None:
    if "notices" not in stored:  # as in 0.1.0
        return
    notices = _field(stored, "notices", "a list")
    _require_each(notices, "an object", "notices")
    for row, notice in enumerate(notices):
        for name, kind in {"text": "text", "code": "text", "doubt": "true or false"}.items():
            _field(notice, name, kind, f"notices[{row}].")


def _check_tables(stored: Mapping[str, Any]) -> None:
    layouts = _field(stored["layout"], "tables", "an object", "layout.")
    for name in stored["tables"]:
        rows = _field(stored["tables"], name, "a list", "tables.")
        layout = _field(layouts, name, "an object", "layout.tables.")
        _check_table(rows, layout, {}, f"tables.{name}")
        for column in _TEXT_COLUMNS.get(name, ()):
            for row, cells in enumerate(rows):
                _require(cells.get(column, ""), "text", f"tables.{name}[{row}].{column}")
    for name, columns in FRAMES.items():
        rows = _field(stored, name, "a list")
        _check_table(rows, _field(stored["layout"], name, "an object", "layout."), columns, name)
        for column in columns.keys() & _POSITIONS:
            if not all(0 <= (row[column] or 0) <= stored["n_obs"] for row in rows):
                raise damaged(f"a {column} in {name} lies outside the sample")
    for row, found in enumerate(stored["breaks"]):
        _check_break(found, stored["tables"].get("changes"), f"breaks[{row}].")


def _check_break(found: Mapping[str, Any], changes: list[Any] | None, within: str) -> None:
    _require_each(found["series"], "text", f"{within}series")
    if (edge := found.get("edge", "")) not in _EDGES:
        raise damaged(
            f"{within}edge must be one of {json.dumps(_EDGES)}, not {json.dumps(edge)[:40]}"
        )
    if changes is not None and "kind" in found:
        kinds = [row.get("kind") for row in changes if row.get("position") == found["position"]]
        if found["kind"] not in kinds:
            raise damaged(
                f"{within}kind is {json.dumps(found['kind'])[:40]}, and tables.changes has no such "
                "kind at that position"
            )


def _check_table(
    rows: list[Any], layout: Mapping[str, Any], required: Mapping[str, str], name: str
) -> None:
    names, types = (
        _field(layout, key, "a list", f"layout.{name}.") for key in ("columns", "types")
    )
    _require_each(types, "text", f"layout.{name}.types")
    _require_each(rows, "an object", name)
    for column in required:
        if column not in names:
            raise damaged(f"layout.{name} has no column {column}")
    declared = zip(map(str, names), map(_KIND_OF_TYPE.get, types), strict=False)
    for column, kind in dict.fromkeys([*required.items(), *declared]):
        for row, cells in enumerate(rows):
            _field(cells, column, kind, f"{name}[{row}].")


def _field(holder: Mapping[str, Any], name: str, kind: str | None, within: str = "") -> Any:
    if name not in holder:
        raise damaged(f"it has no {within}{name}")
    if kind is not None:
        _require(holder[name], kind, within + name)
    return holder[name]


def _require_each(values: list[Any], kind: str, name: str) -> None:
    for row, value in enumerate(values):
        _require(value, kind, f"{name}[{row}]")


def _require(value: Any, kind: str, name: str) -> None:
    # By type and not by isinstance, for which true is a whole number.
    if type(value) in _KINDS[kind]:
        return
    if float not in _KINDS[kind] or value not in ({"float": "inf"}, {"float": "-inf"}):
        raise damaged(f"{name} must be {kind}, not {json.dumps(value)[:40]}")
