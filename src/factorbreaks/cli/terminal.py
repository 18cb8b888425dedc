"""Standard output, standard error and Ctrl-C."""

import io
import logging
import os
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from factorbreaks._core.errors import InputError

log = logging.getLogger("factorbreaks")


class _Printable(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return "".join(c if c.isprintable() or c == "\n" else " " for c in record.getMessage())


@contextmanager
def terminal() -> Iterator[None]:
    """Send messages to standard error, and let Ctrl-C end the process even in compiled code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    handler, level = logging.StreamHandler(), log.level
    handler.setFormatter(_Printable())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    interrupt = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, interrupt)
        log.removeHandler(handler)
        log.setLevel(level)


def show(text: str) -> None:
    """Print to standard output, whose reader may have left, as under ``| head``."""
    try:
        print(text, flush=True)
    except OSError as fault:
        # Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(fault, BrokenPipeError):
            raise InputError(f"Cannot write to standard output: {fault.strerror}.") from None


def line_width(most: int = 88) -> int:
    """The width of a narrow terminal, such as a phone's; else `most`."""
    return max(min(shutil.get_terminal_size().columns, most), 30) if sys.stdout.isatty() else most
