"""The summary, the figure, the page and the exported tables, on results made by hand."""

import csv
import io
import re
from html.parser import HTMLParser

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import factorbreaks as fb
from factorbreaks.panel.core import as_panel
from factorbreaks.report.moved_series import changes, covariance_change
from factorbreaks.results.records import Break, Interval, Profile, Step, build_result
from tests.report.outputs import one_line

AWKWARD = ("<script>alert(1)</script>", "=SUM(A1:A9)", r"$\bad{$ 5% a_b", "\x1b[2Jclear")
PROFILE = Profile("CUSUM", "common", np.arange(5, 56), np.hanning(51), threshold=0.5)


@pytest.fixture(scope="module")
def panel():
    values = np.random.default_rng(0).standard_normal((60, 6))
    values[24:, 4] *= 5
    index = pd.period_range("1978Q1", periods=60, freq="Q")
    return as_panel(pd.DataFrame(values, index, [*AWKWARD, "wild", "calm"]))


@pytest.fixture(scope="module")
def result(panel):
    return build_result(
        "wavelet-dcbs",
        panel,
        {"draws": 200},
        [Break(24, "common", 1, 1.0, 0.5, 0.0, series=(*AWKWARD[1:], AWKWARD[0]))],
        steps=[
            Step("CUSUM", "common", 0, 60, 24, 1.0, 0.5, 0.0, True),
            Step("CUSUM", "idiosyncratic", 0, 60, 40, 0.3, 0.5, 0.4, False),
        ],
        profiles=[PROFILE],
        intervals=[Interval(24, 0.95, 2, 50)],
    )


def test_the_summary_keeps_a_candidate_apart_from_a_break(result):
    text = one_line(result.summary())
    assert "1 break in the common component: 1983Q4. No break in the idiosyncratic" in text
    assert "1987Q4, is not significant (statistic 0.300, threshold 0.500, p-value 0.400)" in text
    assert "1983Q4 24 common 1 1.00 0.500 <0.005" in text
    assert "95% 1978Q2 1990Q2 covers most of the sample" in text
    assert "\x1b" not in text


def test_no_break_is_said_in_words_in_every_output(panel):
    quiet = build_result("wbs-cov", panel, {}, [])
    for text in (quiet.summary(), quiet.to_html(), quiet.to_latex()):
        assert "No break was found." in text
    assert pd.read_csv(io.StringIO(quiet.to_csv())).empty


def test_plot_returns_a_figure_and_leaves_matplotlib_alone(result, monkeypatch):
    monkeypatch.setattr(plt, "show", pytest.fail)
    before = matplotlib.rcParams.copy()
    figure = result.plot()
    with pytest.warns(UserWarning, match="Glyph 27"):  # the escape character in a name
        figure.canvas.draw()
    assert matplotlib.rcParams == before
    top, bottom = figure.axes
    assert AWKWARD[2] in [label.get_text() for label in top.get_yticklabels()]
    lines = [(list(line.get_xdata()), list(line.get_ydata())) for line in bottom.lines]
    assert ([24, 24], [0, 1]) in lines and ([0, 1], [0.5, 0.5]) in lines
    ticks = {label.get_text(): label.get_position()[0] for label in bottom.get_xticklabels()}
    assert ticks["1984"] == 24


def test_the_page_is_complete_self_contained_and_keeps_names_as_text(result):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(result.to_html())
    assert "script" not in [tag for tag, _ in tags] and AWKWARD[0] in texts
    loaded = [
        v for tag, at in tags for k, v in at.items() if re.match("src|href", k) and tag != "a"
    ]
    assert len(loaded) == 3 and all(address.startswith("data:") for address in loaded)
    for part in ("Regimes", "Series that changed most", "draws = 200", "Reference to cite"):
        assert part in texts


def test_a_result_from_json_still_has_its_figure_and_page(result):
    stored = fb.Result.from_json(result.to_json())
    assert len(stored.plot().axes) == 1 and "1983Q4" in stored.to_html()


def test_names_stay_text_in_csv_and_latex(result):
    (row,) = csv.DictReader(io.StringIO(result.to_csv()))
    assert row["series"].startswith("'=SUM(A1:A9); $") and row["statistic"] == "1.0"
    assert r"\$\textbackslash{}bad\{\$ 5\% a\_b" in result.to_latex()


def test_a_comparison_puts_each_method_on_its_own_row(panel, result):
    other = build_result("least-squares", panel, {}, [Break(10, "common", 1, 0.2, tested=False)])
    both = fb.Comparison({"wavelet-dcbs": result, "least-squares": other}, {}, panel)
    assert both.breaks["method"].tolist() == ["least-squares", "wavelet-dcbs"]
    assert "least-squares: Best date: 1980Q2, untested." in both.summary()
    ax = both.plot().axes[1]
    marks = [line.get_xydata()[0] for line in ax.lines if line.get_marker() == "v"]
    assert [(x, abs(ax.get_yticks() - y).argmin()) for x, y in marks] == [(24, 0), (10, 1)]


def test_the_series_that_changed_comes_first_where_the_method_names_none(panel):
    (change,) = changes(build_result("factor-moments", panel, {}, [Break(24, "common", 1, 9.0)]))
    first = change.table.iloc[0]
    assert first["series"] == "wild"
    assert float(first["s.d. after"]) == pytest.approx(panel.values[24:, 4].std(), rel=0.01)


@given(st.integers(2, 12), st.integers(2, 12), st.integers(2, 30))
def test_covariance_change_is_the_plain_formula(n_before, n_after, n_series):
    rng = np.random.default_rng(n_series)
    before, after = (rng.normal(3, 1, (n, n_series)) for n in (n_before, n_after))
    difference = np.cov(after.T, ddof=0) - np.cov(before.T, ddof=0)
    plain = np.sqrt((difference**2).mean(axis=0))
    np.testing.assert_allclose(covariance_change(before, after), plain)
