"""Fetching an address, so that a transfer that was cut off goes on where it stopped."""

import hashlib
import shutil
from http import HTTPStatus
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter
from tqdm import tqdm
from urllib3.util import Retry

from factorbreaks._core.errors import InputError

_RETRY = Retry(total=3, connect=1, backoff_factor=1, status_forcelist=(429, 500, 502, 503, 504))
_MOST_ATTEMPTS = 3
_TIMEOUT_SECONDS = 60


class Unreachable(InputError):
    """The transfer failed, which says nothing against what has come so far."""


class Transfers:
    """Fetches into a folder, which keeps whole and partial answers for the next run."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.session = requests.Session()
        self.session.headers["User-Agent"] = "factorbreaks"
        for scheme in ("http://", "https://"):
            self.session.mount(scheme, HTTPAdapter(max_retries=_RETRY))

    def get(self, url: str) -> bytes:
        """What is at `url`, unless that is a web page or a mere message."""
        whole = self._place(url)
        if not whole.exists():
            self._fetch(url, whole)
        content = whole.read_bytes()
        if fault := instead_of_data(content):
            self.forget(url)
            raise Unreachable(f"{url} answered with {fault}, not with data.")
        return content

    def forget(self, url: str) -> None:
        for path in self.folder.glob(f"{self._place(url).name}*"):
            path.unlink()

    def forget_all(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _place(self, url: str) -> Path:
        return self.folder / hashlib.sha256(url.encode()).hexdigest()[:24]

    def _fetch(self, url: str, whole: Path) -> None:
        partial = whole.with_suffix(".part")
        for attempts_left in reversed(range(_MOST_ATTEMPTS)):
            try:
                self._extend(url, partial)
                partial.replace(whole)
                return
            except requests.exceptions.ChunkedEncodingError:
                if not attempts_left:
                    raise Unreachable(f"{url} was cut off {_MOST_ATTEMPTS} times.") from None
            except requests.RequestException as error:
                raise Unreachable(f"{url} could not be fetched: {_cause(error)}.") from error

    def _extend(self, url: str, partial: Path) -> None:
        version = partial.with_suffix(".version")
        # A server sends the rest only if the file is still that version, and otherwise all of it.
        known = version.read_text() if version.exists() and partial.exists() else ""
        size = partial.stat().st_size if known else 0
        rest = {"Range": f"bytes={size}-", "If-Range": known, "Accept-Encoding": "identity"}
        headers = rest if size else {}
        with self.session.get(
            url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS
        ) as answer:
            if size and answer.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                partial.unlink()
                return self._extend(url, partial)
            answer.raise_for_status()
            self.folder.mkdir(parents=True, exist_ok=True)
            resumed = answer.status_code == HTTPStatus.PARTIAL_CONTENT
            with partial.open("ab" if resumed else "wb") as file:
                version.write_text(
                    answer.headers.get("ETag") or answer.headers.get("Last-Modified", "")
                )
                with _progress(url, answer, size if resumed else 0) as progress:
                    for chunk in answer.iter_content(1 << 14):
                        progress.update(file.write(chunk))
        return None


def instead_of_data(content: bytes) -> str | None:
    """What `content` is, if it is plainly no data file."""
    text = content[:1000].removeprefix(b"\xef\xbb\xbf").strip()
    if not text:
        return "nothing"
    if text.startswith(b"<"):
        return "a web page"
    if len(content) < 200 and text.isascii() and text.decode().isprintable():
        return f"the one line {text.decode()!r}"
    return None


def _progress(url: str, answer: requests.Response, done: int) -> tqdm:
    packed = "Content-Encoding" in answer.headers
    length = "" if packed else answer.headers.get("Content-Length", "")
    return tqdm(
        desc=url.rpartition("/")[2],
        total=done + int(length) if length.isdigit() else None,
        initial=done,
        unit="B",
        unit_scale=True,
        leave=False,
        disable=None,
        delay=1.0,
    )


def _cause(error: requests.RequestException) -> str:
    if error.response is not None:
        return f"{error.response.status_code} {error.response.reason}"
    root: BaseException = error
    while earlier := root.__cause__ or root.__context__:
        root = earlier
    return str(root)
