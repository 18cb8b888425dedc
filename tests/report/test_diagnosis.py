"""The outputs of a result that says what changed, on results made by hand under another name."""

from dataclasses import replace

import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks._core.notices import Notice
from factorbreaks.report.diagnosis.opening import opening
from factorbreaks.results.records import Break, Interval
from tests.report.outputs import (
    compiled_text,
    csv_rows,
    figure_text,
    made,
    one_line,
    page_text,
    quarters,
)

PANEL = quarters()
NAMES = ["<b>Δπ</b>", "ВВП", "c", "d", "e", "f"]
QUIET = {
    "loadings": (0.0, "separate loadings explain little"),
    "factor variance": (1.1, "the factors' variance is 1.10 times what it was"),
    "idiosyncratic": (1.0, "the errors' variance is as it was"),
    "mean": (0.1, "the typical shift is small"),
}
LOADINGS = {"loadings": (0.001, 0.08, "separate loadings explain a further 8.0%")}
VARIANCE = {"factor variance": (0.002, 0.25, "the factors' variance is 0.25 times what it was")}


def diagnosis(found, named=False, episodes=(), warnings=()):
    """`found` gives the p-value, size and words of kinds by position, the largest break first."""
    changes, series, breaks = [], [], []
    for position, kinds in found.items():
        at = (position, PANEL.labels[position - 1])
        for kind, quiet in QUIET.items():
            p_value, size, words = kinds.get(kind, (0.6, *quiet))
            changes.append((*at, kind, p_value, p_value < 0.05, size, words))
        series += [(*at, "loadings", name, i / 50, 0.3, i < 4) for i, name in enumerate(NAMES)]
        for kind in [kind for kind in kinds if kinds[kind][0] < 0.05][:1]:
            details = {"kind": kind, "size": kinds[kind][1], "size_in_words": kinds[kind][2]}
            breaks.append(Break(position, "common", len(breaks) + 1, 9, 3, 0.004, details=details))
    date = ["position", "label", "kind"]
    groups = [(*row[:3], "Prices", 3, 3, 1.0) for row in series[::6]]
    groups += [(*row[:3], "Wages", 3, 1, 1 / 3) for row in series[::6]]
    tables = {
        "changes": (changes, [*date, "p_value", "significant", "size", "size_in_words"]),
        "series": (series, [*date, "series", "p_value", "size", "changed"]),
        "groups": (groups, [*date, "group", "n_series", "n_changed", "share_changed"]),
        "episodes": (list(episodes), ["first_label", "last_label", "start", "end", "size"]),
    }
    result = made(
        PANEL,
        breaks,
        method="a later method",
        warnings=warnings,
        intervals=[]
        if named
        else [Interval(b.position, 0.95, b.position - 2, b.position + 2) for b in breaks],
        tables={
            name: pd.DataFrame(rows, columns=columns) for name, (rows, columns) in tables.items()
        },
    )
    return replace(result, settings={"level": 0.05, "dates": list(found) if named else None})


def test_the_opening_says_when_what_by_how_much_and_in_which_series():
    result = diagnosis(
        {57: LOADINGS | VARIANCE},
        episodes=[("1995Q1", "1995Q2", 100, 102, 8.6)],
        warnings=(Notice("They drift.", "drift", True), Notice("Too late.", "unjudged-end")),
    )
    paragraphs = opening(result)
    assert paragraphs == [
        "One break was found, after 1984Q1.",
        "After 1984Q1 (95% interval: 1983Q3 to 1984Q3), the loadings changed in 4 of the 6 series, "
        "most clearly in <b>Δπ</b>, ВВП and c. Over the whole panel, separate loadings explain a "
        "further 8.0%. The group most affected is Prices (3 of 3). The factors' variance changed "
        "too: it is 0.25 times what it was.",
        "They drift.",
        "An outlying episode, 1995Q1 to 1995Q2, with movements up to 9 times the usual size, was "
        "set aside.",
        "Too late.",
    ]
    summary, page = one_line(result.summary()), page_text(result)
    assert summary.startswith(" ".join(paragraphs)) and " ".join(paragraphs) in page
    assert summary.count("They drift.") == page.count("They drift.") == 1
    assert "Wages 1 of 3 33%" in summary and "Wages 1 of 3 33%" in page
    assert "<b>" not in result.to_html()
    assert fb.Result.from_json(result.to_json()).summary() == result.summary()


def test_series_are_not_named_for_a_kind_that_did_not_change():
    result = diagnosis({57: VARIANCE})
    assert opening(result)[1:] == [
        "After 1984Q1 (95% interval: 1983Q3 to 1984Q3), the factors' variance changed: it is 0.25 "
        "times what it was.",
        "The loadings show no break.",
    ]
    assert "ВВП" not in result.summary() and "Prices" not in result.summary()


def test_of_many_breaks_the_largest_is_told():
    paragraphs = opening(diagnosis({80: VARIANCE, 20: LOADINGS, 57: VARIANCE}))
    assert paragraphs[0] == "Three breaks were found, after 1974Q4, 1984Q1 and 1989Q4."
    assert paragraphs[1].startswith("The largest came after 1989Q4")
    assert paragraphs[2] == (
        "Next in size are those after 1974Q4 (the loadings of 4 series) and after 1984Q1 (the "
        "factors' variance)."
    )


def test_a_named_date_without_a_break_is_in_every_output():
    swing = {"factor variance": (0.3, 0.4, "the factors' variance is 0.40 times what it was")}
    result = diagnosis({57: LOADINGS, 80: swing}, named=True)
    for text in (one_line(result.summary()), page_text(result), result.to_latex()):
        assert "A break was found after 1984Q1, and none after 1989Q4." in text and "0.300" in text
    assert "(×0.40 after 1989Q4), but the test cannot tell" in opening(result)[-1]
    assert "1989Q4" in figure_text(result.plot_paper())
    assert opening(diagnosis({57: {}, 80: {}}, named=True))[0] == (
        "No break was found after 1984Q1 or 1989Q4."
    )


def test_no_break_is_said_in_every_output():
    result = diagnosis({})
    for text in (result.summary(), page_text(result), result.to_latex()):
        assert "No break was found." in text
    assert csv_rows(result) == [] and "no break" in figure_text(result.plot_paper())


def test_a_date_at_the_edge_is_told_as_a_bound():
    result = diagnosis({112: LOADINGS})
    result = replace(result, breaks=result.breaks.assign(at_edge=True, edge="last"))
    assert opening(result)[0] == "One break was found: at or after 1997Q4."
    assert opening(result)[1].startswith("At or after 1997Q4, the last date searched (95%")
    assert "at or after 1997Q4, the last date searched" in result.to_latex()


def test_the_exports_give_every_kind(tmp_path):
    result = diagnosis({57: LOADINGS | VARIANCE})
    (row,) = csv_rows(result)
    assert (row["size_factor_variance"], row["p_value_mean"]) == ("0.25", "0.6")
    page = one_line(compiled_text("pdflatex", result.to_latex(), tmp_path))
    assert "1983Q3 to 1984Q3" in page and "8.0%*" in page and "VVP" in page


@pytest.mark.parametrize("width", [32, 60])
def test_the_summary_fits_a_phone(width):
    text = diagnosis({57: LOADINGS, 80: VARIANCE}).summary(width)
    assert max(map(len, text.splitlines())) <= width and "×0.25*" in text
