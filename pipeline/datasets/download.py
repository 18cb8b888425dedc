"""``make data``: fetch the registered files that have an official address."""

import argparse
import re
import sys
import zipfile
from collections.abc import Iterable
from http.client import HTTPException
from io import BytesIO
from pathlib import Path
from urllib.request import Request, urlopen

from factorbreaks._core.errors import InputError
from pipeline.datasets.source import File, Source, registry
from pipeline.files import atomic

LATEST_KNOWN_VINTAGE = "2026-rev-08"


def download(file: File, folder: Path, vintage: str) -> Path:
    """Save one file, unless it is there already. Nothing is written if the answer is not data."""
    path = folder / file.pattern.replace("*", vintage)
    if path.exists():
        return path
    url = str(file.url).format(vintage=vintage)
    try:
        with urlopen(Request(url, headers={"User-Agent": "factorbreaks"}), timeout=60) as answer:
            content = answer.read()
    except (OSError, HTTPException) as error:
        raise InputError(f"{url} could not be fetched: {error}.") from error
    if not content or content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise InputError(f"{url} answered with a web page, not with data.")
    if path.suffix == ".zip" and not zipfile.is_zipfile(BytesIO(content)):
        raise InputError(f"{url} did not answer with a zip file.")
    with atomic(path) as scratch:
        scratch.write_bytes(content)
    return path


def download_all(sources: Iterable[Source], folder: Path, vintage: str) -> bool:
    """Fetch what can be fetched, say how to get the rest, and tell whether every fetch worked."""
    worked = True
    for source in sources:
        for file in source.files:
            if file.url is None:
                continue
            try:
                print(f"{source.title}: {download(file, folder, vintage)}")
            except InputError as error:
                worked = False
                cure = "Try another VINTAGE=, or save" if "*" in file.pattern else "Save"
                print(f"{error} {cure} it as {folder / file.pattern} yourself.", file=sys.stderr)
        if not source.is_present(folder):
            print(source.how_to_get())
    return worked


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("data"))
    parser.add_argument("--vintage", default=LATEST_KNOWN_VINTAGE, help="of FRED, such as 2022-12")
    arguments = parser.parse_args()
    if not re.fullmatch(r"[\w-]+", arguments.vintage):
        parser.error("a vintage is written as in FRED's file names, such as 2022-12")
    sys.exit(0 if download_all(registry(), arguments.folder, arguments.vintage) else 1)


if __name__ == "__main__":
    main()
