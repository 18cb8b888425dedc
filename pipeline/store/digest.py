"""A digest of the code that a function can reach, so that an edit reruns only what it affects.

It follows names from one top-level definition to the next, through this project's imports, and
hashes their syntax trees. Comments, docstrings, annotations and layout do not count. A data file
counts when a definition names it in a string and it lies under that module's folder.
"""

import ast
import hashlib
import inspect
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from pipeline.catalog import ROOT
from pipeline.files import sha256

PRESENTATION = ("factorbreaks.report",)
"""Modules that `Result` can reach but that no computation depends on."""

_DATA_FILE = re.compile(r"\w[\w/-]*(\.\w+)*\.(csv|json|npz|npy|parquet|gz|html|css|js)")
_UNHASHED_FIELDS = {"annotation", "returns", "type_comment", "ctx", "kind"}
Dotted = tuple[str, ...]


def short_hash(*parts: Any) -> str:
    """Twelve hex digits that identify some JSON-like values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def code_digest(*values: Any, skip: tuple[str, ...] = PRESENTATION) -> str:
    """Digest functions, with the arguments bound to them, and plain values that may hold more."""
    walk = _Walk(skip)
    described = [walk.describe(value) for value in values]
    return short_hash(described, sorted(walk.hashes))


@dataclass
class _Module:
    name: str
    path: Path
    statements: list[ast.stmt]
    definitions: dict[str, list[ast.stmt]] = field(default_factory=dict)
    imports: dict[str, Dotted] = field(default_factory=dict)
    effects: list[ast.stmt] = field(default_factory=list)
    """Statements that define no name, and so may affect any."""


class _Walk:
    def __init__(self, skip: tuple[str, ...]) -> None:
        self.skip = skip
        self.hashes: set[str] = set()
        self.seen: set[ast.stmt] = set()
        self.followed: set[Dotted] = set()

    def describe(self, value: Any) -> Any:
        """`value` as JSON, visiting the code of the functions in it."""
        if isinstance(value, partial):
            return self.describe([value.func, value.args, value.keywords])
        if isinstance(value, dict):
            return {str(key): self.describe(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(json.dumps(self.describe(item)) for item in value)
        if is_dataclass(value) and not isinstance(value, type):
            return self.describe([type(value), *(getattr(value, f.name) for f in fields(value))])
        if callable(value):
            return self._describe_callable(inspect.unwrap(value))
        return repr(value.tolist() if hasattr(value, "tolist") else value)

    def _describe_callable(self, function: Callable[..., Any]) -> Any:
        module = _load(getattr(function, "__module__", None) or "")
        if inspect.isfunction(function):
            line = function.__code__.co_firstlineno
            for statement in module.statements if module else ():
                if module and _first_line(statement) <= line <= (statement.end_lineno or 0):
                    self.visit(module, statement)
            bound = [cell.cell_contents for cell in function.__closure__ or ()]
            bound = [value for value in bound if value is not function]
            defaults = [function.__defaults__, function.__kwdefaults__]
            return [function.__qualname__, self.describe([bound, defaults]) if module else None]
        named: Any = function if hasattr(function, "__qualname__") else type(function)
        self.follow((*named.__module__.split("."), named.__qualname__))
        return [named.__qualname__, None if named is function else self.describe(vars(function))]

    def visit(self, module: _Module, statement: ast.stmt) -> None:
        if statement in self.seen:
            return
        self.seen.add(statement)
        own_hash, references, local_imports, strings = _analyse(statement, module.name)
        self.hashes.add(own_hash)
        for effect in module.effects:
            self.visit(module, effect)
        for head, *rest in references:
            if head in local_imports:
                self.follow((*local_imports[head], *rest))
            self._look_up(module, head, tuple(rest))
            if head == "import_module" or rest[-1:] == ["import_module"]:
                self._visit_package(module.name.split(".")[0])
        for text in strings:
            self.hashes.update(sha256(path) for path in module.path.parent.rglob(text))

    def follow(self, dotted: Dotted) -> None:
        """Visit whatever an absolute dotted name stands for."""
        if dotted in self.followed or ".".join(dotted).startswith(self.skip):
            return
        self.followed.add(dotted)
        for length in range(len(dotted), 0, -1):
            if module := _load(".".join(dotted[:length])):
                names = dotted[length : length + 1] or (*module.definitions, *module.imports)
                for name in names:
                    self._look_up(module, name, dotted[length + 1 :])
                return
        self.hashes.add(".".join(dotted))

    def _look_up(self, module: _Module, name: str, rest: Dotted) -> None:
        for statement in module.definitions.get(name, ()):
            self.visit(module, statement)
        if name in module.imports:
            self.follow((*module.imports[name], *rest))

    def _visit_package(self, package: str) -> None:
        """Code that imports by a computed name may reach anything in its package."""
        base = _base(package)
        for path in (base / package).rglob("*.py"):
            parts = path.relative_to(base).with_suffix("").parts
            self.follow(parts[:-1] if parts[-1] == "__init__" else parts)


def _base(package: str) -> Path:
    return ROOT / "src" if package == "factorbreaks" else ROOT


@cache
def _load(name: str) -> _Module | None:
    """Index a module of this project; None for any other."""
    parts = name.split(".")
    stem = _base(parts[0]).joinpath(*parts)
    candidates = (stem / "__init__.py", stem.with_name(f"{stem.name}.py")) if name else ()
    path = next((candidate for candidate in candidates if candidate.is_file()), None)
    if path is None:
        return None
    module = _Module(name, path, ast.parse(path.read_text(encoding="utf-8")).body)
    for statement in module.statements:
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
            module.imports.update(_imports(statement))
        names = list(_defined_names(statement))
        for defined in names:
            module.definitions.setdefault(defined, []).append(statement)
        if not names and not _is_docstring(statement) and not _imports(statement):
            module.effects.append(statement)
    return module


def _defined_names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif not isinstance(node, ast.comprehension | ast.For):
        for child in ast.iter_child_nodes(node):
            yield from _defined_names(child)


def _imports(statement: ast.stmt) -> dict[str, Dotted]:
    """The names that imports bind anywhere in `statement`. The linter forbids relative ones."""
    bound: dict[str, Dotted] = {}
    for node in ast.walk(statement):
        if isinstance(node, ast.Import):
            for alias in node.names:
                parts = tuple(alias.name.split("."))
                bound[alias.asname or parts[0]] = parts if alias.asname else parts[:1]
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                bound[alias.asname or alias.name] = (*(node.module or "").split("."), alias.name)
    return bound


@cache
def _analyse(
    statement: ast.stmt, module_name: str
) -> tuple[str, set[Dotted], dict[str, Dotted], set[str]]:
    """A statement's hash, the dotted names it uses, its own imports and the files it names."""
    references: set[Dotted] = set()
    strings: set[str] = set()

    def flatten(node: Any) -> Any:
        # Not ast.dump, whose output changes between Python versions.
        if isinstance(node, list):
            return [flatten(item) for item in node if not _is_docstring(item)]
        if isinstance(node, ast.Constant):
            if isinstance(node.value, str) and _DATA_FILE.fullmatch(node.value):
                strings.add(node.value)
            return repr(node.value)
        if not isinstance(node, ast.AST):
            return node
        if dotted := _dotted(node):
            references.add(dotted)
            return dotted
        kept = {
            name: flatten(value)
            for name, value in ast.iter_fields(node)
            if name not in _UNHASHED_FIELDS and value not in (None, [])
        }
        return [type(node).__name__, kept]

    return short_hash(module_name, flatten(statement)), references, _imports(statement), strings


def _dotted(node: ast.AST) -> Dotted:
    if isinstance(node, ast.Name):
        return (node.id,)
    head = _dotted(node.value) if isinstance(node, ast.Attribute) else ()
    return (*head, node.attr) if head and isinstance(node, ast.Attribute) else ()


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _first_line(statement: ast.stmt) -> int:
    return min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])
