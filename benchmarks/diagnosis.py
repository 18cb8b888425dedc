"""`diagnose` with its defaults on FRED-MD, on a very long panel and on a very large one."""

import resource
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.panels import for_method
from benchmarks.timing import figure, timed
from factorbreaks import diagnose, load_example
from factorbreaks.panel.core import PanelLike

HEADER = ("panel", "breaks", "seconds", "peak of the process, GB")


def rows() -> Iterator[tuple[str, ...]]:
    """In order of memory, since a process knows only its highest peak so far."""
    panels: dict[str, Callable[[], PanelLike]] = {
        "FRED-MD, 720 × 114": partial(load_example, "fred-md"),
        "simulated, 100,000 × 10": partial(for_method, "diagnose", 100_000, 10),
        "simulated, 5,000 × 500": partial(for_method, "diagnose", 5000, 500),
    }
    for name, make in panels.items():
        seconds, result = timed(partial(diagnose, make()))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        yield name, str(len(result.breaks)), figure(seconds), figure(peak)
