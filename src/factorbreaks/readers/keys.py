"""Which columns tell a table's series apart, and the `--long` that follows from them."""

import csv
import io
import re
import shlex
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Ints
from factorbreaks.readers.numbers import Column, cell_text, is_figure, is_word, name_key

NOTES = re.compile(r"\b(?:(?:foot)?notes?|comments?|remarks?|flags?|last.updated?)\b", re.I)
"""The heading of text that is about a series, and never its name."""
_USUAL_VALUES = ("obs_value", "value", "ret", "adj close", "close")
_SAMPLE = 50


def telling_apart(candidates: Sequence[Column], within: Column | None = None) -> list[int] | None:
    """The earliest `candidates` that, with `within`, give each row a key of its own.

    None of them is idle. There is no answer if all together do not.
    """
    codes = [pd.factorize(column, use_na_sentinel=False)[0] for column in candidates]
    base = [] if within is None else [pd.factorize(within, use_na_sentinel=False)[0]]
    chosen: list[int] = []

    def distinct(columns: Iterable[int]) -> int:
        keys = [*base, *(codes[at] for at in columns)]
        return int(joint_codes(keys).max()) + 1 if keys else 0

    for at in range(len(codes)):
        if (count := distinct([*chosen, at])) > distinct(chosen):
            chosen.append(at)
        if count == len(codes[at]):
            for idle in chosen[-2::-1]:
                if distinct(each for each in chosen if each != idle) == count:
                    chosen.remove(idle)
            return chosen
    return None


def joint_codes(codes: Sequence[Ints]) -> Ints:
    """Number the distinct combinations of `codes`, in the order in which they first appear."""
    joint = codes[0]
    for further in codes[1:]:
        joint = pd.factorize(joint.astype(np.int64) * (int(further.max()) + 1) + further)[0]
    return joint


def long_option(
    names: Sequence[str],
    columns: Sequence[Column],
    date_name: str,
    dates: Column,
    value: str | None = None,
) -> str | None:
    """The `--long` that would read these columns beside `dates`, if there is one."""
    ids = id_columns(names, columns, dates, leaving=value)
    if not ids or not date_name:
        return None
    if value is None:
        numeric = [
            name
            for name, column in zip(names, columns, strict=True)
            if name not in ids and any(map(is_figure, column[:_SAMPLE]))
        ]
        # Codes and indicators take few values.
        varied = {
            name
            for name, column in zip(names, columns, strict=True)
            if len(set(column[:_SAMPLE])) > 9
        }
        numeric.sort(key=lambda name: name not in varied)
        usual = [name for key in _USUAL_VALUES for name in numeric if name_key(name) == key]
        value = next(iter(usual + numeric), None)
    return None if value is None else long_flag([*ids, date_name, value])


def id_columns(
    names: Sequence[str], columns: Sequence[Column], dates: Column, leaving: str | None = None
) -> list[str] | None:
    """The columns of words or whole numbers that make series of rows whose `dates` repeat."""
    labels = [
        at
        for at, column in enumerate(columns)
        if names[at] not in ("", leaving)
        and not NOTES.search(names[at])
        and 2 * len(pd.unique(column)) <= len(column)
        and all(_is_label(cell) for cell in column[:_SAMPLE])
    ]
    labels.sort(key=lambda at: not is_word(columns[at][0]))
    chosen = telling_apart([columns[at] for at in labels], dates)
    if not chosen:
        return None
    return [names[at] for at in sorted(labels[each] for each in chosen)]


def long_flag(names: Sequence[str]) -> str:
    """The flag as it is typed in a shell."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    return f"--long {shlex.quote(line.getvalue())}"


def _is_label(cell: object) -> bool:
    text = cell_text(cell)
    return text.isdigit() or text == "NA" or is_word(cell)  # NA is Namibia
