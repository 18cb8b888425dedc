"""A second process that shares the compiling on the first run of ``--method all``.

numba compiles one kernel at a time in a process. So while the command works through the methods
from the first, this module runs them from the last on a small panel, which fills the common cache.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from factorbreaks._core.jit import is_filling_cache
from factorbreaks._core.parallel import available_threads
from factorbreaks.methods.double_cusum.statistic import cusum
from factorbreaks.methods.registry import METHODS


@contextmanager
def compiling_ahead(threads: object) -> Iterator[None]:
    """Keep the second process running inside the block, if it has work and may use a core."""
    with ExitStack() as stack:
        if threads != 1 and available_threads() > 1 and _is_first_run():
            with suppress(OSError):  # The command then compiles everything itself.
                # -P keeps the user's folder, which may hold a numpy.py, off the module path.
                command, nowhere = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                second = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                stack.callback(second.wait)
                stack.callback(second.terminate)
        yield


def _is_first_run() -> bool:
    """Whether the smallest kernel of the last method had to be compiled."""
    cusum(np.zeros((2, 1)))
    return is_filling_cache()


def run_backwards() -> list[str]:
    """Run each method, from the last, on a panel whose loadings break, and name those run."""
    rng = np.random.default_rng(0)
    regimes = [rng.normal(size=(50, 2)) @ rng.normal(size=(2, 12)) for _ in range(2)]
    panel = np.vstack(regimes) + rng.normal(size=(100, 12))
    return [method.function(panel, threads=1).method for method in reversed(METHODS.values())]


if __name__ == "__main__":
    run_backwards()
