"""Timing helpers. CPU time is used, which other work on the machine disturbs least."""

import time
from collections.abc import Callable

from factorbreaks.parallel import single_threaded_blas


def cpu_seconds(work: Callable[[], object], repeats: int = 3, warm_up: bool = True) -> float:
    """The median CPU time of `work`, with one BLAS thread, after a call that loads the kernels."""
    with single_threaded_blas():
        if warm_up:
            work()
        times = []
        for _ in range(repeats):
            started = time.process_time()
            work()
            times.append(time.process_time() - started)
    return sorted(times)[len(times) // 2]


def report(name: str, ours: float, **others: float) -> None:
    """Print our time, and each other version's as a ratio to it."""
    ratios = (f"{other} {t:.3g} s ({t / ours:.0f} times ours)" for other, t in others.items())
    print("; ".join([f"{name}: {ours:.3g} s", *ratios]))
