"""Time and memory at the usual size, at 10 × N and at 10 × T.

The settings are fixed, because the defaults of `detect` do less on a larger panel.
"""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.panels import for_method
from benchmarks.timing import figure, timed
from factorbreaks import detect

SHAPES = ((500, 100), (500, 1000), (5000, 100))
HEADER = ("method", "settings", "500 × 100", "10 × N", "10 × T")
CASES: list[tuple[str, dict[str, Any]]] = [
    ("diagnose", {}),
    ("wavelet-dcbs", {"n_factors": 6, "pairs": False}),
    ("wavelet-dcbs", {"n_factors": 6, "pairs": True, "draws": 20}),
    ("factor-moments", {"n_factors": 6}),
    ("double-cusum", {}),
    ("least-squares", {"n_factors": 3, "draws": 199}),
    ("wbs-cov", {"n_factors": 6, "pairs": False}),
    ("wbs-cov", {"n_factors": 6, "pairs": True}),
]


def _cost(method: str, settings: dict[str, Any], shape: tuple[int, int]) -> tuple[float, float]:
    """CPU seconds, and the peak of megabytes allocated, from a run of its own: tracing is slow."""
    values = for_method(method, *shape)
    work = partial(detect, values, method=method, threads=1, **settings)
    tracemalloc.start()
    timed(work)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return timed(work)[0], peak / 1e6


def rows() -> Iterator[tuple[str, ...]]:
    for method, settings in CASES:
        _cost(method, settings, SHAPES[0])  # loads the kernels
        (seconds, memory), *larger = (_cost(method, settings, shape) for shape in SHAPES)
        given = ", ".join(f"{name}={value}" for name, value in settings.items())
        yield (
            f"`{method}`",
            f"`{given}`" if given else "defaults",
            f"{figure(seconds)} s, {figure(memory)} MB",
            *(f"× {figure(s / seconds)}, × {figure(m / memory)}" for s, m in larger),
        )
