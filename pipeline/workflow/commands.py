"""What the commands that check the archive and the tables have in common."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from typing import Any, TypeVar

from factorbreaks._core.errors import InputError
from factorbreaks._core.parallel import available_threads
from pipeline.store.cache import take_over
from pipeline.workflow.config import Config, read_config, settings_from

Key = TypeVar("Key")
Value = TypeVar("Value")


def run_command(
    check: Callable[[Config, int], list[str]], arguments: list[str], failure: str
) -> None:
    """Call ``check(config, cores)``, and exit with the faults that it returns, if any."""
    settings = settings_from(arguments)
    cores = settings.pop("cores", "all")
    try:
        if cores != "all" and not (cores.isdecimal() and int(cores)):
            raise InputError(f"cores must be 'all' or a positive whole number, not {cores!r}.")
        if settings.setdefault("scale", "full") != "full":
            raise InputError("The archive holds the full scale alone. Leave out scale=.")
        config = read_config(settings)
        take_over()
        faults = check(config, available_threads() if cores == "all" else int(cores))
    except InputError as error:
        sys.exit(f"error: {error}")
    if faults:
        sys.exit("\n".join([failure, *faults]))


def in_processes(
    function: Callable[..., Value], arguments: Mapping[Key, tuple[Any, ...]], cores: int
) -> Iterator[tuple[Key, Value]]:
    """Start the calls in order, each on one thread as in the workflow; yield them as they end."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")
    pool = ProcessPoolExecutor(cores, get_context("spawn"))
    try:
        keys = {pool.submit(function, *given): key for key, given in arguments.items()}
        yield from ((keys[call], call.result()) for call in as_completed(keys))
    finally:
        pool.shutdown(cancel_futures=True)
