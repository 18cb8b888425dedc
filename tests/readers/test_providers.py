"""Each provider's layouts in every format that can hold them."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError, read_panel
from factorbreaks._core.notices import Notice
from factorbreaks.readers.read import read_table
from tests.readers.downloads import (
    CASES,
    DAYS,
    FIELDS,
    FRED_MD,
    FRED_QD,
    PAIR_NAMES,
    PAIRS,
    VALUES,
    YEARS,
    down,
    long,
)
from tests.readers.saving import FRAMES, SHEETS, as_frame, as_stata, as_text, as_zip

pytestmark = pytest.mark.filterwarnings("error")

FORMATS = {name: (SHEETS | FRAMES)[name] for name in ("tsv", "decomposed", "xlsx", *FRAMES)}


@pytest.mark.parametrize(
    ("name", "form"),
    [
        (name, form)
        for name, case in CASES.items()
        for form in FORMATS
        if case.has_one_header or form not in FRAMES
    ],
)
def test_a_providers_layout_in_any_format(read, name, form):
    case = CASES[name]
    panel = read(FORMATS[form](case.rows), **case.options)
    np.testing.assert_array_equal(panel.values, VALUES)
    assert panel.labels[0] == case.first
    if form != "stata":  # which changes the names of columns
        assert list(panel.names) == case.names
    assert all(isinstance(warning, Notice) for warning in panel.warnings)
    assert {warning.code for warning in panel.warnings} == case.codes


def test_eurostats_flags_say_where_a_series_changes_and_colons_are_missing(read):
    rows = [list(row) for row in CASES["Eurostat TSV"].rows]
    assert "A,PCH,AA in 1991" in read(as_text(rows, "\t")).warnings[0]
    rows[2][3:5] = [": c", ": "]
    table = read(as_text(rows, "\t"), read_table, series_in_rows=True)
    assert list(table.index[table["A,PCH,BB"].isna()].astype(str)) == ["1992", "1993"]
    np.testing.assert_array_equal(table[4:], VALUES[4:])


def test_the_world_banks_zip_has_one_table_among_its_metadata(read):
    table = as_text(CASES["World Bank, two indicators"].rows)
    members = {"Metadata_Country_API_X.csv": "a,b", "API_X.csv": table}
    assert list(read(as_zip(members)).names) == PAIR_NAMES


def test_the_imfs_projections_can_be_left_out_as_promised(read):
    text = as_text(CASES["IMF"].rows, "\t").encode("utf-16-le")
    assert "--end 2003" in read(text).warnings[0]
    assert read(text, end=2003).labels[-1] == "2003"


def test_datastreams_errors_are_placed_as_a_spreadsheet_counts(read):
    rows = CASES["Datastream, series in rows"].rows
    assert "row 7, row 8." in read(as_text([[], *rows])).warnings[0]
    rows = CASES["Datastream, series in columns"].rows
    assert "column B, column G." in read(as_text(rows)).warnings[0]


def test_an_error_after_a_series_values_is_only_a_missing_value(read):
    rows = down(DAYS, ["Name", *"ABCD"])
    rows[-1][1] = "$$ER: 0904,NO DATA AVAILABLE"
    np.testing.assert_array_equal(read(as_text(rows), missing="trim").values, VALUES[:-1])


def test_series_can_be_chosen_by_their_last_row_of_names_too(read):
    text = as_text(CASES["names over three rows"].rows)
    for name in ("Yield", "Real Yield"):
        np.testing.assert_array_equal(read(text, columns=[name]).values, VALUES[:, [3]])


def test_one_tickers_fields(read):
    text = as_text(down(DAYS, ["Date", *FIELDS]))
    assert read(text).names == ("Close",)
    np.testing.assert_array_equal(read(text, field="low").values, VALUES[:, [2]])
    np.testing.assert_array_equal(read(text, columns=["High", "Low"]).values, VALUES[:, 1:3])
    with pytest.raises(InputError, match="one of: Close, High, Low, Open"):
        read(text, field="Volume")


def test_a_ticker_without_the_field_is_named(read):
    rows = down(DAYS, ["Price", "Adj Close", "Close", "Close", "Open"], ["Ticker", *"AABB"])
    assert "no field 'Adj Close': B." in read(as_text(rows)).warnings[1]


def test_crsps_letters_and_signs(read):
    rows = [["PERMNO", "date", "PRC", "RET"]]
    rows += [[101, day, price, value] for day, price, value, _, _ in down(DAYS)]
    rows[1][2:] = [f"-{rows[1][2]}", "C"]
    returns = read(as_text(rows), long="permno,date,ret", missing="trim")
    np.testing.assert_array_equal(returns.values, VALUES[1:, [1]])
    panel = read(as_text(rows), long="permno,date,prc")
    np.testing.assert_array_equal(panel.values, VALUES[:, [0]])
    assert "bid and ask" in panel.warnings[0]


def with_parsed_dates(rows):
    frame = as_frame(rows)
    return frame.assign(
        sasdate=pd.to_datetime(frame["sasdate"], format="%m/%d/%Y", errors="coerce")
    )


RESAVED = {
    **FORMATS,
    "twice with pandas' index": lambda rows: (
        as_frame(rows).reset_index(names="Unnamed: 0").to_csv()
    ),
    "old Stata, with its index": lambda rows: as_stata(
        as_frame(rows), version=114, write_index=True
    ),
    "dates parsed, labels lost": lambda rows: with_parsed_dates(rows).to_parquet(),
    "turned": lambda rows: as_text(zip(*rows, strict=True)),
}


@pytest.mark.parametrize("rows", [FRED_MD, FRED_QD], ids=["MD", "QD"])
@pytest.mark.parametrize("form", RESAVED)
def test_fred_saved_again_keeps_its_codes(read, rows, form):
    original, panel = read(as_text(rows)), read(RESAVED[form](rows))
    np.testing.assert_allclose(original.values[:, 0], np.diff(np.log(VALUES[1:, 0])))
    pd.testing.assert_frame_equal(panel.to_frame(), original.to_frame())


def test_a_long_table_in_several_frequencies_names_the_series_it_leaves(read):
    rows = CASES["OECD"].rows + [["Dacia", "X", "Growth", "A", year, 1.5, ""] for year in YEARS[:3]]
    panel = read(as_text(rows))
    assert list(panel.names) == PAIR_NAMES and "Dacia Growth" in panel.warnings[2]
    assert read(as_text(rows), read_table, frequency="year").shape == (3, 1)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (CASES["two ids, named"].rows, {}),
        (CASES["two ids, named"].rows, {"long": "b,when,y"}),
        (CASES["long, with year and month"].rows, {}),
        (long(["Name, in full", "t", "y"], lambda c, s, t, v: [c + s, t, v], range(1, 17)), {}),
        (long(["id", "t", "y"], lambda c, s, t, v: [PAIRS.index((c, s)), t, v], range(1, 17)), {}),
        (long(["id", "date", "y"], lambda c, s, t, v: [PAIRS.index((c, s)), t, v], DAYS), {}),
        (
            long(["firm", "wave", "y"], lambda c, s, t, v: [PAIRS.index((c, s)), t, v], range(16)),
            {},
        ),
    ],
)
def test_the_long_that_a_message_offers_reads_the_table(read, rows, options):
    try:
        (message,) = (each for each in read(as_text(rows), **options).warnings if "--long" in each)
        assert message.doubt
    except InputError as fault:
        message = str(fault)
    offered = shlex.split(re.search(r"--long ('.*?'|\S+\w)", message)[1])[0]
    np.testing.assert_array_equal(read(as_text(rows), long=offered).values, VALUES)


INPUTS = [
    ("yf_merged.xlsx", {}, (30, 3), "2024-01-02", 99.79),
    ("yf_one_ticker.csv", {"field": "Close"}, (30, 1), "2024-01-02", 99.79),
    ("serials_1904.xlsx", {}, (30, 3), "2000-01-01", -1.13),
    ("us_points.csv", {"start": "2000-02"}, (35, 3), "2000-02-01", -0.67),
    ("ym.csv", {}, (36, 3), "2000-01", 0.35),
    ("id_year_long_noflag.csv", {"long": "id,t,y"}, (30, 3), "1", -0.432),
    ("flags.tsv", {"columns": ["A,PCH,BB"], "start": 2001}, (19, 1), "2001", 0.8),
    ("wdi.csv", {"columns": ["France", "Italy", "Spain"]}, (30, 3), "1990", -0.45),
    ("country_by_subject.tsv", {"drop": ["Borea Growth"]}, (30, 3), "1990", 1.95),
    ("two_id_columns.csv", {"long": "LOCATION,SUBJECT,TIME,Value"}, (30, 4), "2010Q1", -2.03),
    ("vendor_error_row.tsv", {}, (30, 3), "1990", 100.24),
    ("stacked_names.csv", {"columns": ["Total Real Price"]}, (30, 1), "1990-01", -0.69),
    ("stacked_frequencies.csv", {}, (48, 3), "2015-01", 0.4),
    ("fiscal.csv", {}, (30, 3), "1990", -0.55),
    ("value_labels.dta", {"start": "2000Q4"}, (27, 3), "2000Q4", 0),
    ("fred.dta", {}, (28, 4), "2019-03", np.log(2502.101 / 2516.367)),
    ("fred_pandas_index.csv", {}, (28, 4), "2019-03", np.log(2502.101 / 2516.367)),
    ("code_zero.csv", {"drop": ["C"]}, (39, 3), "2000Q2", np.log(99.41 / 99.56)),
    ("long_case.csv", {"long": "country,date,growth"}, (30, 4), "2019-01-01", 0.13),
    ("lvl1.csv.bz2", {}, (200, 20), "2000-01", 0.6986),
    ("bold_XFD1048576.xlsx", {}, (200, 20), "2000-01", 0.6986),
]


def test_the_sample_downloads(shared):
    if not (shared / "inputs").is_dir():
        pytest.skip("needs the sample downloads in ../shared/inputs")
    for name, options, shape, first, value in INPUTS:
        panel = read_panel(shared / "inputs" / name, **options)
        found = (panel.values.shape, panel.labels[0], panel.values[0, 0])
        assert found == (shape, first, pytest.approx(value)), name
    returns = shared / "inputs" / "numeric_codes.csv"
    warnings = " ".join(read_panel(returns, long="PERMNO,date,RET").warnings)
    assert "--na -66" in warnings and "--na -99" in warnings
    table = read_table(returns, long="PERMNO,date,RET", na=[-66, -99])
    assert table.isna().sum().tolist() == [0, 1, 1]
