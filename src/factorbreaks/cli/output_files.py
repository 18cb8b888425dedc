"""The command's files: checked before the analysis, and written whole or not at all."""

import os
import shutil
import sys
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TextIO

from factorbreaks._core.errors import InputError

_SCRATCH = ".factorbreaks-"


def check_outputs(outputs: Mapping[str, Path], inputs: Mapping[str, Path]) -> None:
    """Refuse an output, given by its flag, that cannot be written or would replace another file.

    `inputs` are keyed by what a message calls them.
    """
    taken: dict[object, str] = {}
    for name, path in inputs.items():
        with suppress(OSError):  # reading it will say what is wrong
            taken[_identity(_expanded(path))] = name
    with ExitStack() as stack:
        trials: dict[object, Path] = {}
        for flag, given in outputs.items():
            path = _expanded(given)
            try:
                if _is_stream(path):
                    continue
                identity = _identity(path) or _trial_identity(_target(path), trials, stack)
            except OSError as fault:
                folder = _target(path).parent
                if isinstance(fault, FileNotFoundError) and not folder.is_dir():
                    raise InputError(
                        f"{flag} {given}: there is no folder {folder}. Create it first."
                    ) from None
                raise unwritable(flag, given, fault.strerror) from None
            if identity in taken:
                raise InputError(f"{flag} {given} would overwrite {taken[identity]}. Rename it.")
            taken[identity] = f"the output of {flag}"
            if path.is_dir():
                raise InputError(f"{flag} {given} is a folder. Give the name of a file.")
            if path.exists() and not os.access(path, os.W_OK):
                raise unwritable(flag, given, "It is read-only")


def unwritable(flag: str, path: Path, reason: str | None) -> InputError:
    return InputError(f"Cannot write {path}: {reason}. Choose another {flag}.")


def write_whole(given: Path, content: bytes) -> None:
    """Write `content`, so that a failure leaves an earlier file of that name as it was."""
    path = _expanded(given)
    for stream in (sys.stdout, sys.stderr):
        if _is_open_as(path, stream):  # /dev/stdout may lead to the file that holds the summary
            stream.flush()
            stream.buffer.write(content)
            stream.flush()
            return
    target = _target(path)
    if _is_stream(path) or (path.exists() and not os.access(target.parent, os.W_OK)):
        path.write_bytes(content)  # these cannot be replaced
        return
    with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=target.parent) as folder:
        scratch = Path(folder, target.name)
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)


def _expanded(path: Path) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111, since Path's raises for "~name.csv"


def _target(path: Path) -> Path:
    """The file that a link leads to, which is replaced so that the link stays one."""
    return Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo() or path.is_socket()


def _identity(path: Path) -> tuple[int, int] | None:
    """What all names of an existing file share: links, spellings and letter case."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_dev, status.st_ino


def _is_open_as(path: Path, stream: TextIO) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(stream.fileno()))
    except (OSError, ValueError):
        return False


def _trial_identity(path: Path, trials: dict[object, Path], stack: ExitStack) -> object:
    """Create a new file's name in a scratch folder beside it.

    The file system itself then says whether the name is allowed, and which names are the same.
    """
    folder = _identity(path.parent)
    if folder not in trials:
        scratch = tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=path.parent)
        trials[folder] = Path(stack.enter_context(scratch))
    trial = trials[folder] / path.name
    trial.touch()
    return _identity(trial)
