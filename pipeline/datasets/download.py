"""``make data``: fetch and assemble every registered file."""

import argparse
import gzip
import hashlib
import re
import sys
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from factorbreaks._core.errors import InputError
from pipeline.datasets.source import File, Source, Way, registry
from pipeline.datasets.transfer import Transfers, Unreachable, instead_of_data
from pipeline.files import sha256

_UNREADABLE = (InputError, ValueError, EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error)


def download(file: File, folder: Path, vintage: str | None = None) -> Path:
    """Save one file, unless a sound one is there. Nothing is saved that fails its checks."""
    vintage = vintage or file.vintage
    path = folder / file.pattern.replace("*", vintage)
    fault = _fault(file, path) if path.exists() else None
    if path.exists() and fault is None:
        return path
    faults = [f"{path} is there, but {fault}"] if fault else []
    transfers = Transfers(folder / ".downloads" / path.name)
    for way in file.ways(vintage):
        try:
            _save(file, way, transfers, path)
        except InputError as error:
            faults.append(str(error))
            # What came before a failed transfer is kept, and what proved wrong is not.
            if not isinstance(error, Unreachable):
                transfers.forget_all()
        else:
            transfers.forget_all()
            with suppress(OSError):  # other files may still be under way
                transfers.folder.parent.rmdir()
            return path
    raise InputError("\n  ".join([f"{path.name} could not be had:", *faults]))


def _save(file: File, way: Way, transfers: Transfers, path: Path) -> None:
    content = transfers.get(way.url)
    with TemporaryDirectory(dir=transfers.folder) as scratch:
        draft = Path(scratch) / path.name
        try:
            draft.write_bytes(way.assemble(content, transfers) if way.assemble else content)
        except Unreachable:
            raise
        except _UNREADABLE as error:
            raise InputError(f"{way.url} did not give the file: {error}") from error
        fault = _fault(file, draft)
        if fault is None and way.sha256 not in (None, _content_checksum(draft)):
            fault = "its checksum differs."
        if fault:
            raise InputError(f"{way.url} did not give the file: {fault}")
        if path.exists():
            names = (path.with_name(f"{path.name}.rejected{n or ''}") for n in count())
            aside = path.rename(next(name for name in names if not name.exists()))
            print(f"{path.name} was not sound, and is now {aside}.")
        draft.replace(path)


def _fault(file: File, path: Path) -> str | None:
    """Why `path` cannot serve as `file`."""
    if found := instead_of_data(path.read_bytes()):
        return f"it holds {found}."
    if file.sha256 not in (None, sha256(path)):
        return "its checksum differs."
    if path.suffix == ".zip" and not zipfile.is_zipfile(path):
        return "it is not a zip file."
    try:
        if file.check is not None:
            file.check(path)
    except _UNREADABLE as error:
        return f"it cannot be read. {error}"
    return None


def _content_checksum(path: Path) -> str:
    """Of a gzipped file, what it unpacks to: the packed bytes depend on the version of zlib."""
    content = path.read_bytes()
    return hashlib.sha256(gzip.decompress(content) if path.suffix == ".gz" else content).hexdigest()


def _remarks(file: File, path: Path, vintage: str | None) -> list[str]:
    """Why the workflow may not give the results that the user expects of this file."""
    remarks = []
    expected = {way.sha256 for way in file.ways(vintage or file.vintage)} - {None}
    if expected and _content_checksum(path) not in expected:
        remarks.append(
            "It is not the file behind the committed results, so yours may differ. To get that "
            "file, move this one away and run `make data` again."
        )
    if (newest := file.find(path.parent)) != path:
        remarks.append(f"The workflow takes the newest vintage, {newest}, until you move it away.")
    return remarks


def download_all(sources: Iterable[Source], folder: Path, vintage: str | None = None) -> bool:
    """Fetch what can be fetched, say how to get the rest, and tell whether every fetch worked."""
    sources, worked = list(sources), True
    files = {file.pattern: file for source in sources for file in source.files}
    for file in files.values():
        if not file.ways(vintage or file.vintage):
            continue
        try:
            path = download(file, folder, vintage)
        except InputError as error:
            worked = False
            other = ", try another VINTAGE=" if "*" in file.pattern else ""
            cure = f"Run `make data` again{other}, or save it as {folder / file.pattern} yourself."
            print(f"{error}\n  {cure}", file=sys.stderr)
        else:
            print(f"{path} is ready.", *_remarks(file, path, vintage), flush=True)
    for source in sources:
        if not source.is_present(folder):
            print(source.how_to_get())
    return worked


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("data"))
    parser.add_argument(
        "--vintage", help="of FRED, such as 2024-06 (default: those behind the committed results)"
    )
    arguments = parser.parse_args()
    if arguments.vintage is not None and not re.fullmatch(r"[\w-]+", arguments.vintage):
        parser.error("a vintage is written as in FRED's file names, such as 2022-12")
    try:
        worked = download_all(registry(), arguments.folder.expanduser(), arguments.vintage)
    except OSError as error:
        sys.exit(f"Cannot use the data folder: {error}. Make room, or choose another.")
    except KeyboardInterrupt:
        sys.exit("Stopped. `make data` goes on from here.")
    sys.exit(0 if worked else 1)


if __name__ == "__main__":
    main()
