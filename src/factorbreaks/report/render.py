"""Each output of a `Result` or a `Comparison`. Matplotlib loads only for those that draw."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from factorbreaks._core.options import check_integer
from factorbreaks.report.exports import breaks_csv, breaks_latex
from factorbreaks.report.summary import summarize, summarize_comparison
from factorbreaks.report.text_layout import TextLayout
from factorbreaks.results.comparison import Comparison
from factorbreaks.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

csv_table, latex_table = breaks_csv, breaks_latex


def summary(found: Result | Comparison, width: int) -> str:
    check_integer("width", width, 20)
    if isinstance(found, Result):
        return summarize(found, TextLayout(width))
    return summarize_comparison(found, TextLayout(width))


def plot(found: Result | Comparison) -> "Figure":
    from factorbreaks.report.plots import diagnostic, style

    figure = style.pyplot_figure()
    if isinstance(found, Result):
        diagnostic.draw_result(figure, found)
    else:
        diagnostic.draw_comparison(figure, found)
    return figure


def plot_paper(found: Result | Comparison, series: Sequence[str] | None) -> "Figure":
    from factorbreaks.report.plots import curves, paper, style

    chosen = None if series is None else curves.chosen_curves(found.panel, series)
    figure = style.pyplot_figure()
    if isinstance(found, Result):
        paper.draw_result(figure, found, chosen=chosen)
    else:
        paper.draw_comparison(figure, found, chosen=chosen)
    return figure


def page(found: Result | Comparison) -> str:
    from factorbreaks.report.page import comparison_page, result_page

    return result_page(found) if isinstance(found, Result) else comparison_page(found)
