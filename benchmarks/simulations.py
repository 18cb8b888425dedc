"""The CPU hours of the `full` simulations, estimated from replays of archived replications.

A study's sample is spread over its cells in proportion to their stored times, and each replayed
time is weighted by the inverse of its chance of being drawn. With another checkout, the two take
turns on the same sample. The last column then scales each study's stored hours by the ratio of the
two estimates, so that it does not depend on this machine's speed.

A study that is too small to matter, or cannot be run here, counts with its stored hours throughout.
Like the stored times, these leave out the drawing of the panels.
"""

import io
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.checkouts import HERE, environment

HEADER = (
    "simulations",
    "stored hours",
    "of which not replayed",
    "this checkout",
    "the other",
    "stored × this / the other",
)
FIRST_RELEASE = "002a374"
"""Replications that its archive lacks are listed apart, and the others have its stored times."""
SAMPLE_SECONDS = 45.0
"""The stored time that the sample is aimed at. Every study that is replayed gets two at least."""
LEAST_HOURS = 0.03
MOST_REPLICATIONS = 30
Timer = Callable[..., list[float] | None]


def _stored_seconds(source: Path | io.BytesIO) -> pd.Series:
    rows = pd.read_parquet(source, columns=["cell", "replication", "seconds"])
    return rows.groupby(["cell", "replication"], observed=True)["seconds"].sum()


def _parts() -> Iterator[tuple[bool, str, pd.Series]]:
    """Each study's stored seconds: those of the first release, and those that were added since."""
    for path in sorted(HERE.glob("archive/*/*.parquet")):
        study, seconds = f"{path.parent.name}/{path.stem}", _stored_seconds(path)
        command = ["git", "show", f"{FIRST_RELEASE}:archive/{study}.parquet"]
        shown = subprocess.run(command, cwd=HERE, capture_output=True)
        released = seconds[:0] if shown.returncode else _stored_seconds(io.BytesIO(shown.stdout))
        yield False, study, released[released.index.isin(seconds.index)]
        yield True, study, seconds[~seconds.index.isin(released.index)]


@contextmanager
def _timer(checkout: Path) -> Iterator[Timer]:
    command = [sys.executable, "-P", str(HERE / "benchmarks/replayer.py")]
    pipe, variables = subprocess.PIPE, environment(checkout)
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=variables, text=True) as process:

        def ask(**request: object) -> list[float] | None:
            assert process.stdin and process.stdout
            print(json.dumps(request), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


def _estimates(study: str, stored: pd.Series, share: float, timers: list[Timer]) -> list[float]:
    """The hours under each checkout, from a systematic sample; none if they cannot be had."""
    if stored.sum() < 3600 * LEAST_HOURS:
        return []
    chances = stored.groupby("cell", observed=True).transform("mean").to_numpy() / stored.sum()
    count = int(np.clip(round(share * len(stored)), 2, MOST_REPLICATIONS))
    points = (np.arange(count) + np.random.default_rng(0).random()) / count
    drawn = np.searchsorted(chances.cumsum(), points)
    picks = [(cell, int(number)) for cell, number in stored.index[drawn]]
    hours = []
    for timer in timers:
        seconds = timer(study=study, picks=picks, usual_seconds=stored.mean())
        if seconds is None:
            return []
        hours.append(float(np.mean(np.array(seconds) / chances[drawn])) / 3600)
    return hours


def rows(against: Path | None = None) -> Iterator[tuple[str, ...]]:
    parts = [part for part in _parts() if len(part[2])]
    share = SAMPLE_SECONDS / sum(stored.sum() for *_, stored in parts)
    records = []
    with ExitStack() as stack:
        timers = [stack.enter_context(_timer(each)) for each in (HERE, against) if each]
        for added, study, stored in parts:
            hours = stored.sum() / 3600
            estimates = _estimates(study, stored, share, timers)
            ours, *other = estimates or [hours] * len(timers)
            compared = [other[0], hours * ours / other[0]] if against else []
            paper = study.partition("/")[0]
            records.append([added, paper, hours, 0.0 if estimates else hours, ours, *compared])
    for added, group in pd.DataFrame(records).groupby(0):
        table = group.drop(columns=0).groupby(1).sum()
        table.loc["all"] = table.sum()
        for paper, figures in table.iterrows():
            name = f"{paper}, {'added since' if added else 'as at'} {FIRST_RELEASE}"
            yield name, *(f"{each:.2f}" for each in figures), *([] if against else ["", ""])
