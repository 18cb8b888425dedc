"""Keeping results/ fit for use: one run at a time, and no damaged file."""

import errno
import fcntl
import os
import sys
from contextlib import suppress
from pathlib import Path

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.checksum import is_intact
from factorbreaks.montecarlo.outcomes import read_about
from pipeline.applications import read_run
from pipeline.store.fingerprint import KEY_LENGTH

RESULTS = Path("results")
_READERS = {".parquet": read_about, ".zip": read_run}


def take_over() -> None:
    """Wait for any other run in this checkout to end, and discard what is damaged."""
    _lock()
    # Release 0.1.0 wrote shorter keys and no checksums. Its files are neither used nor removed.
    for path in sorted(RESULTS.glob(f"*/*/*/[!.]*.{KEY_LENGTH * '[0-9a-f]'}.*")):
        if not _is_usable(path):
            print(f"Discarded {path}, which is damaged or of another format.", file=sys.stderr)
            path.unlink()


def _is_usable(path: Path) -> bool:
    with suppress(InputError):
        if is_intact(path.read_bytes()):
            _READERS.get(path.suffix, str)(path)
            return True
    return False


def _lock() -> None:
    """The system releases this lock when the process ends, however it ends."""
    RESULTS.mkdir(exist_ok=True)
    descriptor = os.open(RESULTS / "lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print("Another run is using results/. Waiting for it to end.", file=sys.stderr, flush=True)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise
        print("This file system has no locks: start one run at a time.", file=sys.stderr)
