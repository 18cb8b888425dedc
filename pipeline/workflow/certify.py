"""``make certify``: replay a sample of each archived study whose fingerprint has moved.

Settings are given as ``name=value``: `cores` (all), and the workflow's `paper` and `data`.
"""

import shlex
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.outcomes import read_about
from pipeline.store import archive
from pipeline.store.experiment import Experiment
from pipeline.store.records import Record, write_record
from pipeline.store.replay import LEAST_REPLICATIONS
from pipeline.store.studies import Study
from pipeline.workflow.commands import in_processes, run_command
from pipeline.workflow.config import Config
from pipeline.workflow.job import analyse


def certify(config: Config, cores: int) -> list[str]:
    """Renew the records that a replay vouches for, and return the faults found."""
    faults: list[str] = []
    moved: dict[Study, Record] = {}
    current = skipped = 0
    for study in _archived_studies(config, faults):
        record = study.archived
        if certified := archive.vouched(study):
            if certified != record:
                write_record(study.archive, certified)
            current += 1
        elif archive.why_not_replayable(study):
            print(f"Skipped {study.name}: {archive.provenance(study)}.")
            skipped += 1
            continue
        elif record:
            moved[study] = record
        if fault := _mismatch(study):
            faults.append(f"{study.name}: {fault}.")
        elif _is_under_way(study):
            print(f"{study.name}: {study.unarchived()} replications are still to come.")
    renewed = 0
    for study, check in _replayed(moved, config.data_folder, cores):
        if check.difference:
            faults.append(f"{study.name}, {check.difference}.")
        renewed += not check.difference
        found = "DIFFERS" if check.difference else f"{check.replications} replications are equal"
        print(f"Replayed {study.name}: {found}.", flush=True)
    print(f"Studies: {current} unmoved, {renewed} renewed, {skipped} skipped.")
    if not faults:
        return [] if current or renewed else ["No archived study could be checked."]
    papers = [paper for paper in config.papers if any(f"{paper}/" in fault for fault in faults)]
    settings = f"scale=full paper={','.join(papers)} data={config.data}".removesuffix(" data=data")
    return [*faults, f"If the change is meant, run: make results CONFIG={shlex.quote(settings)}"]


def _archived_studies(config: Config, faults: list[str]) -> Iterator[Study]:
    """Those that the archive holds or ought to: an experiment is archived whole or not at all."""
    for paper in config.papers:
        if not Path("archive", paper).is_dir():
            print(f"Skipped {paper}: it has no archive.")
            continue
        experiment = Experiment(paper, "full", config.data_folder)
        faults.extend(experiment.archive_faults())
        for study in experiment.own_studies():
            try:
                if study.record or not study.design.supplement:
                    yield study
            except InputError as error:
                faults.append(str(error))


def _mismatch(study: Study) -> str | None:
    if (record := study.record) is None:
        return "it is not in the archive"
    for name, value in study.identity.items():
        if value != (stored := record.identity.get(name)):
            return f"it was archived with {name} {stored}, and now has {value}"
    if study.is_archived() or _is_under_way(study):
        return None
    return f"it has grown by {study.unarchived()} replications, which the archive lacks"


def _is_under_way(study: Study) -> bool:
    """A supplement's study takes hours, so the archive may hold a part of it."""
    return bool(study.design.supplement and study.archived and study.unarchived())


def _replayed(
    moved: Mapping[Study, Record], data: Path, cores: int
) -> Iterator[tuple[Study, archive.Check]]:
    def seconds(study: Study) -> float:
        cells, replications = len(moved[study].cells), moved[study].replications
        each = read_about(study.archive).get("cpu_seconds", 0) / (cells * replications)
        return float(each * max(cells, LEAST_REPLICATIONS))

    if moved:
        print(f"Replaying {len(moved)} studies, whose fingerprint has moved.", flush=True)
    longest_first = sorted(moved, key=seconds, reverse=True)
    calls = {s: (s.paper, s.design.name, s.estimator.name, data) for s in longest_first}
    return in_processes(_replay, calls, cores)


def _replay(paper: str, design: str, estimator: str, data: Path) -> archive.Check:
    experiment = Experiment(paper, "full", data)
    study = experiment.study(design, estimator)
    try:
        if study.calibration and not study.calibration.exists():
            analyse(experiment, study.calibration)
        assert study.archived
        return archive.certify(study, study.archived)
    except Exception as error:  # a design that fails is one study's fault, and the others go on
        return archive.Check("", 0, f"which cannot be run: {type(error).__name__}: {error}")


if __name__ == "__main__":
    run_command(certify, sys.argv[1:], "Certification FAILED.")
