"""What an experiment says of its paper: the copy checked, the methods, and the result in short."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Literal

import pandas as pd

from pipeline.catalog import EXPERIMENTS, description

IN_SHORT = re.compile(r"(?<=^## In short\n\n).*?(?=\n\n#)", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Method:
    name: str
    """The one name under which it is printed."""
    role: Literal["own", "comparator"] = "own"


@dataclass(frozen=True, eq=False)
class About:
    """`ABOUT` in an experiment's about.py. Its claims yield it too."""

    version: str = ""
    """The copy of the paper that was checked."""
    methods: Mapping[str, Method] = field(default_factory=dict)
    """By the ledger's `method`. Statements on the paper's own method have the key ""."""
    summary: Callable[[pd.DataFrame], str] | None = None
    """From the paper's rows of the full ledger to the README's "In short"."""

    def method(self, key: str) -> Method:
        return self.methods.get(key, Method(key))


def about(paper: str) -> About:
    if not (EXPERIMENTS / paper / "about.py").exists():
        return About()
    found: About = import_module(f"experiments.{paper}.about").ABOUT
    return found


def in_short(paper: str) -> str:
    """A few plain sentences on what replicates at the full scale, in Markdown, or nothing."""
    found = IN_SHORT.search(description(paper))
    return " ".join(found[0].split()) if found else ""


def anchor(heading: str) -> str:
    """The fragment that links to a Markdown heading, as GitHub forms it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
