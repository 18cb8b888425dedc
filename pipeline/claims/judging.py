"""From a paper's claims to its rows of the ledger."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import pandas as pd

from factorbreaks.montecarlo.agreement import is_tie, judge
from pipeline.claims.causes import Explanation, Fitted, Result, assign_causes, mark_fitted
from pipeline.claims.kinds import Finding, Number, Statement
from pipeline.claims.papers import About, anchor
from pipeline.exhibits import Exhibit
from pipeline.files import write_text
from pipeline.inputs import Inputs
from pipeline.plan import Plan

_ANNOTATIONS = [
    *("method_name", "role", "version", "no_evidence", "cause", "anchor"),
    *("reading", "under_reading", "gap"),
]
COLUMNS = [
    *("paper", "table", "cell", "method", "metric", "published", "reproduced", "se", "verdict"),
    *("kind", "replications", "published_replications", "scale", "note", *_ANNOTATIONS),
]
SUBSTITUTE_DATA = "Substitute data"
"""The heading of a README for large gaps."""
LARGE_SHARE, LARGE_FLOOR, LARGE_SHIFT = 0.25, 0.05, 0.02

Claim = Result | Explanation | Fitted | About


def write_claims(plan: Plan, exhibit: Exhibit) -> None:
    claims = list(exhibit.build(Inputs(plan, exhibit.uses)))
    published = pd.read_csv(plan.published, dtype=str) if plan.published.exists() else None
    ledger = judge_claims(claims, published).assign(paper=plan.paper, scale=plan.scale)
    text = ledger[COLUMNS].to_csv(index=False, lineterminator="\n")
    write_text(plan.outputs(exhibit)[0], text)


def judge_claims(claims: Iterable[Claim], published: pd.DataFrame | None) -> pd.DataFrame:
    """A row for every line of `published`, reproduced or not, and for every other result."""
    claims = list(claims)
    ledger = _verdicts([claim for claim in claims if isinstance(claim, Result)], published)
    about = next((claim for claim in claims if isinstance(claim, About)), About())
    methods = [about.method(key) for key in ledger["method"].fillna("")]
    ledger["method_name"] = [method.name for method in methods]
    ledger["role"] = [method.role for method in methods]
    ledger["version"] = about.version
    if ledger.empty:
        return ledger
    ledger.loc[ledger["gap"] == "large", "anchor"] = anchor(SUBSTITUTE_DATA)
    mark_fitted(ledger, [claim for claim in claims if isinstance(claim, Fitted)])
    explanations = [claim for claim in claims if isinstance(claim, Explanation)]
    assign_causes(ledger, explanations, partial(judged_like, ledger, published=published))
    return ledger


def judged_like(
    ledger: pd.DataFrame, results: Sequence[Result], published: pd.DataFrame | None
) -> pd.DataFrame:
    """The verdicts on other results for the same claims, row for row."""
    other = _verdicts(results, published)
    other = other.set_axis(_identities(other)).reindex(_identities(ledger))
    return other.set_axis(ledger.index)


def _verdicts(results: Iterable[Result], published: pd.DataFrame | None) -> pd.DataFrame:
    tabulated: dict[tuple[Any, ...], Number] = {}
    others = []
    for claim in results:
        if isinstance(claim, Statement):
            others.append(_statement_row(claim))
        elif isinstance(claim, Finding):
            others.append(_finding_row(claim))
        elif claim.published is None:
            tabulated[claim_key(claim.table, claim.cell_text, claim.method, claim.metric)] = claim
        else:
            key = {"table": claim.table, "cell": claim.cell_text, "method": claim.method}
            verdict = judged(claim, claim.published, claim.replications, _places(claim.published))
            others.append(key | {"metric": claim.metric} | verdict)
    rows = [] if published is None else list(_published_rows(published, tabulated))
    blank = dict.fromkeys(_ANNOTATIONS, "")
    return pd.DataFrame([blank | row for row in rows + others], columns=COLUMNS, dtype=object)


def _identities(ledger: pd.DataFrame) -> pd.MultiIndex:
    keys = ledger[["table", "cell", "method", "metric", "published"]]
    return pd.MultiIndex.from_frame(keys.fillna(""))


def _published_rows(
    published: pd.DataFrame, ours: dict[tuple[Any, ...], Number]
) -> Iterator[dict[str, Any]]:
    # The file drops trailing zeros, so a column's precision is that of its longest entry.
    places = published["value"].map(_places).groupby([published["table"], published["metric"]])
    for row, precision in zip(published.to_dict("records"), places.transform("max"), strict=True):
        key = {name: row[name] for name in ("table", "cell", "method", "metric")}
        number = ours.get(claim_key(**key))
        yield key | judged(number, row["value"], int(row["replications"]), precision)


def judged(
    number: Number | None, published: str, replications: int | None, places: int
) -> dict[str, Any]:
    """The ledger's entries for a number that the paper prints with so many decimal `places`."""
    row = {"kind": "simulation", "published": published, "published_replications": replications}
    if number is None:
        return row | {"verdict": "inconclusive", "note": "not run at this scale"}
    if replications is None:
        raise ValueError(f"{number.table}, {number.metric}: give the paper's replications.")
    ours, rounding = number.estimate, 0.5 * 10.0**-places
    verdict = judge(ours, float(published), replications, rounding)
    row |= {
        "reproduced": f"{ours.value:.7g}",
        "se": f"{ours.se:.3g}",
        "replications": ours.replications,
        "note": number.note,
    }
    if number.substitute:
        return row | _not_comparable(_far(float(published), ours.value))
    tie = verdict == "agrees" and is_tie(ours, float(published), rounding)
    return row | {"verdict": verdict, "no_evidence": "tie" if tie else ""}


def _finding_row(finding: Finding) -> dict[str, Any]:
    row = vars(finding) | {"kind": "application"}
    if finding.reproduced is None:
        return row | _not_comparable(large_gap=False)
    if not finding.substitute:
        return row | {"verdict": "agrees" if finding.reproduced == finding.published else "differs"}
    if finding.shift is not None:
        return row | _not_comparable(finding.shift > LARGE_SHIFT)
    try:
        return row | _not_comparable(_far(float(finding.published), float(finding.reproduced)))
    except ValueError:  # words have no distance
        return row | _not_comparable(finding.reproduced != finding.published)


def _statement_row(statement: Statement) -> dict[str, Any]:
    holds = statement.holds
    row = {
        "table": statement.table,
        "method": statement.method or None,
        "metric": "statement",
        "kind": "statement",
        "published": statement.text,
        "reproduced": statement.evidence,
        "verdict": "inconclusive" if holds is None else "agrees" if holds else "differs",
    }
    if statement.substitute:
        return row | _not_comparable(row["verdict"] == "differs")
    if holds and statement.could_not_fail:
        return row | {"no_evidence": "could not fail", "anchor": anchor(statement.could_not_fail)}
    return row


def _not_comparable(large_gap: bool) -> dict[str, Any]:
    return {"verdict": "not comparable", "gap": "large" if large_gap else ""}


def _far(published: float, ours: float) -> bool:
    return abs(ours - published) > max(LARGE_SHARE * abs(published), LARGE_FLOOR)


def _places(printed: str) -> int:
    return max(0, -int(Decimal(printed).as_tuple().exponent))


def claim_key(table: str, cell: str, method: str, metric: str) -> tuple[Any, ...]:
    """A row's identity, whatever the order of its parameters and for 1 and 1.0 alike."""
    parameters = frozenset(part.removesuffix(".0") for part in cell.split(";"))
    return table, parameters, method, metric
