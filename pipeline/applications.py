"""Empirical analyses: how an experiment declares one, and the form its result is stored in."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.checksum import BLANK, is_intact, seal
from factorbreaks.montecarlo.design import at_scale
from factorbreaks.results.result import Result
from pipeline.datasets.source import Choice, first_available

FORMAT_VERSION = 1
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, NotImplementedError, TypeError, ValueError)
_ABOUT = {"items": dict, "data": list, "substitute": bool, "missing": str | None, "options": dict}


@dataclass(frozen=True, eq=False)
class Application:
    name: str
    run: Callable[..., Mapping[str, Any]]
    data: Mapping[str, Sequence[Choice]]
    options: Mapping[str, Any]
    threads: int

    def options_at(self, scale: str) -> dict[str, Any]:
        return {name: at_scale(value, scale) for name, value in self.options.items()}

    def chosen(self, folder: Path) -> dict[str, Choice | None]:
        return {role: first_available(choices, folder) for role, choices in self.data.items()}

    def fallbacks(self, folder: Path) -> int:
        """How many data sets it passes over, because they are absent."""
        return sum(
            list(self.data[role]).index(choice) if choice else len(self.data[role])
            for role, choice in self.chosen(folder).items()
        )


def application(
    *,
    data: Mapping[str, Sequence[Choice]],
    options: Mapping[str, Any] | None = None,
    threads: int = 1,
) -> Callable[[Callable[..., Mapping[str, Any]]], Application]:
    """Declare an analysis of real data.

    Each key of `data` is an argument of the function, which gets the first of those choices that
    is present, as its source's `read` returns it. So is each key of `options`, whose values may be
    `ByScale`. The function returns a dict of DataFrames, `Result`s and JSON values.
    """
    return lambda run: Application(run.__name__, run, data, options or {}, threads)


@dataclass(frozen=True, eq=False)
class Analysis:
    """What an application returned, indexed like that dict, and what it ran on."""

    items: Mapping[str, Any] = field(default_factory=dict)
    data: Sequence[str] = ()
    """A description of each data set used."""
    substitute: bool = False
    missing: str | None = None
    """If some data was absent and nothing ran: what is missing, and how to get it."""
    options: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.items[name]


def run_application(app: Application, scale: str, folder: Path) -> Analysis:
    chosen = app.chosen(folder)
    present = {role: choice for role, choice in chosen.items() if choice is not None}
    if absent := [app.data[role][0].source for role in chosen if role not in present]:
        return Analysis(missing=" ".join(source.how_to_get() for source in absent))
    options = app.options_at(scale)
    loaded = {role: choice.source.load(folder) for role, choice in present.items()}
    return Analysis(
        items=app.run(**loaded, **options),
        data=[choice.describe() for choice in present.values()],
        substitute=any(choice.substitute for choice in present.values()),
        options=options,
    )


def write_analysis(path: Path, analysis: Analysis, run: Mapping[str, Any]) -> None:
    """Store as a zip file: Parquet for each DataFrame, JSON for the rest and for the `run`."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.comment = BLANK.encode()
        archive.writestr("run.json", json.dumps(run))
        plain = {}
        for name, item in analysis.items.items():
            if isinstance(item, pd.DataFrame):
                archive.writestr(f"frames/{name}", item.to_parquet())
            elif isinstance(item, Result):
                archive.writestr(f"results/{name}", item.to_json())
            else:
                plain[name] = item
        about = {**vars(analysis), "items": plain, "format_version": FORMAT_VERSION}
        archive.writestr("about.json", json.dumps(about, default=lambda array: array.tolist()))
    Path(path).write_bytes(seal(content.getvalue()))


def read_run(path: Path) -> dict[str, Any]:
    """What a stored analysis ran on."""
    with _opened(path) as (archive, _):
        return (
            dict(json.loads(archive.read("run.json"))) if "run.json" in archive.namelist() else {}
        )


def read_analysis(path: Path) -> Analysis:
    with _opened(path) as (archive, about):
        for member in archive.namelist():
            kind, _, name = member.partition("/")
            if kind == "frames":
                about["items"][name] = _frame(archive.read(member))
            elif kind == "results":
                about["items"][name] = Result.from_json(archive.read(member).decode())
        return Analysis(**about)


def _frame(content: bytes) -> pd.DataFrame:
    """Through a copy, since a thread of Arrow's that holds Python's bytes can abort the exit."""
    copy = pa.BufferOutputStream()
    copy.write(content)
    return pd.read_parquet(pa.BufferReader(copy.getvalue()))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """The zip file and its about.json. Whatever is wrong with either is reported by name."""
    content = Path(path).read_bytes()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if archive.comment and not is_intact(content):  # release 0.1.0 wrote no checksum
                raise ValueError("its checksum differs")
            about = dict(json.loads(archive.read("about.json")))
            if (version := about.pop("format_version")) != FORMAT_VERSION:
                raise ValueError(f"its format {version!r} may be a later release's")
            for name, kind in _ABOUT.items():
                if not isinstance(about[name], kind):
                    raise TypeError(f"its field {name!r} is of the wrong type")
            yield archive, about
    except _DAMAGE as error:
        raise InputError(f"{path} cannot be read ({error}). Delete it to recompute it.") from error
