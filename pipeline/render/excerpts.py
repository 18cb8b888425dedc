"""``python -m pipeline.render.excerpts`` copies committed tables into the pages that quote them.

A page asks for one with the Markdown comment ``[//]: # (Copied from PATH)``, above the table.
"""

import re
from pathlib import Path

from pipeline.catalog import ROOT
from pipeline.files import write_text

_EXCERPT = re.compile(r"^(\[//\]: # \(Copied from (\S+)\)\n\n)(?:\|.*\n)*", re.MULTILINE)


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def with_excerpts(page: str) -> str:
    def copied(found: re.Match[str]) -> str:
        lines = (ROOT / found[2]).read_text(encoding="utf-8").splitlines(keepends=True)
        return found[1] + "".join(line for line in lines if line.startswith("|"))

    return _EXCERPT.sub(copied, page)


if __name__ == "__main__":
    for path in pages():
        if (new := with_excerpts(old := path.read_text(encoding="utf-8"))) != old:
            write_text(path, new)
