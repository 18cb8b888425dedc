"""The page that says when, and with what, each result was computed and checked."""

from collections.abc import Iterator, Sequence
from typing import Any

from factorbreaks.montecarlo.outcomes import read_about
from pipeline.applications import read_run
from pipeline.plan import Plan
from pipeline.report.library import Library
from pipeline.report.pages import Site
from pipeline.report.sources import definitions
from pipeline.store.archive import provenance
from pipeline.store.environment import commit, merged


def write_provenance(site: Site, library: Library, plans: Sequence[Plan]) -> None:
    def linked(name: str, function: Any) -> tuple[str, str | None]:
        return name, next(map(library.definition, definitions(function)), None)

    runs = {plan.paper: list(_runs(plan)) for plan in plans}
    everything = merged([run["about"] for own in runs.values() for run in own])
    site.write(
        "provenance.html",
        "provenance.html",
        runs=runs,
        everything=everything,
        commit=commit(),
        linked=linked,
    )


def _runs(plan: Plan) -> Iterator[dict[str, Any]]:
    for study in plan.own_studies():
        path = study.stored() or (study.archive if study.record else None)
        yield {
            "design": (study.design.name, study.design.generate),
            "estimator": (study.estimator.name, study.estimator.run),
            "size": f"cells: {len(study.cells):,}; replications a cell: {study.replications:,}",
            "status": provenance(study),
            "about": read_about(path) if path else {},
        }
    for app in plan.applications.values():
        about = read_run(path) if (path := plan.analysis_path(app)).exists() else None
        commits = ", ".join(about.get("commits", ["unknown"])) if about is not None else ""
        yield {
            "design": None,
            "estimator": (app.name, app.run),
            "size": "",
            "status": f"computed at {commits}" if commits else "not computed in this checkout",
            "about": about or {},
        }
