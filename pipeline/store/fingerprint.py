"""A coarse fingerprint of what some modules depend on: sources, data files and library versions.

It takes whole files, so that no edit can slip between two definitions. Comments, docstrings and
layout do not count. docs/workflow.md lists what it covers.
"""

import ast
import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any

from pipeline.catalog import EXPERIMENTS, ROOT
from pipeline.files import sha256, write_text

KEY_LENGTH = 16
PACKAGE = ROOT / "src" / "factorbreaks"
_PRESENTATION = ("report", "cli")
"""The package's folders that count only for code that imports them itself."""
LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "numba", "llvmlite", "statsmodels")
_NOT_INPUTS = {"archive", "docs", "figures", "report", "results", "tables", "tests"}
_MEMO = ROOT / "results" / "syntax.json"


def short_hash(*parts: Any) -> str:
    """Hex digits that identify some JSON-like values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:KEY_LENGTH]


@cache
def fingerprint(*sources: str, optional: frozenset[str] = frozenset()) -> str:
    """Of the package, and of `sources`, paths from the root, with all that they import.

    The versions of the `optional` libraries are left out.
    """
    modules, outside = _reached(ROOT / source for source in sources)
    unused = [name for name in _PRESENTATION if f"factorbreaks.{name}" not in outside]
    parts = (part for part in PACKAGE.iterdir() if _is_visible(part.name))
    files = {path for part in parts if part.name not in unused for path in files_under(part)}
    files |= modules | {path for module in modules for path in _data_files(module)}
    libraries = {name.partition(".")[0] for name in outside} | set(LIBRARIES)
    libraries |= {"matplotlib", "jinja2"} if "factorbreaks.report" in outside else set()
    libraries -= {"factorbreaks", *sys.stdlib_module_names, *optional}
    versions = {name: library_version(name) for name in libraries}
    return short_hash(_hashes(files), versions, sys.version_info[:2])


def contents(*paths: Path) -> str:
    """A hash of every byte of some files and folders."""
    files = (file for path in paths for file in files_under(path))
    return short_hash({_label(file): sha256(file) for file in files})


@cache
def library_version(name: str) -> str | None:
    """The version of what ``import name`` loads, if that is installed."""
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(name)
    installed = metadata.distributions() if find_spec(name) else ()
    owners = sorted(each.name for each in installed if _provides(each, name))
    return ", ".join(map(metadata.version, owners)) or None


def _provides(distribution: metadata.Distribution, name: str) -> bool:
    """As `metadata.packages_distributions` would say, which takes half a second."""
    if declared := distribution.read_text("top_level.txt"):
        return name in declared.split()
    files = "\n" + (distribution.read_text("RECORD") or "")
    return f"\n{name}/" in files or f"\n{name}." in files


def files_under(path: Path) -> Iterator[Path]:
    """All but hidden files, editors' backups and what Python compiles."""
    if path.is_file():
        yield path
    for folder, folders, names in os.walk(path):
        folders[:] = filter(_is_visible, folders)
        yield from (Path(folder, name) for name in filter(_is_visible, names))


def _is_visible(name: str) -> bool:
    return not (name.startswith((".", "#")) or name.endswith("~") or name == "__pycache__")


def _reached(sources: Iterable[Path]) -> tuple[set[Path], set[str]]:
    """The checkout's modules that `sources` import, the package's aside; and the other imports."""
    modules: set[Path] = set()
    outside: set[str] = set()
    waiting = [source for source in sources if source.is_file()]
    while waiting:
        if (module := waiting.pop()) in modules:
            continue
        modules.add(module)
        for name in _imports(module):
            if found := _files_of(name):
                waiting.extend(found)
            else:
                outside.add(".".join(name.split(".")[:2]))
            # An experiment that imports by a computed name may reach any other.
            if name in ("importlib", "importlib.import_module") and EXPERIMENTS in module.parents:
                waiting.extend(EXPERIMENTS.rglob("*.py"))
    return modules, outside


@cache
def _files_of(name: str) -> list[Path]:
    """The checkout's files that importing a dotted name runs."""
    parent, stem = name.rpartition(".")[0], os.path.join(ROOT, *name.split("."))  # noqa: PTH118
    own = filter(os.path.isfile, (f"{stem}/__init__.py", f"{stem}.py"))
    return [*(_files_of(parent) if parent else ()), *map(Path, own)]


@cache
def _imports(module: Path) -> set[str]:
    """Its own package, and the dotted names that it imports anywhere."""
    package = ".".join(module.relative_to(ROOT).parent.parts)
    names = {package} - {""}
    for node in _nodes(module):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names.update(f"{base}.{alias.name}" for alias in node.names)
    return names


@cache
def _nodes(module: Path) -> list[ast.AST]:
    return list(ast.walk(ast.parse(module.read_bytes())))


def _data_files(module: Path) -> Iterator[Path]:
    """Those beside it; and for an experiment, any file that it names in a string."""
    yield from _data_in(module.parent)
    if EXPERIMENTS not in module.parents:
        return
    for node in _nodes(module):
        text = node.value if isinstance(node, ast.Constant) else None
        if isinstance(text, str) and "." in text and len(text) < 250 and text.isprintable():
            yield from _by_name().get(Path(text).name, ())
            places = (folder / os.path.expanduser(text) for folder in (module.parent, ROOT))  # noqa: PTH111
            yield from filter(os.path.isfile, places)


@cache
def _data_in(folder: Path) -> list[Path]:
    """Not its pages, nor the published numbers, nor what belongs to the code in a subfolder."""
    entries = [path for path in folder.iterdir() if _is_visible(path.name) and folder != ROOT]
    files = (file for path in entries if not any(path.glob("*.py")) for file in files_under(path))
    return [f for f in files if f.suffix not in (".py", ".md") and not f.match("published*.csv")]


@cache
def _by_name() -> dict[str, list[Path]]:
    """The checkout's files that could be a computation's input."""
    found: dict[str, list[Path]] = {}
    for top in ROOT.iterdir():
        is_environment = (top / "pyvenv.cfg").exists() or (top / "conda-meta").exists()
        if _is_visible(top.name) and top.name not in _NOT_INPUTS and not is_environment:
            for path in files_under(top):
                if path.suffix not in (".py", ".md"):
                    found.setdefault(path.name, []).append(path)
    return found


def _hashes(files: Iterable[Path]) -> dict[str, str]:
    known = _known_syntax()
    count, hashes = len(known), {}
    for path in files:
        content = path.read_bytes()
        found = hashlib.sha256(content).hexdigest()
        if path.suffix == ".py":
            entry = f"{sys.implementation.cache_tag} {found}"
            if entry not in known:
                known[entry] = _syntax_hash(content)
            found = known[entry]
        hashes[_label(path)] = found
    if len(known) > count:
        with suppress(OSError):
            write_text(_MEMO, json.dumps([short_hash(known), known]))
    return hashes


def _label(path: Path) -> str:
    text, root = path.as_posix(), f"{ROOT.as_posix()}/"
    return text.removeprefix(root) if text.startswith(root) else path.name


@cache
def _known_syntax() -> dict[str, str]:
    """`_syntax_hash` by a file's checksum. It spares every job the parsing of the package."""
    with suppress(OSError, ValueError, TypeError):
        checksum, known = json.loads(_MEMO.read_bytes())
        if checksum == short_hash(known):
            return dict(known)
    return {}


def _syntax_hash(source: bytes) -> str:
    try:
        tree = ast.parse(source)
    except SyntaxError:  # importing it gives the better message, if anything does import it
        return hashlib.sha256(source).hexdigest()
    for node in ast.walk(tree):
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_docstring(statement)]
    return short_hash(ast.dump(tree))


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
