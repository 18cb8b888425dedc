"""The answers that the Snakefile's rules need about a job, given its wildcards."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from snakemake_interface_common.exceptions import WorkflowError

from factorbreaks.montecarlo.estimators import can_run
from pipeline.catalog import EXPERIMENTS, ROOT, defined_in, experiment_names, is_one_file, source_of
from pipeline.exhibits import Exhibit
from pipeline.files import write_text
from pipeline.layouts import Layout
from pipeline.plan import Plan
from pipeline.store import archive
from pipeline.store.fingerprint import contents, fingerprint, short_hash
from pipeline.store.studies import Study
from pipeline.workflow.checks import check_experiment
from pipeline.workflow.config import read_config
from pipeline.workflow.forking import run_job

_SHOWN_IN_THE_REPORT = ("README.md", "archive", "docs", "experiments", "pipeline", "src")
_REPORT = "pipeline/report/site.py"
_WRITERS = {"claims": "pipeline/claims/__init__.py", "exhibits": "pipeline/render/write.py"}


class Rules:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = read_config(config)
        self._plans: dict[tuple[str, str], Plan] = {}
        self._skipped: dict[str, str] = {}
        self._sources: dict[Study, Path] = {}
        # The report shows every experiment, so a faulty file would stop it at the very end.
        for paper in experiment_names():
            if paper in self.config.papers or is_one_file(paper):
                check_experiment(self.plan(paper))
        self.targets = [path for plan, e in self.wanted() for path in self._inputs(plan, e)]
        """Asked for by name, since Snakemake makes no missing file that nothing waits for."""

    def plan(self, paper: str, scale: str | None = None) -> Plan:
        key = (paper, scale or self.config.scale)
        return self._plans.setdefault(key, Plan(*key, self.config.data_folder))

    def run(self, job: str, outputs: Sequence[str], threads: int) -> None:
        """A job prints its own error, so only its exit status is passed on."""
        if status := run_job(job, str(outputs[0]), self.config.data, threads):
            ending = f"was killed by signal {-status}" if status < 0 else "failed, as it says above"
            raise WorkflowError(f"The job for {outputs[0]} {ending}.")

    def wanted(self, scale: str | None = None) -> Iterator[tuple[Plan, Exhibit]]:
        """The exhibits that the settings ask for."""
        for plan in (self.plan(paper, scale) for paper in self.config.papers):
            for exhibit in filter(None, [*plan.exhibits.values(), plan.claims]):
                if not (self.config.supplement or plan.is_made_unasked(exhibit)):
                    continue
                if not self.config.simulate and (obstacle := plan.obstacle(exhibit)):
                    self._skipped[f"{plan.paper}/{exhibit.name}"] = obstacle
                    continue
                yield plan, exhibit

    def report_inputs(self, wildcards: Any) -> list[Path]:
        files = [path for plan, e in self.wanted(wildcards.scale) for path in plan.outputs(e)]
        shown = contents(*(ROOT / name for name in _SHOWN_IN_THE_REPORT))
        code = fingerprint(_REPORT)
        digest = short_hash(code, shown, list(map(str, files)))
        return [*files, _stamp(wildcards.scale, "report", digest)]

    def names(self, kind: str) -> str:
        """A pattern that matches "paper/name" for the exhibits of one kind."""
        names = [
            re.escape(f"{paper}/{exhibit.name}")
            for paper in self.config.papers
            for exhibit in self.plan(paper).exhibits.values()
            if exhibit.kind == kind
        ]
        return "|".join(names) or "(?!)"

    def names_with_layouts(self) -> str:
        """A pattern that matches "paper/name" for the tables that are set beside the paper's."""
        papers = self.config.papers
        names = (
            f"{paper}/{name}" for paper in papers for name in defined_in(paper, "layouts", Layout)
        )
        return "|".join(map(re.escape, names)) or "(?!)"

    def compared_inputs(self, wildcards: Any) -> list[Path]:
        plan, exhibit = self._exhibit(wildcards)
        digest = fingerprint(_REPORT, source_of(plan.paper, "layouts"))
        stamp = _stamp(plan.scale, f"{wildcards.exhibit}_compared", digest)
        return [*plan.outputs(exhibit), *plan.outputs(plan.exhibit("claims")), stamp]

    def keys_of_short_studies(self) -> str:
        """A pattern that matches the keys of the studies that have one shard."""
        return "|".join(s.key for s in self._sources if len(s.shards()) == 1) or "(?!)"

    def calibration(self, wildcards: Any) -> list[Path]:
        path = self._study(wildcards).calibration
        return [path] if path else []

    def parts(self, wildcards: Any, replay: Any) -> list[Path]:
        """`replay` is the checkpoint, which makes Snakemake ask again once it has run."""
        study = self._study(wildcards)
        if not self.config.simulate and study.path.exists():
            return []
        if (record := study.archived) and not archive.vouched(study):
            key = archive.check_path(study, record).suffixes[-2][1:]
            replay.get(**{**dict(wildcards), "key": key})
        parts = [*archive.parts(study), *self.calibration(wildcards)]
        # The cache is ahead of the archive if that was reverted or deleted: collect it again.
        if study.path.exists() and archive.is_due(study):
            parts.append(_stamp(study.scale, study.name, str(study.path.stat().st_mtime_ns)))
        return parts

    def threads(self, wildcards: Any) -> int:
        return self.plan(wildcards.paper, wildcards.scale).application(wildcards.name).threads

    def inputs(self, wildcards: Any) -> list[Path]:
        plan, exhibit = self._exhibit(wildcards)
        module = "claims" if exhibit.kind == "claims" else "exhibits"
        code = fingerprint(source_of(plan.paper, module), _WRITERS[module])
        own = contents(EXPERIMENTS / plan.paper, EXPERIMENTS / f"{plan.paper}.py")
        # What was drawn from an uncertified study is drawn again by a run that certifies it.
        studies = [(study.key, self._is_unchecked(study)) for study in plan.studies_of(exhibit)]
        analyses = [path.name for path in plan.analyses(exhibit)]
        digest = short_hash(code, own, studies, analyses)
        return [*self._inputs(plan, exhibit), _stamp(plan.scale, wildcards.exhibit, digest)]

    def where_to_look(self) -> str:
        scale = self.config.scale
        lines = [f"Skipped {name}: {reason}." for name, reason in self._skipped.items()]
        unchecked = [study for study in self._sources if self._is_unchecked(study)]
        lines += [
            f"{s.name}: {archive.provenance(s)}." for s in unchecked if not can_run(s.estimator)
        ]
        if count := sum(can_run(study.estimator) for study in unchecked):
            lines.append(
                f"NOT CERTIFIED for this code: {count} of the archived studies behind these "
                "exhibits. `make certify` replays them."
            )
        done = f"Done. Open report/{scale}/index.html, or see figures/{scale}/ and tables/{scale}/."
        return "\n".join([*lines, done])

    def _inputs(self, plan: Plan, exhibit: Exhibit) -> list[Path]:
        return [*map(self._source, plan.studies_of(exhibit)), *plan.analyses(exhibit)]

    def _source(self, study: Study) -> Path:
        """Its file in the archive where that will do as it is, and otherwise the one to be made."""
        if study not in self._sources:
            will_do = study.stored() == study.archive and (
                archive.vouched(study) or not self.config.simulate or not can_run(study.estimator)
            )
            self._sources[study] = study.archive if will_do else study.path
        return self._sources[study]

    def _is_unchecked(self, study: Study) -> bool:
        return self._source(study) == study.archive and not archive.vouched(study)

    def _study(self, wildcards: Any) -> Study:
        plan = self.plan(wildcards.paper, wildcards.scale)
        return plan.study(wildcards.design, wildcards.estimator)

    def _exhibit(self, wildcards: Any) -> tuple[Plan, Exhibit]:
        paper, name = wildcards.exhibit.split("/")
        plan = self.plan(paper, wildcards.scale)
        return plan, plan.exhibit(name)


def _stamp(scale: str, name: str, digest: str) -> Path:
    """A file that is rewritten when `digest` changes, so that what depends on it is made again.

    A param would not do: Snakemake compares params only where it still has its record of the last
    run, which a fresh clone lacks. Each stamp has its own folder, as Snakemake caches listings.
    """
    path = Path("results", scale, "stamps", name, "digest.txt")
    if not path.exists() or path.read_text() != digest:
        write_text(path, digest)
    return path
