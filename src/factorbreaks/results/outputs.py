"""The outputs that a `Result` and a `Comparison` share: the package's one call up into report/."""

from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Outputs:
    """The findings as text, figures, a page and tables. None of them writes a file."""

    def summary(self, width: int = 88) -> str:
        """The findings in words and small tables, in lines of at most `width` characters."""
        return _render().summary(self, width)

    def plot(self) -> "Figure":
        """The panel above the evidence for its breaks. Shows nothing."""
        return _render().plot(self)

    def plot_paper(self, series: Sequence[str] | None = None) -> "Figure":
        """The dates and their intervals, above the leading factors or the named `series`."""
        return _render().plot_paper(self, series)

    def to_html(self) -> str:
        """The report: one page that needs no other file."""
        return _render().page(self)

    def to_csv(self) -> str:
        """The table of breaks, in which a spreadsheet will take no name for a formula."""
        return _render().csv_table(self)

    def to_latex(self) -> str:
        """The table of breaks as a ``tabular``, for the booktabs package."""
        return _render().latex_table(self)


def _render() -> ModuleType:
    from factorbreaks.report import render

    return render
