"""Finding what the experiments define, without a central list."""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from factorbreaks.errors import InputError

ROOT = Path(__file__).resolve().parents[1]
EXPERIMENTS = ROOT / "experiments"
NAME = r"[A-Za-z0-9][A-Za-z0-9_-]*"
"""What a name may look like, since it becomes part of a path and of a command."""


def experiment_names() -> list[str]:
    return sorted(path.parent.name for path in EXPERIMENTS.glob("*/designs.py"))


def defined_in(paper: str, module: str, kind: type) -> dict[str, Any]:
    """The objects of this `kind` in ``experiments/<paper>/<module>.py``, alone or in lists."""
    if not (EXPERIMENTS / paper / f"{module}.py").exists():
        return {}
    found: dict[str, Any] = {}
    for value in vars(import_module(f"experiments.{paper}.{module}")).values():
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, kind):
                register(found, item, f"experiments/{paper}/{module}.py")
    return found


def register(found: dict[str, Any], item: Any, where: str) -> None:
    """Enter `item` under its name, which must be free and fit for a path."""
    kind = type(item).__name__.lower()
    if not re.fullmatch(NAME, item.name):
        raise InputError(f"{where}: {kind} name {item.name!r} may hold only letters, digits, _, -.")
    if found.setdefault(item.name, item) is not item:
        raise InputError(f"{where}: the {kind} name {item.name!r} is taken. Rename one of the two.")
