"""Compilation of numerical kernels.

numba renews a cached kernel only when the kernel's own file changes, so a kernel may call only
kernels of the same file. It keeps the cache beside the source or, where the install is read-only,
in the user's cache folder; ``NUMBA_CACHE_DIR`` overrides both.

A user's first run waits for the compiler, so a kernel should be plain loops over arrays that its
caller has made. numba compiles each NumPy function anew for each spelling of its arguments, and a
kernel anew for each literal integer that another kernel passes to it.
"""

import gc
import logging
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with strict floating point; the result is cached and releases the GIL."""
    return _compile(function, fastmath=False)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered so that loops vectorise. NaN and inf stay valid."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def is_filling_cache() -> bool:
    """Whether this process has had to compile a kernel, and could keep it for others."""
    return _NOTICE.given and _NOTICE.cached


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    compiler = partial(
        numba.njit, nogil=True, error_model="numpy", fastmath=fastmath, no_cfunc_wrapper=True
    )
    _NOTICE.kernels.add(function)
    # numba raises RuntimeError where it can write neither to the install nor to the home folder.
    with suppress(RuntimeError):
        return cast(Function, _cached(compiler(function), function))
    with suppress(RuntimeError, OSError):
        numba.config.CACHE_DIR = str(_private_temporary_folder())  # type: ignore[attr-defined]
        return cast(Function, _cached(compiler(function), function))
    _NOTICE.cached = False
    return cast(Function, compiler(function))


def _cached(dispatcher: Any, function: Callable[..., Any]) -> Any:
    """What ``cache=True`` does, with a cache that mends itself: numba has no option for that."""
    dispatcher._cache = _MendingCache(function)
    return dispatcher


class _MendingCache(FunctionCache):
    """Compiles again where a crash or a full disk has left a file empty or cut short."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            self.flush()
            return None


def _private_temporary_folder() -> Path:
    """A folder that only this user can write to, since numba runs what it finds in its cache."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir(), "factorbreaks-kernels")  # Windows: already the user's
    folder = Path(tempfile.gettempdir(), f"factorbreaks-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if folder.is_symlink() or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


class _CompileNotice(event.Listener):
    """Explains the wait, once. numba sends the event only when its cache has no entry."""

    def __init__(self) -> None:
        self.kernels: set[Callable[..., Any]] = set()
        self.cached = True
        self.given = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.given and compilation.data["dispatcher"].py_func in self.kernels:
            self.given = True
            logging.getLogger("factorbreaks").warning(
                "Compiling numerical kernels, which takes some seconds. %s",
                "Later runs reuse them."
                if self.cached
                else "No folder is writable: set NUMBA_CACHE_DIR to keep them for later runs.",
            )

    def on_end(self, compilation: event.Event) -> None:
        pass


class _CollectorPause(event.Listener):
    """Pauses the garbage collector while a kernel compiles: it would take a tenth of the time."""

    def __init__(self) -> None:
        self.paused_for: Any = None

    def on_start(self, compilation: event.Event) -> None:
        dispatcher = compilation.data["dispatcher"]
        if gc.isenabled() and dispatcher.py_func in _NOTICE.kernels:
            self.paused_for = dispatcher
            gc.disable()

    def on_end(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


_NOTICE = _CompileNotice()
event.register("numba:compile", _NOTICE)
event.register("numba:compile", _CollectorPause())
