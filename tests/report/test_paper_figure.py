from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure

import factorbreaks as fb
from factorbreaks.report.plots import paper
from factorbreaks.results.records import Break, Interval
from tests.report.outputs import figure_text, made, quarters

PANEL = quarters()


@pytest.mark.parametrize("width", [4.0, 6.5])
@pytest.mark.parametrize("positions", [[1, 40, 41, 119], range(50, 60)])
def test_no_markers_or_dates_overlap(positions, width):
    breaks = [Break(at, kind, 1, 1.0) for at in positions for kind in ("common", "idiosyncratic")]
    figure = Figure()
    paper.draw_result(figure, made(PANEL, breaks), width)
    figure.draw_without_rendering()
    timeline = figure.axes[0]
    markers = [line for line in timeline.lines if line.get_marker() != "None"]
    assert sorted(line.get_xdata()[0] for line in markers) == sorted([*positions] * 2)
    boxes = [each.get_window_extent() for each in (*markers, *timeline.texts)]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_chosen_series_are_drawn_with_their_regimes_and_the_interval():
    result = made(PANEL, [Break(40, "common", 1, 1.0)], intervals=[Interval(40, 0.95, 36, 44)])
    figure = result.plot_paper(["s3", "s0"])
    _, ax, _ = figure.axes
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), PANEL.values[:, 3])
    before = PANEL.values[:40, 3]
    band = ax.collections[0].get_paths()[0].get_extents()
    assert (band.x1, band.y1) == pytest.approx((40, before.mean() + 2 * before.std(ddof=1)))
    assert "1979Q4" in figure_text(figure) and "95% interval" in figure_text(figure)


def test_an_extreme_date_is_named_and_does_not_flatten_the_rest():
    frame = PANEL.to_frame()
    frame.iloc[100, 0] = -60
    figure = made(fb.read_panel(frame), []).plot_paper("s0")
    assert figure.axes[1].get_ylim()[0] > -10 and "−60.0 at 1995Q1" in figure_text(figure)


def test_a_series_that_cannot_be_drawn_is_refused():
    result = made(PANEL, [])
    with pytest.raises(fb.InputError, match="Did you mean 's1'"):
        result.plot_paper(["S1"])
    with pytest.raises(fb.InputError, match="read from JSON"):
        fb.Result.from_json(result.to_json()).plot_paper(["s1"])
