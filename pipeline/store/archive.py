"""When an archived study may be used, how it is certified, and how a study enters the archive."""

import json
from dataclasses import asdict, dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa

from factorbreaks.montecarlo.checksum import BLANK, is_intact, seal
from factorbreaks.montecarlo.estimators import can_run
from factorbreaks.montecarlo.outcomes import read_about, read_outcomes, write_outcomes
from pipeline.files import atomic, sha256
from pipeline.store.environment import commit
from pipeline.store.fingerprint import short_hash
from pipeline.store.records import Record, write_record
from pipeline.store.replay import Replay
from pipeline.store.studies import Study


@dataclass(frozen=True)
class Check:
    """What a replay found. results/ keeps it, so that none is run twice."""

    commit: str
    replications: int
    difference: str | None


def vouched(study: Study) -> Record | None:
    """The record of its archived replications, if they are certified for this code."""
    record = study.archived
    if record is None or record.fingerprint == study.fingerprint:
        return record
    path = check_path(study, record)
    if not (path.exists() and is_intact(content := path.read_bytes())):
        return None
    check = Check(**json.loads(content)["check"])
    return None if check.difference else _renewed(study, record, check)


def parts(study: Study) -> list[Path]:
    """What a study is collected from: the archive if it is vouched for, and shards for the rest."""
    record = vouched(study)
    return [*([study.archive] if record else []), *study.shards(beside=record)]


def is_due(study: Study) -> bool:
    """Whether a run should enter it. One made on a substitute never replaces one on real data."""
    is_current = study.is_archived() and vouched(study)
    return study.scale == "full" and not (is_current or why_not_replayable(study))


def why_not_replayable(study: Study) -> str | None:
    if not can_run(study.estimator):
        return f"the package {getattr(study.estimator, 'needs', '')} is not installed"
    if (record := study.record) and record.identity.get("fallbacks", 0) < study.fallbacks:
        return "the real data that it is calibrated on is absent"
    return None


def check_path(study: Study, record: Record) -> Path:
    return study.file("replays", short_hash(study.key, record.sha256), "json")


def certify(study: Study, record: Record) -> Check:
    """Replay a sample of the archived replications, and renew their record if all is equal."""
    replay = Replay(study, study.arranged(read_outcomes([study.archive])))
    picks = replay.sample()
    differences = chain(replay.panel_differences(record.cells), replay.differences(picks))
    check = Check(commit(), sum(map(len, picks.values())), next(differences, None))
    if not check.difference:
        marks = replay.marks() if None in record.cells.values() else record.cells
        cells = {key: marks.get(key) for key in record.cells}
        write_record(study.archive, replace(_renewed(study, record, check), cells=cells))
    with atomic(check_path(study, record)) as scratch:
        stored = {"format_version": 1, "check": asdict(check), "checksum": BLANK}
        scratch.write_bytes(seal(json.dumps(stored).encode()))
    return check


def _renewed(study: Study, record: Record, check: Check) -> Record:
    return replace(
        record,
        fingerprint=study.fingerprint,
        checked_at=check.commit,
        checked_replications=check.replications,
    )


def enter(study: Study, outcomes: pa.Table, about: dict[str, Any], reused: Record | None) -> None:
    """Archive a study that was just computed, in part if it `reused` archived replications."""
    record = Record(
        sha256="",
        identity=study.identity,
        computed_at=about["commits"],
        fingerprint=study.fingerprint,
        checked_at=reused.checked_at if reused else "",
        checked_replications=reused.checked_replications if reused else 0,
        replications=study.replications,
        cells=Replay(study, outcomes).marks(),
    )
    with atomic(study.archive) as scratch:
        write_outcomes(scratch, outcomes, about | {"record": asdict(record)})
    write_record(study.archive, replace(record, sha256=sha256(study.archive)))


def provenance(study: Study) -> str:
    """Such as "computed at X, checked at Y on 30 replications"; and if not for this code, why."""
    certified = vouched(study)
    if study.path.exists() and not (certified and study.is_archived()):
        return f"computed at {', '.join(read_about(study.path).get('commits', ['unknown']))}"
    if (record := certified or study.record) is None:
        return "not computed"
    sentence = f"computed at {', '.join(record.computed_at)}"
    if record.checked_at:
        sentence += (
            f", checked at {record.checked_at} on {record.checked_replications} replications"
        )
    if study.archived and (lacking := study.unarchived()):
        sentence += f"; {lacking:,} replications are still to come"
    if certified:
        return sentence
    if reason := why_not_replayable(study):
        return f"{sentence}; not replayed with this code, because {reason}"
    return f"{sentence}; not certified for this code"
