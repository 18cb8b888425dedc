"""What a computation ran on, as stored with its result."""

import platform
import subprocess
import time
from functools import cache
from importlib.metadata import version
from typing import Any

from pipeline.catalog import ROOT

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "statsmodels")


def this_run() -> dict[str, Any]:
    """The software, and the CPU time that this process has used so far."""
    return {"software": [software()], "commits": [commit()], "cpu_seconds": time.process_time()}


@cache
def software() -> str:
    libraries = (f"{name} {version(name)}" for name in _LIBRARIES)
    python = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    return ", ".join([python, *libraries])


def merged(runs: list[dict[str, Any]]) -> dict[str, Any]:
    """Several of `this_run` as one."""
    return {
        "software": sorted({line for run in runs for line in run.get("software", ())}),
        "commits": sorted({line for run in runs for line in run.get("commits", ())}),
        "cpu_seconds": sum(run.get("cpu_seconds", 0.0) for run in runs),
    }


def commit() -> str:
    command = ["git", "--no-optional-locks", "rev-parse", "--short=10", "HEAD"]
    edited = ["git", "--no-optional-locks", "diff", "--quiet", "HEAD", "--", "*.py"]
    try:
        head = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    dirty = subprocess.run(edited, cwd=ROOT, capture_output=True, check=False).returncode
    return head.strip() + (" with edits" if dirty else "")
