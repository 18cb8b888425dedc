"""The command with an empty cache of kernels, and then again, on a small simulated file."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.checkouts import HERE, environment
from benchmarks.panels import loadings_break
from benchmarks.timing import figure

HEADER = (
    "method",
    "checkout",
    "first run: wall seconds",
    "CPU seconds",
    "later: wall seconds",
    "CPU seconds",
)


def _wall_and_cpu(checkout: Path, method: str, folder: str) -> tuple[str, str]:
    command = [sys.executable, "-m", "factorbreaks", "detect", "panel.csv", "--method", method]
    variables = environment(checkout, NUMBA_CACHE_DIR=str(Path(folder, "kernels")))
    started, before = time.perf_counter(), os.times()
    subprocess.run(command, cwd=folder, env=variables, capture_output=True, check=True)
    wall, after = time.perf_counter() - started, os.times()
    cpu = after.children_user + after.children_system
    return figure(wall), figure(cpu - before.children_user - before.children_system)


def rows(against: Path | None = None) -> Iterator[tuple[str, ...]]:
    dates = pd.period_range("2000-01", periods=200, freq="M").rename("date")
    frame = pd.DataFrame(loadings_break(200, 50), dates).add_prefix("S")
    checkouts = {"this": HERE} | ({"the other": against} if against else {})
    for method in ("diagnose", "all"):
        for name, checkout in checkouts.items():
            with tempfile.TemporaryDirectory() as folder:
                frame.to_csv(Path(folder, "panel.csv"))
                first = _wall_and_cpu(checkout, method, folder)
                yield f"`{method}`", name, *first, *_wall_and_cpu(checkout, method, folder)
