"""The three kinds of claim that a paper makes: simulated numbers, findings and statements."""

from dataclasses import dataclass

from factorbreaks.montecarlo.design import Cell
from factorbreaks.montecarlo.metrics import Estimate


@dataclass(frozen=True)
class Number:
    """Our estimate of a simulated number, keyed as in published.csv.

    One that the paper does not print is ignored. For a number that published.csv lacks, such as one
    in the text, give `published` as printed ("0.45") and the paper's `replications`.
    """

    table: str
    cell: Cell
    method: str
    metric: str
    estimate: Estimate
    published: str | None = None
    replications: int | None = None
    substitute: bool = False
    note: str = ""

    @property
    def cell_text(self) -> str:
        return ";".join(f"{name}={value}" for name, value in self.cell.items())


@dataclass(frozen=True)
class Finding:
    """A number or date of an application. It agrees if ours, printed as the paper does, is equal.

    `reproduced` is None where the data is absent; `note` says how the data differs.
    """

    table: str
    cell: str
    method: str
    metric: str
    published: str
    reproduced: str | None
    substitute: bool
    note: str = ""
    shift: float | None = None
    """For a date: how far ours is from it, as a share of the sample; inf if we have none."""


@dataclass(frozen=True)
class Statement:
    """Something that the paper says of an exhibit, checked on our outcomes.

    `holds` is True where they support it beyond Monte Carlo error, False where they contradict it
    beyond that error, and None where they cannot tell. `evidence` gives the figures.
    """

    table: str
    text: str
    holds: bool | None
    evidence: str
    substitute: bool = False
    method: str = ""
    """The comparator that it is about, if it says nothing of the paper's own method."""
    could_not_fail: str = ""
    """If the check was bound to pass: the heading of the README that says why."""


def exceeds(larger: Estimate, smaller: Estimate, margin: float = 0.0) -> bool | None:
    """`Statement.holds` for "`larger` is above `smaller` + `margin`", at 5% on two sides."""
    gap = larger.value - smaller.value - margin
    return gap > 0 if abs(gap) > 1.96 * (larger.se**2 + smaller.se**2) ** 0.5 else None
