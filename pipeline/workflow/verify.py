"""``make verify``: recompute stored replications, picked at random, and compare.

Settings are given as ``name=value``: `seconds` (60), `seed` (a new one each time), and the
workflow's `data`, `paper` and `scale` (full, which checks archive/).
"""

import secrets
import sys
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.estimators import can_run
from factorbreaks.montecarlo.outcomes import Row, read_about, read_outcomes
from factorbreaks.montecarlo.run import run_replications
from factorbreaks.montecarlo.seeds import cell_key
from pipeline.applications import read_analysis
from pipeline.plan import Plan
from pipeline.store.studies import Study
from pipeline.workflow.config import Config, read_config

# Some kernels work in single precision, and processors order their sums differently.
RELATIVE_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Stored:
    study: Study
    outcomes: pa.Table

    def pick(self, rng: np.random.Generator) -> list[Row]:
        """All the rows of one replication."""
        row = self.outcomes.slice(int(rng.integers(len(self.outcomes))), 1).to_pylist()[0]
        same = (pc.field("cell") == row["cell"]) & (pc.field("replication") == row["replication"])
        return list(self.outcomes.filter(same).to_pylist())

    def difference(self, rows: list[Row]) -> str | None:
        """How today's code departs from one stored replication, if it does."""
        study, number = self.study, rows[0]["replication"]
        cell = next((cell for cell in study.cells if cell_key(cell) == rows[0]["cell"]), None)
        if cell is None:
            return "the design no longer has this cell"
        calibration = read_analysis(study.calibration) if study.calibration else None
        again = run_replications(
            study.design, study.estimator, study.options, cell, [number], calibration
        )
        if len(again) != len(rows):
            return f"{len(rows)} outcomes are stored and {len(again)} were computed"
        for old, new in zip(rows, again, strict=True):
            for name in sorted((old.keys() | new.keys()) - {"seconds"}):
                if not _same(old.get(name), new.get(name)):
                    return f"{name} is stored as {old.get(name)} and computed as {new.get(name)}"
        return None


def verify(config: Config, seconds: float, rng: np.random.Generator) -> list[str]:
    """Take the papers in turn until the time is up, and return the faults found."""
    faults: list[str] = []
    plans = (Plan(paper, config.scale, config.data_folder) for paper in config.papers)
    queues = [rng.permutation(np.array(list(_stored(plan, faults)))) for plan in plans]
    order = [stored for turn in zip_longest(*queues) for stored in turn if stored]
    if not order:
        return faults or [f"Nothing is stored at the {config.scale} scale, so nothing was checked."]
    deadline, checked, reached = time.monotonic() + seconds, 0, set()
    while not faults:
        before = checked
        for stored in order:
            rows = stored.pick(rng)
            if checked and sum(row["seconds"] for row in rows) >= deadline - time.monotonic():
                continue
            if difference := stored.difference(rows):
                where = f"{stored.study.name}, {rows[0]['cell']}, no. {rows[0]['replication']}"
                faults.append(f"{where}: {difference}.")
            checked += 1
            reached.add(stored)
        if checked == before:
            break
    print(f"Recomputed {checked} replications from {len(reached)} of {len(order)} studies.")
    return faults


def _stored(plan: Plan, faults: list[str]) -> Iterator[Stored]:
    studies = [study for design in plan.designs.values() for study in plan.studies(design)]
    archived = plan.scale == "full"
    if archived:
        orphans = set(Path("archive", plan.paper).glob("*.parquet")) - {s.archive for s in studies}
        faults.extend(f"{path} belongs to no design and estimator." for path in sorted(orphans))
    for study in studies:
        path = study.archive if archived else study.path
        if not path.exists():
            continue
        if not can_run(study.estimator):
            print(f"Skipped {study.name}: its optional package is not installed.")
            continue
        if (needed := study.calibration) and not (
            needed.exists() and needed.name == read_about(path).get("calibration")
        ):
            print(f"Skipped {study.name}: its application has not been run on the same real data.")
            continue
        yield Stored(study, read_outcomes([path]))


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return bool(np.isclose(old, new, rtol=RELATIVE_TOLERANCE, atol=1e-9, equal_nan=True))
    return bool(old == new)


def main(given: Mapping[str, str]) -> None:
    settings = {"scale": "full", **given}
    try:
        seconds = float(settings.pop("seconds", 60))
        seed = int(settings.pop("seed", secrets.randbelow(10**6)))
        config = read_config(settings)
    except (InputError, ValueError) as error:
        sys.exit(f"error: {error}")
    print(f"Picking replications with seed={seed}.")
    if faults := verify(config, seconds, np.random.default_rng(seed)):
        sys.exit("\n".join(["Verification FAILED.", *faults]))
    print("All equal the stored outcomes.")


if __name__ == "__main__":
    main(dict(argument.partition("=")[::2] for argument in sys.argv[1:]))
