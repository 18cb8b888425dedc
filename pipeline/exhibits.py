"""How an experiment declares its figures, tables and claims."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from factorbreaks.montecarlo.design import Design
from pipeline.inputs import Inputs, Use

Builder = Callable[[Inputs], Any]


@dataclass(frozen=True, eq=False)
class Table:
    """A table in its printed layout. Index and columns may have several levels.

    A named index is printed, an unnamed one is not. Entries are text, numbers or `Estimate`s, whose
    standard errors the CSV gives in columns of their own. Labels are plain Unicode, not LaTeX.
    """

    frame: pd.DataFrame
    decimals: int | Mapping[Any, int] = 2
    """For all columns, or by any level of a column's label, with 2 for the rest."""
    note: str = ""
    show_errors: bool = False
    """Whether Markdown and LaTeX print standard errors too, in parentheses."""


@dataclass(frozen=True, eq=False)
class Drawing:
    """A Matplotlib figure with a note for its caption, and the numbers behind it."""

    figure: Any
    note: str = ""
    table: Table | None = None


@dataclass(frozen=True, eq=False)
class Exhibit:
    name: str
    kind: Literal["figure", "figure_with_table", "table", "claims"]
    build: Builder
    caption: str
    uses: Sequence[Use]
    once_archived: Sequence[Design] = ()
    """Designs of a supplement that it does without, until the archive holds all their studies."""

    @property
    def supplement(self) -> bool:
        needed = (use for use in self.uses if use not in self.once_archived)
        return any(isinstance(use, Design) and use.supplement for use in needed)


def table(caption: str, *uses: Use, name: str | None = None) -> Callable[[Builder], Exhibit]:
    """Declare a function from `Inputs` to a `Table`. Its name is the file's."""
    return lambda build: Exhibit(name or build.__name__, "table", build, caption, uses)


def figure(
    caption: str, *uses: Use, name: str | None = None, with_table: bool = False
) -> Callable[[Builder], Exhibit]:
    """Declare a function from `Inputs` to a `matplotlib.figure.Figure` or a `Drawing`.

    The function runs inside the project's style, and the caption is added below what it draws.
    `with_table` promises a `Drawing` whose table goes to tables/ under the same name.
    """
    kind: Any = "figure_with_table" if with_table else "figure"
    return lambda build: Exhibit(name or build.__name__, kind, build, caption, uses)


def claims(*uses: Use, once_archived: Sequence[Design] = ()) -> Callable[[Builder], Exhibit]:
    """Declare the function from `Inputs` to a paper's `Number`s, `Finding`s and `Statement`s."""
    return lambda build: Exhibit("claims", "claims", build, "", uses, once_archived)
