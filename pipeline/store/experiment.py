"""The studies and analyses of one experiment at one scale."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.design import Design, Estimator
from factorbreaks.montecarlo.estimators import can_run
from pipeline.applications import Application
from pipeline.catalog import (
    EXPERIMENTS,
    defined_in,
    experiment_names,
    register,
    source_of,
)
from pipeline.files import sha256
from pipeline.store.fingerprint import fingerprint, library_version, short_hash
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

    def own_studies(self) -> list[Study]:
        """Those of all its designs, but for the ones that it borrows from another experiment."""
        studies = (study for design in self.designs.values() for study in self.studies(design))
        return [study for study in studies if study.paper == self.paper]

    def archive_faults(self) -> Iterator[str]:
        """A sentence for each study in its archive that it does not use."""
        used = {study.archive.stem for study in self.own_studies()}
        declared = {f"{d.name}.{e.name}": e for d in self.designs.values() for e in d.estimators}
        for path in sorted(Path("archive", self.paper).glob("[!.]*")):
            if path.suffix not in (".parquet", ".json") or path.stem in used:
                continue
            used.add(path.stem)
            if path.stem in declared and not can_run(declared[path.stem]):
                yield f"{path}: the study has changed, and its optional package is not installed."
            else:
                yield f"{path} belongs to no design and estimator."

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
def _studies(experiment: Experiment, design: Design) -> list[Study]:
    estimators: dict[str, Estimator] = {}
    for estimator in design.estimators:
        where = f"{source_of(experiment.paper, 'designs')}, design {design.name!r}"
        register(estimators, estimator, where)
    calibration, fallbacks = None, 0
    if design.calibration:
        app = experiment.application(design.calibration)
        calibration, fallbacks = experiment.analysis_path(app), app.fallbacks(experiment.data)
    studies = (
        Study(experiment.paper, design, estimator, experiment.scale, calibration, fallbacks)
        for estimator in estimators.values()
    )
    wanted = (
        _original(experiment, study) for study in studies if study.cells and study.replications
    )
    return [study for study in wanted if can_run(study.estimator) or study.is_archived()]


def _original(experiment: Experiment, study: Study) -> Study:
    """The same study in the experiment that the design is borrowed from, so that it runs once."""
    generate = getattr(study.design.generate, "func", study.design.generate)
    package, _, rest = getattr(generate, "__module__", "").partition(".")
    home = rest.partition(".")[0]
    if package != "experiments" or home == experiment.paper or home not in experiment_names():
        return study
    lender = replace(experiment, paper=home)
    design = lender.designs.get(study.design.name)
    for other in lender.studies(design) if design else ():
        if _definition(other) == _definition(study):
            return other
    return study


def _definition(study: Study) -> tuple[Any, ...]:
    """All that two studies must share to be one. Functions and objects must be the same ones."""

    def unpacked(value: Any) -> Any:
        if isinstance(value, partial):
            return unpacked([value.func, value.args, value.keywords])
        if isinstance(value, Mapping):
            return {key: unpacked(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [unpacked(item) for item in value]
        return value if isinstance(value, str | int | float) else id(value)

    code = unpacked([study.design.generate, study.estimator.run, study.options])
    extent = (list(study.cells), study.replications)
    return study.estimator.name, code, study.identity, extent, study.calibration


@cache
def _analysis_path(experiment: Experiment, app: Application) -> Path:
    sources = [choice.source for choice in app.chosen(experiment.data).values() if choice]
    checksums = [sha256(path) for source in sources for path in source.paths(experiment.data)]
    packages = [library_version(source.package) for source in sources if source.package]
    code = fingerprint(source_of(experiment.paper, "applications"))
    key = short_hash(code, app.fallbacks(experiment.data), checksums, packages)
    return Path(f"results/{experiment.scale}/applications/{experiment.paper}/{app.name}.{key}.zip")
