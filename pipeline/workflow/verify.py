"""``make verify``: recompute stored replications, picked at random, and compare.

Settings are given as ``name=value``: `seconds` (60), `seed` (a new one each time), and the
workflow's `data`, `paper` and `scale` (full, which checks archive/).
"""

import secrets
import sys
import time
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
import pyarrow.compute as pc

from factorbreaks._core.errors import InputError
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.montecarlo.outcomes import read_outcomes
from pipeline.store.archive import why_not_replayable
from pipeline.store.experiment import Experiment
from pipeline.store.replay import Replay
from pipeline.workflow.config import Config, read_config, settings_from


def verify(config: Config, seconds: float, rng: np.random.Generator) -> list[str]:
    """Take the papers in turn until the time is up, and return the faults found."""
    faults: list[str] = []
    plans = (Experiment(paper, config.scale, config.data_folder) for paper in config.papers)
    queues = [rng.permutation(np.array(list(_stored(plan, faults)))) for plan in plans]
    order = [stored for turn in zip_longest(*queues) for stored in turn if stored]
    if not order:
        return faults or [f"Nothing is stored at the {config.scale} scale, so nothing was checked."]
    with single_threaded_blas():  # it imports SciPy, which is not to use up the time
        deadline = time.monotonic() + seconds
    checked, reached = 0, set()
    while not faults:
        before = checked
        for stored in order:
            cell, number, cost = _pick(stored, rng)
            if checked and cost >= deadline - time.monotonic():
                continue
            differences = stored.differences({cell: [number]})
            faults.extend(f"{stored.study.name}, {difference}." for difference in differences)
            checked += 1
            reached.add(stored)
        if checked == before:
            break
    print(f"Recomputed {checked} replications from {len(reached)} of {len(order)} studies.")
    return faults


def _pick(stored: Replay, rng: np.random.Generator) -> tuple[str, int, float]:
    """A cell, one of its replications, and the seconds that this took."""
    outcomes = stored.outcomes
    row = outcomes.slice(int(rng.integers(len(outcomes))), 1).to_pylist()[0]
    same = (pc.field("cell") == row["cell"]) & (pc.field("replication") == row["replication"])
    return row["cell"], row["replication"], pc.sum(outcomes.filter(same)["seconds"]).as_py()


def _stored(experiment: Experiment, faults: list[str]) -> Iterator[Replay]:
    archived = experiment.scale == "full"
    if archived:
        faults.extend(experiment.archive_faults())
    for study in experiment.own_studies():
        path = study.archive if archived else study.path
        if not path.exists():
            continue
        if reason := why_not_replayable(study):
            print(f"Skipped {study.name}: {reason}.")
        elif archived and not study.archived:
            faults.append(f"{path} holds the study as it was once defined, and not as it is now.")
        elif study.calibration and not study.calibration.exists():
            print(f"Skipped {study.name}: its application has not been run on the same real data.")
        else:
            yield Replay(study, study.arranged(read_outcomes([path])))


def main(arguments: list[str]) -> None:
    settings = {"scale": "full", **settings_from(arguments)}
    try:
        seconds = float(settings.pop("seconds", 60))
        seed = int(settings.pop("seed", secrets.randbelow(10**6)))
        config = read_config(settings)
    except ValueError as error:
        sys.exit(f"error: {error}")
    print(f"Picking replications with seed={seed}.")
    try:
        faults = verify(config, seconds, np.random.default_rng(seed))
    except InputError as error:
        sys.exit(f"error: {error}")
    if faults:
        sys.exit("\n".join(["Verification FAILED.", *faults]))
    print("All equal the stored outcomes.")


if __name__ == "__main__":
    main(sys.argv[1:])
