"""What every method returns."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.panel.core import Panel
from factorbreaks.results.serialization import (
    decode,
    encode,
    restore_table,
    table_layout,
    table_rows,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
_FRAMES = ("breaks", "regimes", "steps", "profiles", "intervals")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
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
    labels: tuple[str, ...]
    """The date of each observation."""
    panel: Panel | None = None
    """The data; None in a result that was read from JSON."""

    def summary(self) -> str:
        """The findings in words and small tables."""
        from factorbreaks.report.summary import summarize

        return summarize(self)

    def plot(self) -> "Figure":
        """The panel with its breaks, above each statistic and its threshold. Shows nothing."""
        from factorbreaks.report.plots import plot_result

        return plot_result(self)

    def to_html(self) -> str:
        """The report: one page that needs no other file."""
        from factorbreaks.report.page import result_page

        return result_page(self)

    def to_csv(self) -> str:
        """The table of breaks, in which a spreadsheet will take no name for a formula."""
        from factorbreaks.report.exports import breaks_csv

        return breaks_csv(self.breaks)

    def to_latex(self) -> str:
        """The table of breaks as a ``tabular``, for the booktabs package."""
        from factorbreaks.report.exports import breaks_latex

        return breaks_latex(self.breaks)

    def to_json(self) -> str:
        """Everything but the panel's values, as one object in strict JSON."""
        frames = {name: getattr(self, name) for name in _FRAMES}
        return json.dumps(
            {
                "format_version": FORMAT_VERSION,
                "method": self.method,
                "n_obs": int(self.n_obs),
                "n_series": int(self.n_series),
                "settings": encode(self.settings),
                **{name: table_rows(frame) for name, frame in frames.items()},
                "tables": {name: table_rows(table) for name, table in self.tables.items()},
                "warnings": list(self.warnings),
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
        try:
            stored = json.loads(text)
            version = stored["format_version"]
            if version == FORMAT_VERSION:
                return cls(**_fields(stored))
        except (KeyError, TypeError, ValueError) as fault:
            raise InputError(
                f"This is not the text that Result.to_json() writes ({fault!r}). "
                "Pass the contents of the file, from a run of one method."
            ) from fault
        raise InputError(
            f"The result has format version {version!r}, and this release reads version "
            f"{FORMAT_VERSION}. Upgrade factorbreaks."
        )

    def __repr__(self) -> str:
        dates = ", ".join(self.breaks["label"])
        found = f"breaks after {dates}" if dates else "no break"
        return f"<Result of {self.method} on {self.n_obs} × {self.n_series}: {found}>"


def _fields(stored: Mapping[str, Any]) -> dict[str, Any]:
    layout = stored["layout"]
    plain = ("method", "n_obs", "n_series", "settings", "warnings", "labels")
    return {
        **{name: decode(stored[name]) for name in plain},
        **{name: restore_table(stored[name], layout[name]) for name in _FRAMES},
        "tables": {
            name: restore_table(rows, layout["tables"][name])
            for name, rows in stored["tables"].items()
        },
    }
