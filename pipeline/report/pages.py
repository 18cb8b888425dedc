"""The folder of a site, and the templates that fill it."""

import shutil
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipeline.files import write_text

TEMPLATES = Path(__file__).parent / "templates"
_BYTE_ORDER_MARK = "\ufeff"


class Site:
    """Every address is from the site's root, to which a page in a folder sets its base."""

    def __init__(self, folder: Path, **everywhere: Any) -> None:
        self.folder = folder
        self._templates = Environment(
            loader=FileSystemLoader(TEMPLATES),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self.offer(**everywhere)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)

    def offer(self, **everywhere: Any) -> None:
        """Give every template these values too."""
        self._templates.globals.update(everywhere)

    def render(self, template: str, /, **values: Any) -> str:
        return self._templates.get_template(template).render(values) + "\n"

    def write(self, address: str, template: str, /, **values: Any) -> None:
        root = "../" * address.count("/")
        write_text(self.folder / address, self.render(template, root=root, here=address, **values))

    def copy(self, source: Path, address: str) -> str:
        target = self.folder / address
        target.parent.mkdir(parents=True, exist_ok=True)
        if source.suffix in (".md", ".csv"):
            # Without the mark, a browser and Excel take a local file for Latin-1.
            write_text(target, _BYTE_ORDER_MARK + source.read_text(encoding="utf-8"))
        else:
            shutil.copyfile(source, target)
        return address
