"""Compressed files and archives, unpacked no further than the limits allow."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import listed
from factorbreaks.readers import limits
from factorbreaks.readers.numbers import matching
from factorbreaks.readers.providers import world_bank

ZIP = b"PK\x03\x04"
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


class Unpacked(NamedTuple):
    """The innermost file, and the sheet that is still to be found in it."""

    content: bytes
    name: str
    sheet: str | None


def unpack(path: Path, sheet: str | None) -> Unpacked:
    """Open a file and any layers of packing. `sheet` may name a file in an archive."""
    file, spent = Unpacked(_content(path), path.name, sheet), 0
    for _ in range(limits.MOST_LAYERS + 1):
        inner = _inner_file(file, spent)
        if inner is None:
            return file
        file, spent = inner, spent + len(inner.content)
    raise limits.TooLarge(
        f"The file is packed more than the limit of {limits.MOST_LAYERS} times over. Unpack it."
    )


@contextmanager
def reading(what: str) -> Iterator[None]:
    """The libraries raise many kinds of error on a damaged file, and warn about its styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as fault:
        raise InputError(
            f"The file looks like {what}, but cannot be read as one ({fault}). It may be damaged "
            "or protected by a password: download or save it again."
        ) from fault


def _content(path: Path) -> bytes:
    try:
        path = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on "~$book.xlsx")
        if path.is_file():
            limits.check_bytes(path.stat().st_size)
            return path.read_bytes()
        with path.open("rb") as pipe:
            return _within_limit(pipe, 0, packed=False)
    except OSError as fault:
        is_address = str(path).startswith(("http:", "https:"))
        cure = "Download it first." if is_address else "Check the path."
        raise InputError(f"Cannot open {path}: {fault.strerror}. {cure}") from None


def _within_limit(stream: IO[bytes], spent: int, packed: bool = True) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(1 << 22):
        content.write(chunk)
        limits.check_bytes(spent + content.tell(), packed)
    return content.getvalue()


def _inner_file(file: Unpacked, spent: int) -> Unpacked | None:
    """What is under one layer of packing; None for a workbook, and for a file with no packing."""
    source = io.BytesIO(file.content)
    for magic, open_stream in _COMPRESSIONS.items():
        if re.match(magic, file.content):
            with reading("a compressed file"), open_stream(source) as stream:
                return Unpacked(_within_limit(stream, spent), Path(file.name).stem, file.sheet)
    if file.content.startswith(ZIP):
        with reading("a zip archive or Excel workbook"), zipfile.ZipFile(source) as archive:
            if "xl/workbook.xml" in archive.namelist():
                size = sum(member.file_size for member in archive.infolist())
                limits.check_bytes(spent + size, packed=True)
                return None
            name, sheet = _chosen_member(archive.namelist(), file.sheet)
            limits.check_bytes(spent + archive.getinfo(name).file_size, packed=True)
            return Unpacked(_within_limit(archive.open(name), spent), name, sheet)
    if file.content.startswith((b"ustar\0", b"ustar  \0"), 257):
        with reading("a tar archive"), tarfile.open(fileobj=source, mode="r:") as tar:
            name, sheet = _chosen_member([each.name for each in tar if each.isfile()], file.sheet)
            return Unpacked(_within_limit(tar.extractfile(name) or source, spent), name, sheet)
    return None


def _chosen_member(names: Sequence[str], wanted: str | None) -> tuple[str, str | None]:
    """The file to read, and `wanted` unless that was its name."""
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError("This kind of office document is not supported. Save it as .xlsx or CSV.")
    files = [name for name in names if not (name.endswith("/") or Path(name).name.startswith("."))]
    if wanted is not None and (member := matching(wanted, files)):
        return member, None
    tables = [name for name in files if not world_bank.is_metadata(name)] or files
    if not tables:
        raise InputError("The archive is empty. Pack the table again.")
    if len(tables) > 1:
        raise InputError(
            f"The archive holds {len(files)} files: {listed(files, 30)}. Name one with --sheet."
        )
    return tables[0], wanted
