"""Every output shows what casts doubt on a date, and what was done to the data."""

import json
from pathlib import Path

import pytest

import factorbreaks as fb
from factorbreaks._core.notices import Notice
from factorbreaks.report.formats import p_value
from factorbreaks.results.cautions import narrowly_missed
from factorbreaks.results.records import Break, Interval
from tests.report.outputs import csv_rows, figure_text, made, one_line, page_text, quarters

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0"
NAMES = tuple(f"s{i}" for i in range(6))


@pytest.fixture(scope="module", params=["one method", "all"])
def doubtful(request):
    panel = quarters()
    result = made(
        panel,
        [
            Break(40, "common", 2, 2.0, 1.9, 0.045),
            Break(108, "common", 1, 9.0, 2.0, 0.0, series=NAMES),
        ],
        columns={"at_edge": [False, True], "edge": [None, "last"], "marginal": [True, False]},
        intervals=[Interval(40, 0.9, 38, 42), Interval(40, 0.95, 36, 44)],
        warnings=(Notice("A note.", "filled"), Notice("A doubt.", "at-edge", doubt=True)),
    )
    return result if request.param == "one method" else fb.Comparison({"a": result}, {}, panel)


def test_every_output_shows_a_date_at_the_edge_and_a_marginal_decision(doubtful):
    figures = [figure_text(doubtful.plot()), figure_text(doubtful.plot_paper())]
    for text in (one_line(doubtful.summary()), page_text(doubtful), doubtful.to_latex(), *figures):
        assert "at or after 1996Q4, the last date searched" in text
        assert "marginal" in text.lower() and "seed" in text
    first, last = csv_rows(doubtful)
    assert (first["marginal"], last["at_edge"]) == ("True", "True")
    assert last["date_in_words"] == "at or after 1996Q4, the last date searched"
    stored = json.loads(doubtful.to_json())["breaks"]
    assert (stored[0]["marginal"], stored[1]["at_edge"], stored[1]["edge"]) == (True, True, "last")


def test_doubts_come_before_the_tables_and_notes_after_them(doubtful):
    for text in (doubtful.summary(), page_text(doubtful)):
        assert text.index("A doubt.") < text.index("p-value") < text.index("A note.")


def test_the_exports_can_go_in_a_paper(doubtful):
    table = doubtful.to_latex()
    assert r"\textless{}0.005" in table and "0.000" not in table and " more" not in table
    assert r"95\% interval" in table and "1978Q4 to 1980Q4" in table
    first, last = csv_rows(doubtful)
    assert (last["p_value"], last["p_value_text"]) == ("0.0", "<0.005")
    assert (first["lower_90"], first["upper_95"], last["upper_95"]) == ("1979Q2", "1980Q4", "")


@pytest.mark.parametrize(
    ("value", "draws", "text"),
    [
        (0, 200, "<0.005"),
        (0, 300, "<0.004"),
        (0, 19, "<0.05"),
        (0, 10**5, "<0.001"),
        (1e-40, None, "<0.001"),
        (0.0004, 99, "<0.001"),
        (0.0451, 99, "0.045"),
    ],
)
def test_a_p_value_claims_no_more_than_the_draws_allow(value, draws, text):
    assert p_value(value, draws) == text


def test_a_break_that_was_narrowly_missed_is_a_note_in_latex():
    result = made(quarters(), [], warnings=tuple(narrowly_missed(["1984Q1"], 200)))
    assert "1984Q1 was narrowly missed" in result.to_latex() and "draws=" not in result.to_latex()


def test_the_edge_of_a_segment_is_not_called_the_edge_of_the_sample():
    breaks = [Break(40, "common", 2, 2.0), Break(52, "common", 1, 9.0)]
    result = made(quarters(), breaks, columns={"edge": ["last", None]})
    assert "1979Q4, the last date searched before the next break" in one_line(result.summary())


@pytest.mark.parametrize("method", ["wavelet-dcbs", "factor-moments", "least-squares"])
def test_a_result_of_the_first_release_keeps_its_csv_columns_and_gets_the_new_figure(method):
    text = (RELEASED / f"{method}.json").read_text()
    result, columns = fb.Result.from_json(text), json.loads(text)["layout"]["breaks"]["columns"]
    assert list(csv_rows(result)[0])[: len(columns)] == columns
    assert result.breaks["label"][0] in figure_text(result.plot_paper())


def test_preparation_is_shown_by_series_and_date():
    frame = quarters().to_frame()
    frame.iloc[:8, 1], frame.iloc[50, 2] = None, 1000
    panel = fb.read_panel(frame, outliers="iqr", missing="em", exclude="1990Q1..1990Q4")
    result = made(panel, [], tables={"preparation": panel.preparation})
    for found in (result, fb.Result.from_json(result.to_json())):
        text = one_line(found.summary())
        assert "Gaps filled: s1 (1970Q1 to 1971Q4), s2 (1982Q3)." in text
        assert "Outliers blanked: s2 (1982Q3)." in text
        assert "Dates excluded: every series (1990Q1 to 1990Q4)." in text
    assert "s1 8 1970Q1 to 1971Q4" in page_text(fb.Comparison({"a": result}, {}, panel))


def test_a_narrow_summary_keeps_to_its_width_and_its_numbers(doubtful):
    text = doubtful.summary(width=36)
    assert max(map(len, text.splitlines())) <= 36 and "p-value 0.045" in one_line(text)
