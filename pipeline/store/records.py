"""The record beside each archived study: what it is, its checksum, and when it was last checked."""

import ast
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any, get_origin

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.checksum import is_intact
from factorbreaks.montecarlo.outcomes import read_about, read_outcomes
from pipeline.files import sha256, write_text

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Record:
    sha256: str
    identity: dict[str, Any]
    """What one replication is, beside the names of its design and estimator."""
    computed_at: list[str]
    """The commits."""
    fingerprint: str
    """Under which the study was last checked or, if it never was, computed."""
    checked_at: str
    """The commit; empty if it never was."""
    checked_replications: int
    replications: int
    cells: dict[str, float | None]
    """Each cell, with a number that depends on every value of its first panel."""


def identity(
    options: Mapping[str, Any], revisions: tuple[int, int] = (0, 0), fallbacks: int = 0
) -> dict[str, Any]:
    """`fallbacks` counts the data sets that a calibration passed over, because they were absent."""
    plain = json.loads(json.dumps(options, default=_plain, skipkeys=True), parse_constant=str)
    return {"options": plain, "revisions": list(revisions), "fallbacks": fallbacks}


def read_record(archive: Path) -> Record | None:
    """The record of an archive file, which must be the file that it describes."""
    if not archive.exists():
        return None
    path = archive.with_suffix(".json")
    record = _parsed(path) if path.exists() else None
    checksum = sha256(archive)
    if record and record.sha256 == checksum:
        return record
    # The file holds its first record too, in case a run is killed between writing the two.
    if is_intact(archive.read_bytes()) and (own := read_about(archive).get("record")):
        return Record(**own | {"sha256": checksum})
    if record is None:
        return _of_an_unrecorded_file(archive, checksum)
    raise InputError(
        f"{archive} is damaged: its checksum is not the one in {path.name}. Restore both with "
        f"`git checkout -- {archive} {path}`, or delete both to compute the study again."
    )


def write_record(archive: Path, record: Record) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION, **asdict(record)}, indent=1)
    write_text(archive.with_suffix(".json"), text + "\n")


def _parsed(path: Path) -> Record:
    cure = f"Restore it with `git checkout -- {path}`, or delete it and run `make certify`."
    try:
        stored = dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged: it is not a JSON object. {cure}") from error
    version = stored.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has record format {version}, and this release reads format {FORMAT_VERSION}. "
            "Update the checkout."
        )
    kinds = {"format_version": int} | {field.name: field.type for field in fields(Record)}
    for name, kind in kinds.items():
        if not _fits(stored.get(name), get_origin(kind) or kind, _ITEMS.get(name)):
            raise InputError(f"{path} is damaged: {name!r} is absent or of the wrong type. {cure}")
    return Record(**{field.name: stored[field.name] for field in fields(Record)})


_ITEMS = {"computed_at": str, "cells": float | int | None}


def _fits(value: Any, kind: Any, item_kind: Any) -> bool:
    items = value.values() if isinstance(value, dict) else value
    return type(value) is kind and (not item_kind or all(isinstance(i, item_kind) for i in items))


def _of_an_unrecorded_file(archive: Path, checksum: str) -> Record:
    """Release 0.1.0 kept no records. Such a file counts as unchecked, and a replay adopts it."""
    about, outcomes = read_about(archive), read_outcomes([archive])
    options = {name: _literal(text) for name, text in about.get("options", {}).items()}
    return Record(
        sha256=checksum,
        identity=identity(options),
        computed_at=about.get("commits", []),
        fingerprint="",
        checked_at="",
        checked_replications=0,
        replications=len(outcomes["replication"].unique()),
        cells=dict.fromkeys(outcomes["cell"].unique().to_pylist()),
    )


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return _CODE


_CODE = "<code>"
"""Stands for a function or an object among the options. The fingerprint covers what it does."""


def _plain(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(item, default=_plain) for item in value)
    if is_dataclass(value) and not isinstance(value, type):
        return [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") and not callable(value) else _CODE
