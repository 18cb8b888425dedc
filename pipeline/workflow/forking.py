"""Starting a job without starting Python.

Importing the numerical libraries takes longer than most jobs do. So one server process imports
them, and every job is a fork of it. A job still has a process to itself, and reads the experiments
and their fingerprints afresh.
"""

import multiprocessing
import os
import sys
import threading
from functools import cache
from multiprocessing.connection import wait
from multiprocessing.context import ForkServerContext

import numpy as np

from pipeline.catalog import ROOT
from pipeline.workflow import job

_OURS = ("factorbreaks", "pipeline")
_SAFE_TO_FORK = ("matplotlib", "numba", "scipy", "statsmodels")
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
# Starting a process also collects those that have ended, and two threads must not collect one.
_COLLECTING = threading.Lock()


def run_job(rule: str, output: str, data: str, threads: int) -> int:
    """Run `job.main` in a process of its own, and return its exit status."""
    with _COLLECTING:
        process = server().Process(target=_job, args=(rule, output, data, threads))
        process.start()
    wait([process.sentinel])
    with _COLLECTING:
        process.join()
        status = process.exitcode
        process.close()
    assert status is not None
    return status


@cache
def server() -> ForkServerContext:
    """Its processes have one thread, and what this process has imported so far."""
    one_thread()
    # Python 3.11 does not hand its own path to the server.
    path = [str(ROOT), str(ROOT / "src"), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, path))
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([*filter(_is_shared, [*sys.modules]), "pipeline.workflow.warm"])
    return context


def one_thread() -> None:
    os.environ.update({f"{name}_NUM_THREADS": "1" for name in _THREAD_LIMITS})
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


def _is_shared(module: str) -> bool:
    """Not an experiment or its other libraries, whose import might start threads."""
    package, *inner = module.split(".")
    if package == "snakemake":
        # Every fork imports the script that was started, which `python -m` is not.
        return inner == ["cli"] and sys.modules["__main__"].__spec__ is None
    if package in _OURS:
        return inner[-1:] != ["__main__"]
    return package in _SAFE_TO_FORK and len(inner) == 1


def _job(rule: str, output: str, data: str, threads: int) -> None:
    os.environ["OMP_NUM_THREADS"] = str(threads)
    np.random.seed()  # noqa: NPY002  (or code that draws from it would draw alike in every job)
    job.main(rule, output, data)
