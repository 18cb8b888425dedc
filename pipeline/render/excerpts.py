"""Copying committed tables into the pages that quote them.

A page asks for one with the Markdown comment ``[//]: # (Copied from PATH)``, above the table.
"""

import re

from pipeline.catalog import ROOT

_EXCERPT = re.compile(r"^(\[//\]: # \(Copied from (\S+)\)\n\n)(?:\|.*\n)*", re.MULTILINE)


def with_excerpts(page: str) -> str:
    def copied(found: re.Match[str]) -> str:
        lines = (ROOT / found[2]).read_text(encoding="utf-8").splitlines(keepends=True)
        return found[1] + "".join(line for line in lines if line.startswith("|"))

    return _EXCERPT.sub(copied, page)
