"""Spreading independent pieces of work over threads, with a progress bar on a terminal."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController
from tqdm import tqdm

Item = TypeVar("Item")
Value = TypeVar("Value")


def available_threads() -> int:
    """The cores that this process may use: ``OMP_NUM_THREADS`` where set, else all of them."""
    pinned = os.environ.get("OMP_NUM_THREADS", "")
    if pinned.isdigit() and int(pinned) > 0:
        return int(pinned)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def single_threaded_blas() -> AbstractContextManager[Any]:
    """Keep BLAS to one thread, so that its rounding does not depend on the number of cores."""
    return _blas_controller().limit(limits=1, user_api="blas")


def map_threads(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    threads: int | None = None,
    description: str | None = None,
) -> Iterator[Value]:
    """Yield ``function(item)`` in order. Pieces should be short: Ctrl-C waits for running ones.

    With a `description`, work that lasts over a second shows a bar if standard error is a terminal.
    """
    workers = min(threads or available_threads(), len(items))
    if workers <= 1:
        yield from _with_progress(map(function, items), len(items), description)
        return
    pool = ThreadPoolExecutor(workers)
    with single_threaded_blas():
        try:
            yield from _with_progress(pool.map(function, items), len(items), description)
        finally:
            pool.shutdown(cancel_futures=True)


def _with_progress(values: Iterator[Value], total: int, description: str | None) -> Iterator[Value]:
    if description is None:
        return values
    return iter(tqdm(values, description, total, leave=False, disable=None, delay=1.0))


@cache
def _blas_controller() -> ThreadpoolController:
    # The controller sees only the libraries already loaded, and SciPy brings its own BLAS.
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()
