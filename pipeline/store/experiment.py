"""The studies and analyses of one experiment at one scale."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.design import Design, Estimator
from factorbreaks.montecarlo.estimators import can_run
from pipeline.applications import Application, run_application
from pipeline.catalog import (
    EXPERIMENTS,
    defined_in,
    experiment_names,
    register,
    source_of,
)
from pipeline.files import sha256
from pipeline.store.digest import code_digest
from pipeline.store.studies import Study


@dataclass(frozen=True)
class Experiment:
    """Modules load on first use, so that a simulation job never imports a plot."""

    paper: str
    scale: str
    data: Path

    @cached_property
    def designs(self) -> dict[str, Design]:
        return defined_in(self.paper, "designs", Design)

    @cached_property
    def applications(self) -> dict[str, Application]:
        return defined_in(self.paper, "applications", Application)

    @property
    def published(self) -> Path:
        return EXPERIMENTS / self.paper / "published.csv"

    def application(self, name: str) -> Application:
        return self._named("application", self.applications, name)

    def studies(self, design: Design) -> list[Study]:
        return _studies(self, design)

    def study(self, design: str, estimator: str) -> Study:
        studies = self.studies(self._named("design", self.designs, design))
        return self._named("estimator", {each.estimator.name: each for each in studies}, estimator)

    def analysis_path(self, app: Application) -> Path:
        return _analysis_path(self, app)

    def _named(self, kind: str, known: Mapping[str, Any], name: str) -> Any:
        if name not in known:
            raise InputError(f"{self.paper} has no {kind} {name!r}. It has: {', '.join(known)}.")
        return known[name]


@cache
def _studies(plan: Experiment, design: Design) -> list[Study]:
    estimators: dict[str, Estimator] = {}
    for estimator in design.estimators:
        where = f"{source_of(plan.paper, 'designs')}, design {design.name!r}"
        register(estimators, estimator, where)
    calibration = None
    if design.calibration:
        calibration = plan.analysis_path(plan.application(design.calibration))
    studies = (Study(plan.paper, design, e, plan.scale, calibration) for e in estimators.values())
    wanted = (_original(plan, study) for study in studies if study.cells and study.replications)
    return [study for study in wanted if can_run(study.estimator) or study.is_archived()]


def _original(plan: Experiment, study: Study) -> Study:
    """The same study in the experiment that the design is borrowed from, so that it runs once."""
    generate = getattr(study.design.generate, "func", study.design.generate)
    package, _, rest = getattr(generate, "__module__", "").partition(".")
    home = rest.partition(".")[0]
    if package != "experiments" or home == plan.paper or home not in experiment_names():
        return study
    lender = replace(plan, paper=home)
    design = lender.designs.get(study.design.name)
    for other in lender.studies(design) if design else ():
        if other.estimator.name == study.estimator.name and other.key == study.key:
            return other
    return study


@cache
def _analysis_path(plan: Experiment, app: Application) -> Path:
    sources = [choice.source for choice in app.chosen(plan.data).values() if choice]
    checksums = [sha256(path) for source in sources for path in source.paths(plan.data)]
    titles = [source.title for source in sources]
    key = code_digest(app.run, run_application, app.options_at(plan.scale), titles, checksums)
    return Path(f"results/{plan.scale}/applications/{plan.paper}/{app.name}.{key}.zip")
