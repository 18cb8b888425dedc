"""Every method on one panel."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from factorbreaks._core.notices import Notice, as_notice, doubts_first
from factorbreaks.panel.core import Panel
from factorbreaks.results.outputs import Outputs
from factorbreaks.results.result import Result
from factorbreaks.results.schema import FORMAT_VERSION
from factorbreaks.results.serialization import encode, table_rows, warning_fields

_BREAK_COLUMNS = (
    *("position", "label", "component", "rank", "statistic", "threshold", "p_value", "tested"),
    *("series", "at_edge", "edge", "marginal"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Outputs):
    """What each method found in one panel. It has the outputs of a `Result`."""

    results: Mapping[str, Result]
    skipped: Mapping[str, str]
    """The methods that do not apply, and why."""
    panel: Panel

    @property
    def breaks(self) -> pd.DataFrame:
        """All breaks in order of time: the method, and the columns that every method has."""
        whole = {name: result.breaks for name, result in self.results.items()}
        shared = [name for name in _BREAK_COLUMNS if all(name in each for each in whole.values())]
        tables = {name: table[shared] for name, table in whole.items()}
        found = {name: table for name, table in tables.items() if len(table)} or tables
        table = pd.concat(found, names=["method"]).reset_index("method")
        return table.sort_values("position", kind="stable", ignore_index=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts, then notes. Those that are not the panel's begin with the methods' names."""
        givers: dict[str, list[str]] = {}
        for name, result in self.results.items():
            for warning in result.warnings:
                givers.setdefault(warning, []).append(name)
        own = [
            Notice(f"{', '.join(givers[notice])}: {notice}", notice.code, notice.doubt)
            for notice in map(as_notice, givers)
            if notice not in self.panel.warnings
        ]
        skipped = [
            Notice(f"{name} was not run: {reason}", "skipped")
            for name, reason in self.skipped.items()
        ]
        return doubts_first([*self.panel.warnings, *skipped, *own])

    def to_json(self) -> str:
        """One object with a result's main keys, and each method's whole result in "results"."""
        results = self.results.items()
        return json.dumps(
            {
                "format_version": FORMAT_VERSION,
                "method": "all",
                "n_obs": self.panel.n_obs,
                "n_series": self.panel.n_series,
                "settings": {name: encode(result.settings) for name, result in results},
                "breaks": table_rows(self.breaks),
                **warning_fields(self.warnings),
                "skipped": dict(self.skipped),
                "results": {name: json.loads(result.to_json()) for name, result in results},
            },
            allow_nan=False,
        )

    def __repr__(self) -> str:
        counts = (f"{name} {len(result.breaks)}" for name, result in self.results.items())
        return f"<Comparison, breaks found: {', '.join(counts)}>"
