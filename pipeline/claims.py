"""A paper's published claims beside our results, each with its verdict."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import pandas as pd

from factorbreaks.montecarlo.agreement import judge
from factorbreaks.montecarlo.design import Cell
from factorbreaks.montecarlo.metrics import Estimate
from pipeline.exhibits import Exhibit
from pipeline.files import write_text
from pipeline.inputs import Inputs
from pipeline.plan import Plan

COLUMNS = [
    *("paper", "table", "cell", "method", "metric", "published", "reproduced", "se", "verdict"),
    *("kind", "replications", "published_replications", "scale", "note"),
]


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


Claim = Number | Finding | Statement


def exceeds(larger: Estimate, smaller: Estimate, margin: float = 0.0) -> bool | None:
    """`Statement.holds` for "`larger` is above `smaller` + `margin`", at 5% on two sides."""
    gap = larger.value - smaller.value - margin
    return gap > 0 if abs(gap) > 1.96 * (larger.se**2 + smaller.se**2) ** 0.5 else None


def write_claims(plan: Plan, exhibit: Exhibit) -> None:
    claims = list(exhibit.build(Inputs(plan, exhibit.uses)))
    published = pd.read_csv(plan.published, dtype=str) if plan.published.exists() else None
    ledger = judge_claims(claims, published).assign(paper=plan.paper, scale=plan.scale)
    text = ledger[COLUMNS].to_csv(index=False, lineterminator="\n")
    write_text(plan.outputs(exhibit)[0], text)


def judge_claims(claims: Iterable[Claim], published: pd.DataFrame | None) -> pd.DataFrame:
    """A row for every line of `published`, reproduced or not, and for every other claim."""
    tabulated: dict[tuple[Any, ...], Number] = {}
    others = []
    for claim in claims:
        if isinstance(claim, Statement):
            others.append(_statement_row(claim))
        elif isinstance(claim, Finding):
            others.append(_finding_row(claim))
        elif claim.published is None:
            tabulated[_key(claim.table, claim.cell_text, claim.method, claim.metric)] = claim
        else:
            key = {"table": claim.table, "cell": claim.cell_text, "method": claim.method}
            judged = _judged(claim, claim.published, claim.replications, _places(claim.published))
            others.append(key | {"metric": claim.metric} | judged)
    rows = [] if published is None else list(_published_rows(published, tabulated))
    return pd.DataFrame(rows + others, columns=COLUMNS, dtype=object)


def _published_rows(
    published: pd.DataFrame, ours: dict[tuple[Any, ...], Number]
) -> Iterator[dict[str, Any]]:
    # The file drops trailing zeros, so a column's precision is that of its longest entry.
    places = published["value"].map(_places).groupby([published["table"], published["metric"]])
    for row, precision in zip(published.to_dict("records"), places.transform("max"), strict=True):
        key = {name: row[name] for name in ("table", "cell", "method", "metric")}
        number = ours.get(_key(**key))
        yield key | _judged(number, row["value"], int(row["replications"]), precision)


def _judged(
    number: Number | None, published: str, replications: int | None, places: int
) -> dict[str, Any]:
    row = {"kind": "simulation", "published": published, "published_replications": replications}
    if number is None:
        return row | {"verdict": "inconclusive", "note": "not run at this scale"}
    if replications is None:
        raise ValueError(f"{number.table}, {number.metric}: give the paper's replications.")
    ours = number.estimate
    verdict = judge(ours, float(published), replications, rounding=0.5 * 10.0**-places)
    return row | {
        "reproduced": f"{ours.value:.5g}",
        "se": f"{ours.se:.3g}",
        "verdict": "not comparable" if number.substitute else verdict,
        "replications": ours.replications,
        "note": number.note,
    }


def _finding_row(finding: Finding) -> dict[str, Any]:
    verdict = "agrees" if finding.reproduced == finding.published else "differs"
    comparable = not finding.substitute and finding.reproduced is not None
    return vars(finding) | {
        "kind": "application",
        "verdict": verdict if comparable else "not comparable",
    }


def _statement_row(statement: Statement) -> dict[str, Any]:
    holds = statement.holds
    verdict = "inconclusive" if holds is None else "agrees" if holds else "differs"
    return {
        "table": statement.table,
        "metric": "statement",
        "kind": "statement",
        "published": statement.text,
        "reproduced": statement.evidence,
        "verdict": "not comparable" if statement.substitute else verdict,
    }


def _places(printed: str) -> int:
    return max(0, -int(Decimal(printed).as_tuple().exponent))


def _key(table: str, cell: str, method: str, metric: str) -> tuple[Any, ...]:
    """A row's identity, whatever the order of its parameters and for 1 and 1.0 alike."""
    parameters = frozenset(part.removesuffix(".0") for part in cell.split(";"))
    return table, parameters, method, metric
