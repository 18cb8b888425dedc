"""Python source as HTML, in which a name links to its definition."""

import ast
import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import Any

from pygments.lexers.python import PythonLexer
from pygments.token import Token

_CLASSES = {Token.Keyword: "k", Token.String: "s", Token.Comment: "c", Token.Number: "n"}
_FOLLOWED = (
    "experiments.",
    *(f"factorbreaks.{layer}." for layer in ("methods", "search", "factors", "inference")),
)
"""The modules that compute; links stop at those that read, store and draw."""


@dataclass(frozen=True)
class Definition:
    name: str
    module: str
    line: int

    @property
    def file(self) -> Path:
        return Path(sys.modules[self.module].__file__ or "")


def definitions(function: Any) -> Iterator[Definition]:
    """Where the project defines a function; of a `partial`, also the functions that it is given."""
    if isinstance(function, partial):
        for part in (function.func, *function.args, *function.keywords.values()):
            yield from definitions(part)
    elif (found := _definition(function)) and not inspect.ismodule(function):
        yield found


def highlighted(
    text: str, module: str | None, address_of: Callable[[Definition], str]
) -> list[str]:
    """Each line as HTML. Names are looked up in `module`, if it is loaded."""
    namespace = vars(sys.modules[module]) if module in sys.modules else {}
    tokens = list(PythonLexer(stripnl=False).get_tokens(text))
    lines, scope = [""], namespace
    previous: Any = None
    for (kind, value), (_, following) in zip(tokens, [*tokens[1:], (None, "")], strict=True):
        named = scope.get(value) if kind is Token.Name and following != "=" else None
        if named is not None and (found := _definition(named)):
            lines[-1] += f'<a href="{escape(address_of(found))}">{value}</a>'
        else:
            style = next((name for parent, name in _CLASSES.items() if kind in parent), None)
            first, *others = (
                f'<span class="{style}">{escape(part)}</span>' if style and part else escape(part)
                for part in value.split("\n")
            )
            lines[-1] += first
            lines += others
        if value == ".":
            scope = vars(previous) if inspect.ismodule(previous) else {}
        else:
            scope, previous = namespace, named
    return lines[:-1]


def _definition(thing: Any) -> Definition | None:
    if inspect.ismodule(thing):
        followed = thing.__name__.startswith(_FOLLOWED) and thing.__file__
        return Definition(thing.__name__, thing.__name__, 1) if followed else None
    thing = inspect.unwrap(thing) if callable(thing) else None
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        return None
    if not thing.__module__.startswith(_FOLLOWED):
        return None
    if inspect.isfunction(thing):
        return Definition(thing.__name__, thing.__module__, thing.__code__.co_firstlineno)
    line = _class_lines(thing.__module__).get(thing.__name__, 1)
    return Definition(thing.__name__, thing.__module__, line)


@cache
def _class_lines(module: str) -> dict[str, int]:
    nodes = ast.parse(inspect.getsource(sys.modules[module])).body
    return {node.name: node.lineno for node in nodes if isinstance(node, ast.ClassDef)}
