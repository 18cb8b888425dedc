"""Each output of a `Result` or a `Comparison`. Matplotlib loads only for those that draw."""

from typing import TYPE_CHECKING

from factorbreaks.report.exports import breaks_csv, breaks_latex
from factorbreaks.report.summary import summarize, summarize_comparison
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary(found: Result | Comparison) -> str:
    return summarize(found) if isinstance(found, Result) else summarize_comparison(found)


def plot(found: Result | Comparison) -> "Figure":
    from factorbreaks.report.plots import plot_comparison, plot_result

    return plot_result(found) if isinstance(found, Result) else plot_comparison(found)


def page(found: Result | Comparison) -> str:
    from factorbreaks.report.page import comparison_page, result_page

    return result_page(found) if isinstance(found, Result) else comparison_page(found)


def csv_table(found: Result | Comparison) -> str:
    return breaks_csv(found.breaks)


def latex_table(found: Result | Comparison) -> str:
    return breaks_latex(found.breaks)
