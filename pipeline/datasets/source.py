"""What the registry records about a data set, and how an application chooses among several."""

import pkgutil
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

from factorbreaks._core.errors import InputError
from pipeline.files import sha256

_MONTH = re.compile(r"(\d{4})(-rev)?[-_m]?(\d\d?)(?!\d)", re.IGNORECASE)


def on_github(repository: str, commit: str, path: str) -> str:
    """The address of a file as it was at a commit."""
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{path}"


def month_of(name: str) -> str | None:
    """The vintage in a name, as 2026-08, whether it is spelled so, 2026m8 or 2026-rev-08."""
    found = _MONTH.search(name)
    return f"{found[1]}-{int(found[3]):02}" if found else None


class Fetcher(Protocol):
    def get(self, url: str) -> bytes: ...


@dataclass(frozen=True)
class Way:
    """One way for `make data` to get a file."""

    url: str
    sha256: str | None = None
    """Of the file that this way must give, unpacked if it is gzipped."""
    assemble: Callable[[bytes, Fetcher], bytes] | None = None
    """Makes the file from what is at `url`, and may fetch more."""


@dataclass(frozen=True)
class File:
    """A file in the data folder."""

    pattern: str
    """Its name. With a * for the vintage, the newest is taken."""
    sha256: str | None = None
    """Given only where no other contents will do."""
    url: str | None = None
    """Its address, if it has one; ``{vintage}`` stands for a month such as 2026-08."""
    recipes: Callable[[str], Sequence[Way]] | None = None
    """The ways to get a vintage, which are tried in order before `url`."""
    vintage: str = "2026-rev-08"
    """The one that `make data` gets unless it is told another."""
    check: Callable[[Path], object] | None = None
    """Raises `InputError` or `ValueError` if a file is not of this kind."""

    def find(self, folder: Path) -> Path | None:
        return max(folder.glob(self.pattern), key=_age_order, default=None)

    def ways(self, vintage: str) -> list[Way]:
        plain = [Way(self.url.format(vintage=vintage))] if self.url else []
        return [*(self.recipes(vintage) if self.recipes else ()), *plain]


def _age_order(path: Path) -> tuple[str, bool, str]:
    """A revision follows its month's first release, and a name such as "current" every month."""
    return month_of(path.name) or "9999", "-rev" in path.name.lower(), path.name


@dataclass(frozen=True, eq=False)
class Source:
    """One data set: files in the data folder, or data that an installed package ships."""

    title: str
    origin: str
    """Whose data it is and where a user gets it."""
    licence: str
    period: str
    read: Callable[..., Any]
    """The preparation: it takes the path of each file, in order."""
    files: Sequence[File] = ()
    package: str | None = None

    def is_present(self, folder: Path) -> bool:
        installed = self.package is None or find_spec(self.package) is not None
        return installed and all(file.find(folder) for file in self.files)

    def paths(self, folder: Path) -> list[Path]:
        return [path for file in self.files if (path := file.find(folder))]

    def load(self, folder: Path) -> Any:
        paths = self.paths(folder)
        for file, path in zip(self.files, paths, strict=True):
            if file.sha256 not in (None, sha256(path)):
                raise InputError(
                    f"{path} is not the registered file: its checksum differs. Get it again, or "
                    f"remove it to use a substitute. Source: {self.origin}"
                )
        return self.read(*paths)

    def how_to_get(self) -> str:
        names = ", ".join(file.pattern for file in self.files)
        cure = f"Install {self.package}." if self.package else f"Put {names} in the data folder."
        return f"Missing: {self.title}. {cure} Source: {self.origin}"


@dataclass(frozen=True)
class Choice:
    """A source as one application uses it."""

    source: Source
    substitute: bool
    """False for the paper's own data, or the same source and period."""
    note: str = ""
    """How it differs from the paper's data."""

    def describe(self) -> str:
        label = f"SUBSTITUTE, {self.source.title}" if self.substitute else self.source.title
        return f"{label} ({self.note})" if self.note else label


def first_available(choices: Sequence[Choice], folder: Path) -> Choice | None:
    return next((choice for choice in choices if choice.source.is_present(folder)), None)


def registry() -> list[Source]:
    """Every registered source."""
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    found = (vars(import_module(f"pipeline.datasets.{module.name}")) for module in modules)
    sources = (value for names in found for value in names.values() if isinstance(value, Source))
    return list(dict.fromkeys(sources))
