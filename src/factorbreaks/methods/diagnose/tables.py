"""The tables that only `diagnose` gives."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from statsmodels.stats.multitest import multipletests

from factorbreaks.methods.diagnose.episodes import Episodes
from factorbreaks.methods.diagnose.series import SeriesTests
from factorbreaks.methods.diagnose.signals import Kind
from factorbreaks.panel.core import Panel

NO_GROUP = "(no group)"
_DATE = {"position": "int64", "label": "str", "kind": "str"}
_CHANGES = _DATE | {"p_value": float, "significant": bool, "size": float, "size_in_words": "str"}
_SERIES = _DATE | {"series": "str", "p_value": float, "size": float, "changed": bool}
_EPISODES = {"first_label": "str", "last_label": "str", "start": "int64", "end": "int64"}


@dataclass(frozen=True)
class KindAtDate:
    """A row of the table of changes."""

    position: int
    label: str
    kind: Kind
    p_value: float
    significant: bool
    size: float
    size_in_words: str


def changes_table(rows: Iterable[KindAtDate]) -> pd.DataFrame:
    return _typed([vars(row) for row in rows], _CHANGES)


def series_table(
    panel: Panel,
    tests: Mapping[int, Mapping[Kind, SeriesTests]],
    shown: Container[tuple[int, Kind]],
    level: float,
) -> pd.DataFrame:
    """Every series at every position and for every kind, the clearest first.

    `changed` holds the false discovery rate of each position and kind at `level` (Benjamini and
    Hochberg, 1995). It names no series unless the panel's own test has `shown` that kind of change
    there, since only that test allows for drift.
    """
    rows = []
    for position, by_kind in tests.items():
        for kind, found in by_kind.items():
            changed = multipletests(found.p_values, level, "fdr_bh")[0] & (
                (position, kind) in shown
            )
            rows += [
                (position, panel.labels[position - 1], kind, *row)
                for row in sorted(
                    zip(panel.names, found.p_values, found.sizes, changed, strict=True),
                    key=lambda row: row[1],
                )
            ]
    return _typed(rows, _SERIES)


def groups_table(series: pd.DataFrame, group_of: Mapping[str, str]) -> pd.DataFrame:
    """The share of each group's series that changed, the largest first."""
    groups = series["series"].map(lambda name: group_of.get(name, NO_GROUP)).astype("str")
    by_group = series.assign(group=groups).groupby([*_DATE, "group"])["changed"]
    table = by_group.agg(n_series="size", n_changed="sum", share_changed="mean").reset_index()
    order = table.sort_values(["position", "share_changed"], ascending=[True, False], kind="stable")
    return order.reset_index(drop=True)


def episodes_table(episodes: Episodes, labels: Sequence[str]) -> pd.DataFrame:
    """`size` is that of an episode's largest row, relative to the rows around it."""
    rows = [
        (labels[at.start], labels[at.stop - 1], at.start, at.stop, episodes.relative[at].max())
        for at in episodes.stretches
    ]
    return _typed(rows, _EPISODES | {"size": float})


def _typed(rows: Sequence[Any], types: Mapping[str, Any]) -> pd.DataFrame:
    """With the same columns and types whether or not there are rows."""
    return pd.DataFrame(rows, columns=list(types)).astype(types)
