"""Finding what the experiments define, without a central list."""

import ast
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from factorbreaks._core.errors import InputError

ROOT = Path(__file__).resolve().parents[1]
EXPERIMENTS = ROOT / "experiments"
NAME = r"[A-Za-z0-9][A-Za-z0-9_-]*"
"""What a name may look like, since it becomes part of a path and of a command."""


def experiment_names() -> list[str]:
    """An experiment is a folder with a designs.py, or one file."""
    folders = [path.parent.name for path in EXPERIMENTS.glob("*/designs.py")]
    files = [path.stem for path in EXPERIMENTS.glob("[!_.]*.py")]
    for name in files:
        if not re.fullmatch(NAME, name):
            raise InputError(
                f"experiments/{name}.py: its name may hold only letters, digits, _, -."
            )
        if name in folders:
            raise InputError(
                f"experiments/{name}.py: the name is taken by experiments/{name}/. Rename the file."
            )
    return sorted(folders + files)


def is_one_file(paper: str) -> bool:
    return (EXPERIMENTS / f"{paper}.py").is_file()


def source_of(paper: str, module: str) -> str:
    """The file that holds an experiment's designs, exhibits and so on, from the root."""
    return f"experiments/{paper}.py" if is_one_file(paper) else f"experiments/{paper}/{module}.py"


def description(paper: str) -> str:
    """An experiment's README, or the docstring of its one file."""
    if is_one_file(paper):
        return ast.get_docstring(_syntax(source_of(paper, "designs"))) or ""
    readme = EXPERIMENTS / paper / "README.md"
    return readme.read_text(encoding="utf-8") if readme.exists() else ""


def title(paper: str) -> str:
    """The first line of its description, or else its name."""
    return description(paper).partition("\n")[0].lstrip("# ").removesuffix(".") or paper


def defined_in(paper: str, module: str, kind: type) -> dict[str, Any]:
    """The objects of this `kind` in one module of an experiment, alone or in lists."""
    source = source_of(paper, module)
    if not (ROOT / source).exists():
        return {}
    with blaming(source):
        namespace = vars(import_module(source.removesuffix(".py").replace("/", ".")))
    borrowed = _from_other_experiments(paper, source)
    found: dict[str, Any] = {}
    for value in (value for name, value in namespace.items() if name not in borrowed):
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, kind):
                register(found, item, source)
    return found


@contextmanager
def blaming(source: str, what: str = "") -> Iterator[None]:
    """Report whatever an experiment's code raises by file, line and cause."""
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [(frame.filename, frame.lineno) for frame in frames]
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno))
            cause = f"SyntaxError: {error.msg}"
        for filename, line in places:
            if (path := Path(filename).resolve()).is_relative_to(EXPERIMENTS):
                source = f"{path.relative_to(ROOT).as_posix()}, line {line}"
        raise InputError(f"{source}: {what}{cause}") from error


def _from_other_experiments(paper: str, source: str) -> set[str]:
    """The names that `source` imports from them, to build on."""
    return {
        alias.asname or alias.name
        for statement in _syntax(source).body
        if isinstance(statement, ast.ImportFrom)
        and (parts := (statement.module or "").split("."))[0] == "experiments"
        and parts[1:2] != [paper]
        for alias in statement.names
    }


def _syntax(source: str) -> ast.Module:
    return ast.parse((ROOT / source).read_bytes())


def register(found: dict[str, Any], item: Any, where: str) -> None:
    """Enter `item` under its name, which must be free and fit for a path."""
    kind = type(item).__name__.lower()
    if not isinstance(item.name, str) or not re.fullmatch(NAME, item.name):
        raise InputError(f"{where}: {kind} name {item.name!r} may hold only letters, digits, _, -.")
    if found.setdefault(item.name, item) is not item:
        raise InputError(f"{where}: the {kind} name {item.name!r} is taken. Rename one of the two.")
