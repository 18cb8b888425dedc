"""Pages for the documents and source files that the report links to, so that they open offline."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from pathlib import Path
from urllib.parse import unquote

from pipeline.catalog import ROOT
from pipeline.report import prose
from pipeline.report.pages import Site
from pipeline.report.sources import Definition, highlighted

_PICTURES = (".png", ".svg", ".jpg", ".pdf")


class Library:
    """Asking for an address orders its page, and `write` makes all that were ordered."""

    def __init__(self, site: Site, shown: Mapping[str, str]) -> None:
        """`shown` has the addresses of files that the site shows anyway, by path without suffix."""
        self._site, self._shown = site, shown
        self._ordered: set[str] = set()
        self._waiting: list[Callable[[], None]] = []

    def address(self, path: str) -> str | None:
        """The page of a file, given from the repository's root. None if there is no such file."""
        return self._shown.get(path.removesuffix(Path(path).suffix)) or self._file(path)

    def definition(self, found: Definition) -> str:
        stem = found.module.replace(".", "/") + "/__init__" * (found.file.stem == "__init__")
        path = f"src/{stem}.py" if stem.startswith("factorbreaks") else f"{stem}.py"
        return f"{self._order(f'source/{path}.html', self._source, path, found.file)}#L{found.line}"

    def html(self, markdown: str, path: str, here: str) -> str:
        """Markdown from the file at `path`, for the page at the address `here`."""
        folder = Path(path).parent

        def address_of(url: str) -> str | None:
            name, mark, fragment = unquote(url).partition("#")
            target = Path(os.path.normpath(folder / name)).as_posix()
            address = self.address(target) if name else here
            if address is None or address in self._shown.values():
                return address
            return address + mark + fragment

        def picture_of(url: str) -> str | None:
            return self._file(Path(os.path.normpath(folder / unquote(url))).as_posix())

        def address_of_code(code: str) -> str | None:
            if code.endswith(".py") and code.removesuffix(".py").isidentifier():
                return address_of(code)
            return self._shown.get(f"tables/full/{folder.name}/{code}")

        return prose.to_html(markdown, prose.Addresses(address_of, picture_of, address_of_code))

    def write(self) -> None:
        while self._waiting:
            self._waiting.pop()()

    def _file(self, path: str) -> str | None:
        file = ROOT / path
        if path.startswith("..") or not file.is_file():
            return None
        if file.suffix in _PICTURES:
            return self._site.copy(file, f"files/{path}")
        if file.suffix == ".md":
            return self._order(f"notes/{path.removesuffix('.md')}.html", self._document, path)
        return self._order(f"source/{path}.html", self._source, path, file)

    def _order(self, address: str, write: Callable[..., None], *arguments: object) -> str:
        if address not in self._ordered:
            self._ordered.add(address)
            self._waiting.append(partial(write, address, *arguments))
        return address

    def _document(self, address: str, path: str) -> None:
        markdown = (ROOT / path).read_text(encoding="utf-8")
        title = next((heading.text for heading in prose.headings(markdown)), path)
        html = self.html(markdown, path, address)
        self._site.write(address, "document.html", title=title, path=path, html=html)

    def _source(self, address: str, path: str, file: Path) -> None:
        text = file.read_text(encoding="utf-8", errors="replace")
        if file.suffix == ".py":
            module = path.removeprefix("src/").removesuffix(".py").replace("/", ".")
            lines = highlighted(text, module.removesuffix(".__init__"), self.definition)
        else:
            lines = escape(text).splitlines()
        self._site.write(address, "source.html", path=path, lines=lines)
