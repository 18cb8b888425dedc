"""Paragraphs and tables as plain text of a given width."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from factorbreaks.report.tables import NUMERIC_COLUMNS


class _Text(str):
    """A string that a notebook or the prompt shows with its line breaks."""

    def __repr__(self) -> str:
        return str(self)


def document(*blocks: Sequence[str]) -> str:
    """Blocks of lines, without the control characters by which a name could steer a terminal."""
    text = "\n\n".join("\n".join(block) for block in blocks if block)
    return _Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))


@dataclass(frozen=True)
class TextLayout:
    """Each method returns lines."""

    width: int

    def section(self, title: str, *parts: list[str]) -> list[str]:
        """Nothing, if the parts are empty."""
        lines = [line for part in parts for line in part]
        return [*self.paragraphs([title]), *lines] if lines else []

    def paragraphs(self, texts: Iterable[str], indent: str = "") -> list[str]:
        return [line for text in texts for line in self._wrap(text, indent, len(indent) or 2)]

    def prose(self, text: str) -> list[str]:
        return self._wrap(text, "", 0)

    def bullets(self, texts: Iterable[str]) -> list[str]:
        return self.paragraphs(texts, "  - ")

    def table(self, table: pd.DataFrame) -> list[str]:
        """Aligned columns or, where they do not fit, a short paragraph for each row."""
        return self.columns(table) or self.bullets(
            ", ".join(f"{name} {cell}" for name, cell in row.items() if cell)
            for row in table.to_dict("records")
        )

    def columns(self, table: pd.DataFrame) -> list[str]:
        """Nothing, if they do not fit."""
        if table.empty:
            return []
        columns = []
        for name, cells in table.items():
            texts = [str(name), *cells]
            align = str.rjust if name in NUMERIC_COLUMNS else str.ljust
            columns.append([align(text, max(map(len, texts))) for text in texts])
        lines = [("  " + "  ".join(row)).rstrip() for row in zip(*columns, strict=True)]
        return lines if max(map(len, lines)) <= self.width else []

    def _wrap(self, text: str, first: str, hang: int) -> list[str]:
        return textwrap.wrap(
            text,
            self.width,
            initial_indent=first,
            subsequent_indent=" " * hang,
            break_long_words=False,
            break_on_hyphens=False,
        )
