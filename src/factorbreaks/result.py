"""What every method returns."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from factorbreaks.panel.core import Panel

FORMAT_VERSION = 1
_FRAMES = ("breaks", "regimes", "steps", "profiles", "intervals")


@dataclass(frozen=True, eq=False)
class Result:
    """The breaks that one method found in one panel.

    A position is the number of observations before a break, and its label the date of the last.
    """

    method: str
    n_obs: int
    n_series: int
    settings: Mapping[str, Any]
    breaks: pd.DataFrame
    regimes: pd.DataFrame
    steps: pd.DataFrame
    profiles: pd.DataFrame
    intervals: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]
    warnings: tuple[str, ...]
    labels: tuple[str, ...] = field(repr=False)
    panel: Panel | None = field(default=None, repr=False)

    def to_json(self) -> str:
        """Everything but the panel's values, as one JSON object."""
        return json.dumps(
            {
                "format_version": FORMAT_VERSION,
                "method": self.method,
                "n_obs": self.n_obs,
                "n_series": self.n_series,
                "settings": dict(self.settings),
                **{name: _records(getattr(self, name)) for name in _FRAMES},
                "tables": {name: _records(table) for name, table in self.tables.items()},
                "warnings": list(self.warnings),
                "labels": list(self.labels),
            }
        )


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(frame.to_json(orient="records", double_precision=15))
