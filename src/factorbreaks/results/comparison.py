"""Every method on one panel."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from factorbreaks.panel.core import Panel
from factorbreaks.results.result import FORMAT_VERSION, Result
from factorbreaks.results.serialization import encode, table_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What each method found in one panel. Its outputs are named as `Result`'s are."""

    results: Mapping[str, Result]
    skipped: Mapping[str, str]
    """The methods that do not apply, and why."""
    panel: Panel

    @property
    def breaks(self) -> pd.DataFrame:
        """All breaks in order of time: the method, and the columns that every method has."""
        tables = {name: result.breaks.loc[:, :"series"] for name, result in self.results.items()}
        found = {name: table for name, table in tables.items() if len(table)} or tables
        table = pd.concat(found, names=["method"]).reset_index("method")
        return table.sort_values("position", kind="stable", ignore_index=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The panel's warnings, then each method's own."""
        own = [
            f"{name}: {warning}"
            for name, result in self.results.items()
            for warning in result.warnings
            if warning not in self.panel.warnings
        ]
        skipped = [f"{name} was not run: {reason}" for name, reason in self.skipped.items()]
        return (*self.panel.warnings, *skipped, *own)

    def summary(self) -> str:
        """Each method's verdict, and all breaks in order of time."""
        from factorbreaks.report.summary import summarize_comparison

        return summarize_comparison(self)

    def plot(self) -> "Figure":
        """The panel, above each method's breaks on the same time axis. Shows nothing."""
        from factorbreaks.report.plots import plot_comparison

        return plot_comparison(self)

    def to_html(self) -> str:
        """One page with the methods side by side, then each method's report."""
        from factorbreaks.report.page import comparison_page

        return comparison_page(self)

    def to_csv(self) -> str:
        """`breaks`, in which a spreadsheet will take no name for a formula."""
        from factorbreaks.report.exports import breaks_csv

        return breaks_csv(self.breaks)

    def to_latex(self) -> str:
        """`breaks` as a ``tabular``, for the booktabs package."""
        from factorbreaks.report.exports import breaks_latex

        return breaks_latex(self.breaks)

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
                "warnings": list(self.warnings),
                "skipped": dict(self.skipped),
                "results": {name: json.loads(result.to_json()) for name, result in results},
            },
            allow_nan=False,
        )

    def __repr__(self) -> str:
        counts = (f"{name} {len(result.breaks)}" for name, result in self.results.items())
        return f"<Comparison, breaks found: {', '.join(counts)}>"
