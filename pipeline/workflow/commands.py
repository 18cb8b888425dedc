"""What the commands that check the archive and the tables have in common."""

import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any, TypeVar

from factorbreaks._core.errors import InputError
from factorbreaks._core.parallel import available_threads, single_threaded_blas
from pipeline.store.cache import take_over
from pipeline.workflow.config import Config, read_config, settings_from
from pipeline.workflow.forking import one_thread, server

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
    if cores == 1:
        one_thread()
        with single_threaded_blas():
            yield from ((key, function(*given)) for key, given in arguments.items())
        return
    pool = ProcessPoolExecutor(cores, server())
    try:
        keys = {pool.submit(function, *given): key for key, given in arguments.items()}
        yield from ((keys[call], call.result()) for call in as_completed(keys))
    finally:
        pool.shutdown(cancel_futures=True)
