"""The sections of a paper's page: each exhibit with its claims, files, command and source."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from factorbreaks.montecarlo.design import Design
from pipeline.applications import Application
from pipeline.catalog import defined_in
from pipeline.claims.papers import anchor
from pipeline.exhibits import Exhibit, Use
from pipeline.inputs import Provenance
from pipeline.layouts import Layout
from pipeline.plan import Plan
from pipeline.report.comparison import Claim, Comparison, compare
from pipeline.report.printed import parameters, words_of
from pipeline.report.sources import Definition, definitions

Sources = dict[str, list[Definition]]
"""The functions behind a result, by their job: design, estimator, analysis."""


@dataclass(frozen=True)
class Section:
    name: str
    """Its anchor."""
    caption: str
    exhibit: Exhibit
    """What makes it. For claims without an exhibit, that is the paper's ledger."""
    claims: pd.DataFrame
    uses: Sequence[Use]
    """What it and its claims are computed from."""
    files: Mapping[str, Path] = field(default_factory=dict)
    """Those that are on disk, by suffix."""
    comparison: Comparison | None = None

    @property
    def title(self) -> str:
        return short_title(self.caption)

    @property
    def uses_real_data(self) -> bool:
        return any(isinstance(use, Application) or use.calibration for use in self.uses)

    @property
    def listed(self) -> list[Claim]:
        """The claims that its comparison does not show."""
        shown = {claim["id"] for claim in self.comparison.claims} if self.comparison else set()
        return [claim for claim in self.claims.to_dict("records") if claim["id"] not in shown]


def sections(plan: Plan, claims: pd.DataFrame) -> list[Section]:
    """One for each exhibit, with the printed claims that its caption names; then the others."""
    unplaced = list(claims["label"].unique())
    layouts = defined_in(plan.paper, "layouts", Layout)
    found = []
    # An exhibit in the paper's layout takes its claims, before any other of the same caption.
    exhibits = sorted(plan.exhibits.values(), key=lambda e: (e.name not in layouts, e.supplement))
    for exhibit in exhibits:
        named = [text for text in unplaced if _opens_with(exhibit.caption, text)]
        unplaced = [label for label in unplaced if label not in named]
        files = {path.suffix[1:]: path for path in plan.outputs(exhibit) if path.exists()}
        own = claims[claims["label"].isin(named)]
        uses = [*exhibit.uses]
        if exhibit.name not in layouts:  # a section of the paper can have several exhibits
            alike = (e for e in exhibits if any(_opens_with(e.caption, text) for text in named))
            uses += [use for each in alike for use in each.uses]
        section = Section(exhibit.name, exhibit.caption, exhibit, own, uses, files)
        if exhibit.name in layouts and "csv" in files:
            section = replace(section, comparison=_compared(plan, section, layouts[exhibit.name]))
        found.append(section)
    if plan.claims:
        for label in unplaced:
            own = claims[claims["label"] == label]
            name = f"claims-{anchor(label)}"
            found.append(Section(name, f"{label}.", plan.claims, own, plan.claims.uses))
    return sorted(found, key=lambda section: section.claims.empty)


def short_title(caption: str) -> str:
    return re.split(r"\.\s", caption)[0].rstrip(".")


def command(plan: Plan, exhibit: Exhibit) -> str:
    return f"snakemake --cores all {plan.outputs(exhibit)[0].as_posix()}"


def sources(uses: Sequence[Use], cell: str = "", method: str = "", kind: str = "") -> Sources:
    """The functions behind these results, or only those that can be behind one claim."""
    designs = [use for use in uses if isinstance(use, Design) and kind != "application"]
    designs = _named(designs, parameters(cell).get("design", ""))
    estimators = [each for design in designs for each in design.estimators]
    if method in {each.name for each in estimators}:
        estimators = _named(estimators, method)
    elif kind == "simulation":  # one of several outcomes of the estimator that a design lists first
        estimators = [design.estimators[0] for design in designs]
    analyses = [use for use in uses if isinstance(use, Application)]
    functions = {
        "design": [design.generate for design in designs],
        "estimator": [estimator.run for estimator in estimators],
        "analysis": [analysis.run for analysis in _named(analyses, cell)],
    }
    found = {job: list(dict.fromkeys(_defined(each))) for job, each in functions.items()}
    return {job: each for job, each in found.items() if each}


def _opens_with(caption: str, label: str) -> bool:
    return bool(re.match(rf"{re.escape(label)}\b(?!\.\d)", caption))


def _named(things: list[Any], name: str) -> list[Any]:
    """Those of that name, or all if none has it."""
    return [thing for thing in things if thing.name == name] or things


def _defined(functions: Iterable[Any]) -> Iterator[Definition]:
    return (found for function in functions for found in definitions(function))


def _compared(plan: Plan, section: Section, layout: Layout) -> Comparison | None:
    claims = section.claims
    if not (claims["reproduced"] != "").any():
        return None
    ours, theirs = (
        " or ".join(sorted(set(claims[column]) - {""}, key=float))
        for column in ("replications", "published_replications")
    )
    ran_on = pd.read_csv(section.files["csv"], dtype=str, nrows=1).iloc[0]
    replications = f"{ours} a cell (paper: {theirs})" if ours else "none"
    provenance = Provenance(ran_on["scale"], replications, ran_on["data"])
    numbers = claims[claims["kind"] != "statement"]
    names = numbers["method_name"] + numbers["role"].map({"own": "", "comparator": " (comparator)"})
    methods = dict(zip(names, numbers["method_meaning"], strict=True))
    notes = [layout.note, *(f"{name}: {meaning}." for name, meaning in methods.items() if meaning)]
    if version := claims["version"].iloc[0]:
        notes.append(f"The paper's values are from {version}.")
    layout = replace(layout, note=" ".join(notes).strip())
    records = claims.to_dict("records")
    return compare(layout, words_of(plan.paper), records, section.caption, provenance)
