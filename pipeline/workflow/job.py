"""The jobs of the workflow. An output's path says which is meant: scale, paper and name."""

import sys
from pathlib import Path

from factorbreaks._core.errors import InputError
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.montecarlo.outcomes import (
    outcome_table,
    read_about,
    read_outcomes,
    write_outcomes,
)
from factorbreaks.montecarlo.run import run_replications
from pipeline.applications import read_analysis, run_application, write_analysis
from pipeline.files import atomic
from pipeline.plan import Plan
from pipeline.store import archive
from pipeline.store.environment import merged, this_run
from pipeline.store.experiment import Experiment
from pipeline.store.studies import Study


def replay(plan: Plan, output: Path) -> None:
    study = _study(plan, output)
    record = study.archived
    _check_current(record is not None and output == archive.check_path(study, record))
    if record and (difference := archive.certify(study, record).difference):
        print(f"{study.name} is computed again. In {difference}.", file=sys.stderr)


def simulate(plan: Plan, output: Path) -> None:
    study = _study(plan, output)
    shards = study.shards() | study.shards(beside=study.archived)
    _check_current(output in shards)
    calibration = read_analysis(study.calibration) if study.calibration else None
    rows = [
        row
        for cell, numbers in shards[output]
        for row in run_replications(
            study.design, study.estimator, study.options, cell, numbers, calibration
        )
    ]
    if errors := [row["error"] for row in rows if row["error"]]:
        print(f"{study.name}: {len(errors)} replications failed: {errors[0]}", file=sys.stderr)
    with atomic(output) as scratch:
        write_outcomes(scratch, outcome_table(rows), {"study": study.name, **this_run()})


def collect(plan: Plan, output: Path) -> None:
    study = _study(plan, output)
    _check_current(output == study.path)
    reused, parts = archive.vouched(study), archive.parts(study)
    outcomes = study.arranged(read_outcomes(parts))
    about = {
        "study": study.name,
        "key": study.key,
        "digest": study.fingerprint,
        "scale": study.scale,
        "replications": study.replications,
        "options": {name: repr(value) for name, value in study.options.items()},
        "calibration": study.calibration and study.calibration.name,
        **merged([read_about(part) for part in parts]),
    }
    # Not an output of the rule, because Snakemake deletes a rule's outputs before it runs.
    if archive.is_due(study):
        archive.enter(study, outcomes, about, reused)
    with atomic(output) as scratch:
        write_outcomes(scratch, outcomes, about)


def whole(plan: Plan, output: Path) -> None:
    """Simulate and collect a study of one shard, which spares a second job its start-up."""
    for shard in _study(plan, output).shards():
        simulate(plan, shard)
    collect(plan, output)


def analyse(plan: Experiment, output: Path) -> None:
    app = plan.application(output.name.split(".")[0])
    _check_current(output == plan.analysis_path(app))
    with single_threaded_blas():
        analysis = run_application(app, plan.scale, plan.data)
    with atomic(output) as scratch:
        write_analysis(scratch, analysis, this_run())


def exhibit(plan: Plan, output: Path) -> None:
    from pipeline.claims import write_claims
    from pipeline.render.write import render

    found = plan.exhibit(output.stem)
    (write_claims if found.kind == "claims" else render)(plan, found)


def compared(plan: Plan, output: Path) -> None:
    from pipeline.report.comparison import SUFFIX
    from pipeline.report.site import write_compared

    write_compared(plan, output.stem.removesuffix(SUFFIX))


def _study(plan: Plan, output: Path) -> Study:
    design, estimator, *_ = output.name.split(".")
    return plan.study(design, estimator)


def _check_current(planned: bool) -> None:
    if not planned:
        raise InputError("The code or the data changed during the run. Run the command again.")


def main(rule: str, output: str, data: str) -> None:
    kinds = (replay, simulate, collect, whole, analyse, exhibit, compared)
    jobs = {job.__name__: job for job in kinds}
    path = Path(output)
    try:
        if rule == "report":
            from pipeline.report.site import build_report

            return build_report(path.parts[1], Path(data))
        jobs[rule](Plan(paper=path.parent.name, scale=path.parts[1], data=Path(data)), path)
    except InputError as error:
        sys.exit(f"error: {error}")
