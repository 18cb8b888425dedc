"""The defaults of each method at 100,000 × 10, each in a process of its own, for its memory."""

import multiprocessing
import resource
import time
from collections.abc import Iterator
from functools import partial

from benchmarks.panels import for_method
from benchmarks.timing import figure, timed
from factorbreaks import InputError, detect
from factorbreaks.methods.registry import METHODS

HEADER = ("method at 100,000 × 10", "seconds", "peak of the process, GB", "breaks")
PATIENCE = 180
"""The wall seconds after which a method is stopped."""


def _measured(method: str) -> tuple[str, str, str]:
    detect(for_method(method, 200, 10), method, threads=1)  # loads the kernels
    work = partial(detect, for_method(method, 100_000, 10), method, threads=1)
    started = time.process_time()
    try:
        found = ", ".join(map(str, timed(work)[1].breaks["position"])) or "none"
    except InputError as refusal:
        found = f"refused: {refusal}"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return figure(time.process_time() - started), figure(peak), found


def rows() -> Iterator[tuple[str, ...]]:
    for method in METHODS:
        # A child of this process would inherit its peak of memory; one of the server's does not.
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            try:
                row = pool.apply_async(_measured, [method]).get(PATIENCE)
                pool.close()
                pool.join()
            except multiprocessing.TimeoutError:
                row = f"stopped after {PATIENCE}", "", ""
        yield f"`{method}`", *row
