"""The answers that the Snakefile's rules need about a job, given its wildcards."""

import re
import shlex
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pipeline.catalog import description, experiment_names, is_one_file
from pipeline.claims import write_claims
from pipeline.exhibits import Exhibit
from pipeline.files import sha256, write_text
from pipeline.plan import Plan
from pipeline.render.write import render
from pipeline.report.site import build_report
from pipeline.store.digest import code_digest
from pipeline.store.studies import Study
from pipeline.workflow.checks import check_experiment
from pipeline.workflow.config import read_config


class Rules:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = read_config(config)
        self._plans: dict[tuple[str, str], Plan] = {}
        self._skipped: dict[str, str] = {}
        # The report shows every experiment, so a faulty file would stop it at the very end.
        for paper in experiment_names():
            if paper in self.config.papers or is_one_file(paper):
                check_experiment(self.plan(paper))

    def plan(self, paper: str, scale: str | None = None) -> Plan:
        key = (paper, scale or self.config.scale)
        return self._plans.setdefault(key, Plan(*key, self.config.data_folder))

    def command(self, job: str) -> str:
        """The shell command of a job. Snakemake pins BLAS to the job's threads, but not numba."""
        python, data = (
            shlex.quote(text).replace("{", "{{").replace("}", "}}")
            for text in (sys.executable, self.config.data)
        )
        environment = "PYTHONPATH=src NUMBA_NUM_THREADS={threads}"
        return f"{environment} {python} -m pipeline.workflow.job {job} {{output[0]:q}} {data}"

    def wanted(self, scale: str | None = None) -> Iterator[tuple[Plan, Exhibit]]:
        """The exhibits that the settings ask for."""
        for plan in (self.plan(paper, scale) for paper in self.config.papers):
            for exhibit in filter(None, [*plan.exhibits.values(), plan.claims]):
                if exhibit.supplement and not self.config.supplement:
                    continue
                if not self.config.simulate and (obstacle := plan.obstacle(exhibit)):
                    self._skipped[f"{plan.paper}/{exhibit.name}"] = obstacle
                    continue
                yield plan, exhibit

    def report_inputs(self, wildcards: Any) -> list[Path]:
        files = [path for plan, e in self.wanted(wildcards.scale) for path in plan.outputs(e)]
        readmes = {paper: description(paper) for paper in experiment_names()}
        digest = code_digest(build_report, readmes, list(map(str, files)), skip=())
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

    def calibration(self, wildcards: Any) -> list[Path]:
        path = self._study(wildcards).calibration
        return [path] if path else []

    def parts(self, wildcards: Any) -> list[Path]:
        return self._study(wildcards).parts()

    def threads(self, wildcards: Any) -> int:
        return self.plan(wildcards.paper, wildcards.scale).application(wildcards.name).threads

    def inputs(self, wildcards: Any) -> list[Path]:
        plan, exhibit = self._exhibit(wildcards)
        writer = write_claims if exhibit.kind == "claims" else render
        published = sha256(plan.published) if plan.published.exists() else None
        paths = plan.inputs(exhibit)
        names = [path.name for path in paths]
        digest = code_digest(exhibit.build, exhibit.caption, writer, published, names, skip=())
        return [*paths, _stamp(plan.scale, wildcards.exhibit, digest)]

    def where_to_look(self) -> str:
        scale = self.config.scale
        skipped = [f"Skipped {name}: {reason}." for name, reason in self._skipped.items()]
        done = f"Done. Open report/{scale}/index.html, or see figures/{scale}/ and tables/{scale}/."
        return "\n".join([*skipped, done])

    def _study(self, wildcards: Any) -> Study:
        plan = self.plan(wildcards.paper, wildcards.scale)
        return plan.study(wildcards.design, wildcards.estimator)

    def _exhibit(self, wildcards: Any) -> tuple[Plan, Exhibit]:
        paper, name = wildcards.exhibit.split("/")
        plan = self.plan(paper, wildcards.scale)
        return plan, plan.exhibit(name)


def lift_rate_limit(workflow: Any) -> None:
    """Run local jobs without Snakemake's limit on jobs a second, which no setting turns off.

    Under it, every finished job starts one more timer that wakes the scheduler each second, and
    after a few hundred jobs the scheduler takes much of a core.
    """
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


def _stamp(scale: str, name: str, digest: str) -> Path:
    """A file that is rewritten when `digest` changes, so that what depends on it is made again.

    A param would not do: Snakemake compares params only where it still has its record of the last
    run, which a fresh clone lacks. Each stamp has its own folder, as Snakemake caches listings.
    """
    path = Path("results", scale, "stamps", name, "digest.txt")
    if not path.exists() or path.read_text() != digest:
        write_text(path, digest)
    return path
