"""The defaults of `detect` on a panel of the size of 500 stocks over 20 years."""

from collections.abc import Iterator

from benchmarks.panels import for_method
from benchmarks.timing import figure, timed
from factorbreaks import detect
from factorbreaks.methods.registry import METHODS

HEADER = ("method", "seconds", "breaks")


def _seconds_and_breaks(method: str, n_obs: int, n_series: int) -> tuple[str, str]:
    values = for_method(method, n_obs, n_series)
    seconds, result = timed(lambda: detect(values, method=method, threads=1))
    return figure(seconds), ", ".join(map(str, result.breaks["position"]))


def rows() -> Iterator[tuple[str, ...]]:
    for method in METHODS:
        _seconds_and_breaks(method, 200, 50)  # loads the kernels
        yield f"`{method}`", *_seconds_and_breaks(method, 5000, 500)
