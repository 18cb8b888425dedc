"""Warnings that a program can tell apart without reading them."""

from collections.abc import Iterable
from typing import Self


class Notice(str):
    """A warning's text, with a `code` that stays the same when the words change.

    It is a `doubt` if it casts doubt on the answer, and not if it only says what was done.
    """

    code: str
    doubt: bool

    def __new__(cls, text: str, code: str = "other", doubt: bool = False) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.doubt = code, doubt
        return notice


def as_notice(warning: str) -> Notice:
    return warning if isinstance(warning, Notice) else Notice(warning)


def doubts_first(warnings: Iterable[str]) -> tuple[Notice, ...]:
    """The warnings once each, and otherwise in their order."""
    return tuple(sorted(map(as_notice, dict.fromkeys(warnings)), key=lambda each: not each.doubt))
