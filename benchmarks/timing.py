"""Timing. CPU time is used, which other work on the machine disturbs least."""

import statistics
import time
from collections.abc import Callable
from typing import TypeVar

from factorbreaks._core.parallel import single_threaded_blas

Value = TypeVar("Value")


def timed(work: Callable[[], Value]) -> tuple[float, Value]:
    """The CPU seconds of one call with one BLAS thread, and what it returned."""
    with single_threaded_blas():
        started = time.process_time()
        value = work()
        return time.process_time() - started, value


def typical(work: Callable[[], Value], repeats: int = 3) -> tuple[float, Value]:
    """The median of several calls, after one that loads the kernels."""
    value = timed(work)[1]
    return statistics.median(timed(work)[0] for _ in range(repeats)), value


def figure(number: float) -> str:
    """Two significant digits, which is all that a shared machine gives."""
    return f"{float(f'{number:.2g}'):,g}"
