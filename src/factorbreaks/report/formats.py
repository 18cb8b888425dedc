"""Numbers and lists as text."""

import math
from collections.abc import Iterable

import pandas as pd

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def number(value: float) -> str:
    """Three significant digits, or all those before the point; nothing for no value."""
    if pd.isna(value):
        return ""
    return f"{value:.0f}" if 99.95 <= abs(value) < 1e7 else f"{value:#.3g}"


def p_value(value: float, draws: object = None) -> str:
    """A p-value. Where none of `draws` samples reached the statistic, the bound that they allow."""
    if pd.isna(value):
        return ""
    if value == 0 and isinstance(draws, int) and draws > 0:
        return f"<{math.ceil(1000 / (draws + 1)) / 1000:g}"
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def count_word(count: int) -> str:
    return _COUNTS[count] if count < len(_COUNTS) else str(count)


def counted(count: int, noun: str) -> str:
    """As in "two breaks"."""
    return f"{count_word(count)} {noun}{'' if count == 1 else 's'}"


def joined(items: Iterable[str], word: str = "and") -> str:
    """As in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last


def span(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
