"""Dates and series that could be misplaced or lost, and the cures that the messages offer."""

import unicodedata

import numpy as np
import pandas as pd
import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from factorbreaks import InputError
from factorbreaks.readers.read import read_table
from tests.readers.saving import PACKINGS, as_book, as_stata, as_text, saved_book

pytestmark = pytest.mark.filterwarnings("error")

VALUES = np.random.default_rng(2).uniform(1, 9, (24, 2)).round(2)
MONTHS = pd.date_range("2000-01-01", periods=24, freq="MS")
YEARS = list(range(1990, 2014))


def down(dates, header=("date", "a", "b")):
    return [list(header), *([date, *row] for date, row in zip(dates, VALUES, strict=False))]


def across(dates=YEARS):
    return [list(row) for row in zip(*down(dates, ("series", "a", "b")), strict=True)]


def codes(panel):
    return {warning.code: warning.doubt for warning in panel.warnings}


@pytest.mark.parametrize("form", ["%m.%d.%Y", "%d.%m.%Y", "%m.%d.%y", "%m-%d-%Y"])
def test_months_with_points_are_read_as_those_with_slashes(read, form):
    panel = read(as_text(down(MONTHS.strftime(form))))
    assert panel.labels == tuple(MONTHS.strftime("%Y-%m-%d")) and not panel.warnings


def test_points_that_leave_the_order_open_mean_day_first_with_a_doubt(read):
    text = as_text(down(MONTHS[:12].strftime("%m.%d.%Y")))
    assert read(text).labels[1] == "2000-01-02"
    assert codes(read(text)) == {"date-order-assumed": True}
    panel = read(text, date_order="mdy")
    assert panel.labels[1] == "2000-02-01" and not panel.warnings


@pytest.mark.parametrize(
    "dates",
    [
        [f"{year}-{(year + 1) % 100:02}" for year in YEARS],
        [f"{year}-{(year + 1) % 100:02}" for year in range(2000, 2012)],  # each could be a month
        [f"FY {year}/{(year + 1) % 100:02}" for year in YEARS],
        [f"{year}–{year + 1}" for year in YEARS],
    ],
    ids=lambda dates: dates[0],
)
@pytest.mark.parametrize("layout", [down, across])
def test_fiscal_years(read, dates, layout):
    panel = read(as_text(layout(dates)))
    assert panel.labels == tuple(date.removeprefix("FY ")[:4] for date in dates)
    assert codes(panel) == {"fiscal-years": False}


def test_days_and_months_that_a_spreadsheet_swapped_are_swapped_back(read):
    days = pd.bdate_range("2001-01-02", periods=24)
    typed = days.strftime("%Y-%d-%m").where(days.day <= 12, days.strftime("%d/%m/%Y"))
    panel = read(as_text(down(typed)))
    assert panel.labels == tuple(days.astype(str)) and codes(panel) == {"dates-unswapped": True}
    np.testing.assert_array_equal(panel.values, VALUES)


def test_day_numbers_count_from_the_workbooks_epoch(read):
    book = as_book(down((MONTHS - pd.Timestamp("1904-01-01")).days))
    book.epoch = CALENDAR_MAC_1904
    assert read(saved_book(book)).labels[0] == "2000-01-01"


def test_day_numbers_in_a_stata_file_are_in_doubt(read):
    frame = pd.DataFrame({"date": (MONTHS - pd.Timestamp("1960-01-01")).days, "a": VALUES[:, 0]})
    assert codes(read(as_stata(frame))) == {"day-numbers": True}


def test_statas_labels_are_names_in_an_id_and_numbers_in_a_series(read):
    scores = np.arange(48) % 5 - 2
    frame = pd.DataFrame({"id": [1] * 24 + [2] * 24, "year": YEARS * 2, "score": scores})
    words = dict(zip(range(-2, 3), ["worst", "worse", "none", "better", "best"], strict=True))
    for labels in (words, {0: "no change"}):
        named = {"id": {1: "France", 2: "Italy"}, "score": labels}
        panel = read(as_stata(frame, value_labels=named), long="id,year,score")
        assert panel.names == ("France", "Italy")
        np.testing.assert_array_equal(panel.values.T.ravel(), scores)
        wide = read(as_stata(frame[:24][["year", "score"]], value_labels={"score": labels}))
        np.testing.assert_array_equal(wide.values[:, 0], scores[:24])


def test_a_cell_far_away_costs_nothing(read):
    book = as_book(down(YEARS))
    book.active["XFC1048575"].font = Font(bold=True)
    book.active["XFD1048576"] = "the end"
    np.testing.assert_array_equal(read(saved_book(book)).values, VALUES)


@pytest.mark.parametrize("packing", PACKINGS)
def test_every_packing(read, packing):
    content = PACKINGS[packing](PACKINGS["gzip"](as_text(down(YEARS)).encode()))
    np.testing.assert_array_equal(read(content).values, VALUES)


@pytest.mark.parametrize("other", ["CÔTE D'IVOIRE", "Côte d’Ivoire", "Ｃôte d'Ivoire"])
def test_two_spellings_of_an_id_are_one_series_unless_they_share_a_date(read, other):
    rows = [["id", "year", "y"], *(["Côte d'Ivoire", *row[:2]] for row in down(YEARS)[1:])]
    both = rows + [[other, year, b] for year, _, b in down(YEARS)[1:]]
    assert read(as_text(both), long="id,year,y").names == ("Côte d'Ivoire", other)
    rows[1][0] = other
    panel = read(as_text(rows), long="id,year,y")
    assert panel.names == ("Côte d'Ivoire",) and codes(panel) == {"names-joined": True}
    assert other in panel.warnings[0]


@pytest.mark.parametrize(("in_file", "typed"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_options_match_names_in_any_unicode_form(read, in_file, typed):
    def form(text, form=typed):
        return unicodedata.normalize(form, text)

    book = as_book(down(YEARS, [form(name, in_file) for name in ("Période", "Émis", "Reçu")]))
    book.active.title = form("Données", in_file)
    options = {"sheet": form("Données"), "date_column": form("Période")}
    assert read(saved_book(book), drop=[form("Émis")], **options).names == ("Reçu",)
    assert len(read(saved_book(book), read_table, long=form("Reçu,Période,Émis"))) == 24


def test_columns_that_are_no_series_are_named_and_may_still_be_dropped(read):
    rows = [["row", "date", "yr", "a", "b", "Remarks"]]
    rows += [
        [at, day.date(), day.year, a, b, "ok"] for at, (day, a, b) in enumerate(down(MONTHS)[1:])
    ]
    panel = read(as_text(rows))
    assert panel.names == ("a", "b")
    assert all(name in " ".join(panel.warnings) for name in ("'row'", "'yr'", "'Remarks'"))
    assert read(as_text(rows), drop=["yr", "Remarks", "a"]).names == ("b",)
    with pytest.raises(InputError, match="'Remark', which is not a series"):
        read(as_text(rows), drop=["Remark"])


@pytest.mark.parametrize("name", ["x", "10001"])
def test_whole_numbers_before_the_dates_are_a_series_unless_they_count(read, name):
    rows = [[7 * at % 10 if at else name, *row] for at, row in enumerate(down(MONTHS.date))]
    assert read(as_text(rows)).names == (name, "a", "b")


def test_a_row_of_totals_is_pointed_out(read):
    text = as_text([*across(), ["Total", *VALUES.sum(axis=1).round(2)]])
    assert codes(read(text)) == {"total-as-series": True}
    assert not read(text, drop=["Total"]).warnings


@pytest.mark.parametrize(
    "rows",
    [
        [*down(YEARS), *down(range(2014, 2020), ("date", "b", "a"))],
        [*across(), *across(range(1960, 1984))],
    ],
)
def test_a_second_table_is_not_taken_for_more_of_the_first(read, rows):
    panel = read(as_text(rows))
    np.testing.assert_array_equal(panel.values, VALUES)
    assert codes(panel) == {"first-table": False}


def test_tables_side_by_side_must_share_their_dates(read):
    def pasted(dates):
        pairs = zip(down(MONTHS.date)[1:], dates, strict=True)
        return as_text([["Date", "a", "Date", "b"], *([t, a, own, b] for (t, a, b), own in pairs)])

    np.testing.assert_array_equal(read(pasted(MONTHS.date)).values, VALUES)
    with pytest.raises(InputError, match="Column C has dates of its own: row 2"):
        read(pasted(MONTHS.shift(1).date), drop=["Date"])


def changed(rows, row, column, *cells):
    rows[row][column : column + 1] = cells
    return rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_text(changed(across(), 2, 0, "Korea", "Rep.")), "Row 3 has 26 cells, and row 1 has 25"),
        (as_text(changed(across(), 2, 5), " "), "Row 3 has 24 cells.*write NA"),
        (as_text(changed(across(), 0, 5, "")), "Row 2 has .* in column F, which has no date"),
        (as_text(changed(across(), 0, 5, "19x4")), "Column F has values, but '19x4'"),
        (as_text([[], *changed(across(), 2, 0, "")]), "Row 4 has values, but no name"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_values_out_of_step_with_the_dates_across_are_refused(read, text, message):
    for options in ({}, {"series_in_rows": True, "start": 2000}):
        with pytest.raises(InputError, match=message):
            read(text, **options)


def test_years_over_rows_without_names_are_in_doubt(read):
    text = as_text(row[1:] for row in across())
    assert codes(read(text))["looks-turned"]
    panel = read(text, series_in_rows=True)
    assert panel.labels[0] == "1990"
    np.testing.assert_array_equal(panel.values, VALUES)


def test_rs_short_header_over_years(read):
    np.testing.assert_array_equal(read(as_text(changed(across(), 0, 0), " ")).values, VALUES)


def test_a_short_row_between_spaces_is_in_doubt(read):
    panel = read(as_text(changed(down(YEARS), 24, 1), " "), missing="trim")
    assert codes(panel)["short-rows"]


def test_a_change_of_frequency_is_refused_with_a_cure_that_works(read):
    text = as_text(down([*(f"1999Q{q}" for q in range(1, 5)), *MONTHS[:20].strftime("%Y-%m")]))
    with pytest.raises(InputError, match=r"mix '1999Q1' and '2000-01'.*--frequency"):
        read(text)
    np.testing.assert_array_equal(read(text, frequency="month").values, VALUES[4:])
    np.testing.assert_array_equal(read(text, frequency="quarter").values, VALUES[:4])
    with pytest.raises(InputError, match="Give --frequency quarter or month"):
        read(text, frequency="year")
