"""What every method returns."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from factorbreaks._core.notices import doubts_first
from factorbreaks.panel.core import Panel
from factorbreaks.results.outputs import Outputs
from factorbreaks.results.schema import FORMAT_VERSION, FRAMES, checked_object, damaged
from factorbreaks.results.serialization import (
    decode,
    encode,
    restore_table,
    restore_warnings,
    table_layout,
    table_rows,
    warning_fields,
)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Outputs):
    """The breaks that one method found in one panel.

    A position is the number of observations before a break, and its label the date of the last.
    """

    method: str
    n_obs: int
    n_series: int
    settings: Mapping[str, Any]
    """The values in force, those chosen from the data included."""
    breaks: pd.DataFrame
    """One row a break, in order of time."""
    regimes: pd.DataFrame
    """One row for each stretch ``start:end`` between breaks that are not idiosyncratic."""
    steps: pd.DataFrame
    """One row for each test that was made, with its best candidate, significant or not."""
    profiles: pd.DataFrame
    """Each statistic at every candidate position of the whole sample."""
    intervals: pd.DataFrame
    """Confidence intervals for the breaks' positions, where the method has them."""
    tables: Mapping[str, pd.DataFrame]
    """What only this method gives."""
    warnings: tuple[str, ...]
    """Doubts about the answer, then notes of what was done. Each has a `code` and a `doubt`."""
    labels: tuple[str, ...]
    """The date of each observation."""
    panel: Panel | None = None
    """The data; None in a result that was read from JSON."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", doubts_first(self.warnings))

    def to_json(self) -> str:
        """Everything but the panel's values, as one object in strict JSON."""
        frames = {name: getattr(self, name) for name in FRAMES}
        return json.dumps(
            {
                "format_version": FORMAT_VERSION,
                "method": self.method,
                "n_obs": int(self.n_obs),
                "n_series": int(self.n_series),
                "settings": encode(self.settings),
                **{name: table_rows(frame) for name, frame in frames.items()},
                "tables": {name: table_rows(table) for name, table in self.tables.items()},
                **warning_fields(self.warnings),
                "labels": list(self.labels),
                "layout": {
                    **{name: table_layout(frame) for name, frame in frames.items()},
                    "tables": {name: table_layout(table) for name, table in self.tables.items()},
                },
            },
            allow_nan=False,
        )

    @classmethod
    def from_json(cls, text: str | bytes) -> "Result":
        """The result that `to_json` wrote, without its `panel`."""
        stored = checked_object(text)
        try:
            return cls(**_fields(stored))
        except (KeyError, TypeError, ValueError, OverflowError) as fault:
            raise damaged(f"a table does not fit its layout ({fault!r})") from fault

    def __repr__(self) -> str:
        dates = ", ".join(self.breaks["label"])
        found = f"breaks after {dates}" if dates else "no break"
        return f"<Result of {self.method} on {self.n_obs} × {self.n_series}: {found}>"


def _fields(stored: Mapping[str, Any]) -> dict[str, Any]:
    layout = stored["layout"]
    plain = ("method", "n_obs", "n_series", "settings", "labels")
    return {
        **{name: decode(stored[name]) for name in plain},
        "warnings": restore_warnings(stored),
        **{name: restore_table(stored[name], layout[name]) for name in FRAMES},
        "tables": {
            name: restore_table(rows, layout["tables"][name])
            for name, rows in stored["tables"].items()
        },
    }
