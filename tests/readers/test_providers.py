"""Each provider's layouts, with made-up numbers, in every format that can hold them."""

import re
import shlex
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError, read_panel
from factorbreaks._core.notices import Notice
from factorbreaks.readers.read import read_table
from tests.readers.saving import FRAMES, SHEETS, as_frame, as_stata, as_text, as_zip

pytestmark = pytest.mark.filterwarnings("error")

VALUES = np.random.default_rng(1).uniform(1, 9, (16, 4)).round(2)
SERIES = [list(map(str, column)) for column in VALUES.T]
YEARS = [str(year) for year in range(1990, 2006)]
QUARTERS = pd.period_range("1990Q1", periods=16, freq="Q")
MONTHS = pd.period_range("1990-01", periods=16, freq="M")
DAYS = list(pd.bdate_range("2024-01-02", periods=16).strftime("%Y-%m-%d"))
PAIRS = [(country, subject) for country in ("Åland", "Borea") for subject in ("Growth", "Prices")]
PAIR_NAMES = [" ".join(pair) for pair in PAIRS]
FOUR = ["Åland", "Borea", "Korea, Rep.", "Dacia"]


@dataclass
class Case:
    rows: list
    names: list
    first: str = "1990"
    codes: set = field(default_factory=set)
    """Of the notices."""
    options: dict = field(default_factory=dict)
    has_one_header: bool = True


def across(header, labels, dates=YEARS, after=((), ()), series=SERIES):
    body = ([*each, *values, *after[1]] for each, values in zip(labels, series, strict=True))
    return [[*header, *dates, *after[0]], *body]


def down(dates, *headers, series=SERIES):
    return [*map(list, headers), *map(list, zip(dates, *series, strict=True))]


def long(header, row_of, dates):
    return [header] + [
        row_of(*pair, date, value)
        for pair, values in zip(PAIRS, SERIES, strict=True)
        for date, value in zip(dates, values, strict=True)
    ]


def flagged(values):
    return [
        f"{value} {flag}" for value, flag in zip(values, ["", "b", "ep", "p@N"] * 4, strict=True)
    ]


def interleaved(cells, filler):
    return [each for cell in cells for each in (cell, filler)]


def prices(fields, tickers):
    others = [[str(100 + float(value)) for value in values] for values in SERIES]
    columns = [
        (SERIES if f == "Close" else others)["ABCD".index(t)]
        for f, t in zip(fields, tickers, strict=True)
    ]
    return [list(row) for row in zip(DAYS, *columns, strict=True)]


def merged(cells):
    return [
        cell if cell != before else "" for cell, before in zip(cells, ["", *cells], strict=False)
    ]


DATABANK = [f"{year} [YR{year}]" for year in YEARS]
CODES = [f"A,PCH,{geo}" for geo in ("AA", "BB", "CC", "DD")]
ERROR = "$$ER: E100,INVALID CODE OR EXPRESSION ENTERED"
FIELDS = ["Close", "High", "Low", "Open"]
BY_FIELD = [f for f in FIELDS for _ in "ABCD"], list("ABCD") * 4
BY_TICKER = FIELDS * 4, [t for t in "ABCD" for _ in FIELDS]
WEO = ["WEO Country Code", "ISO", "WEO Subject Code", "Country", "Subject Descriptor"]
WEO += ["Subject Notes", "Units", "Scale", "Country/Series-specific Notes"]
ONS = [
    ["Title", *FOUR],
    ["CDID", *"ABCD"],
    ["Unit", *"%%%%"],
    ["Next release", *(f"{day} May 2024" for day in range(1, 5))],
]
STACKED = down([*YEARS[:2], *QUARTERS[:5].strftime("%Y Q%q")], series=[["0.5"] * 7] * 4)

CASES = {
    "Eurostat TSV": Case(
        across(
            ["freq,unit,geo\\TIME_PERIOD"],
            zip(CODES),
            [f"{y} " for y in YEARS],
            series=map(flagged, SERIES),
        ),
        CODES,
        codes={"provider-marks"},
    ),
    "Eurostat's old TSV, newest first": Case(
        across(
            ["unit,geo\\time"],
            zip(CODES),
            MONTHS.strftime("%YM%m")[::-1],
            series=[flagged(s)[::-1] for s in SERIES],
        ),
        CODES,
        "1990-01",
        {"provider-marks"},
    ),
    "Eurostat's workbook": Case(
        [
            ["Dataset:", "GDP [tec00115]"],
            ["Time frequency", "", "Annual"],
            [],
            ["TIME", *interleaved(YEARS, "")],
            ["GEO (Labels)"],
            *([name, *interleaved(values, "p")] for name, values in zip(FOUR, SERIES, strict=True)),
            [],
            ["Special value"],
            [":", "not available"],
            ["p", "provisional"],
        ],
        FOUR,
        codes={"rows-left-out", "columns-left-out"},
        has_one_header=False,
    ),
    "Eurostat's SDMX": Case(
        long(
            [
                "DATAFLOW",
                "LAST UPDATE",
                "freq",
                "geo",
                "item",
                "TIME_PERIOD",
                "OBS_VALUE",
                "OBS_FLAG",
            ],
            lambda c, s, t, v: ["ESTAT:X(1.0)", "15/09/26 23:00:00", "A", c, s, t, v, "p"],
            YEARS,
        ),
        PAIR_NAMES,
        codes={"read-as-long"},
    ),
    "OECD": Case(
        long(
            ["LOCATION", "INDICATOR", "SUBJECT", "FREQUENCY", "TIME", "Value", "Flag Codes"],
            lambda c, s, t, v: [c, "X", s, "Q", t, v, ""],
            QUARTERS.strftime("%Y-Q%q"),
        ),
        PAIR_NAMES,
        "1990Q1",
        {"read-as-long"},
    ),
    "OECD with labels": Case(
        long(
            [
                "REF_AREA",
                "Reference area",
                "MEASURE",
                "Measure",
                "TIME_PERIOD",
                "Time period",
                "OBS_VALUE",
                "Observation value",
            ],
            lambda c, s, t, v: [c, f"The {c}", s, s.lower(), t, "", v, ""],
            MONTHS.astype(str),
        ),
        PAIR_NAMES,
        "1990-01",
        {"read-as-long"},
    ),
    "two ids, named": Case(
        long(["a", "b", "when", "y"], lambda *row: list(row), YEARS),
        PAIR_NAMES,
        options={"long": "a,b,when,y"},
    ),
    "long, with year and month": Case(
        long(["id", "yr", "mo", "y"], lambda c, s, t, v: [f"{c} {s}", t.year, t.month, v], MONTHS),
        PAIR_NAMES,
        "1990-01",
        options={"long": "id,yr,y"},
    ),
    "DataBank": Case(
        [
            *across(
                ["Series Name", "Series Code", "Country Name", "Country Code"],
                [["GDP", "NY.GDP", name, name[:3].upper()] for name in FOUR],
                DATABANK,
            ),
            [],
            ["Data from database: World Development Indicators"],
            ["Last Updated: 10/24/2024"],
        ],
        FOUR,
        codes={"rows-left-out"},
    ),
    "DataBank, two indicators": Case(
        across(
            ["Country Name", "Country Code", "Series Name", "Series Code"],
            [[c, c[:3], s, s[:2]] for c, s in PAIRS],
            DATABANK,
        ),
        PAIR_NAMES,
    ),
    "DataBank, time in rows": Case(
        [
            ["Series Name", "Time", "Time Code", *"ABCD"],
            *(["GDP", year, f"YR{year}", *row] for year, *row in down(YEARS)),
        ],
        list("ABCD"),
        codes={"columns-left-out"},
    ),
    "World Bank, two indicators": Case(
        [
            ["Data Source", "World Development Indicators"],
            [],
            ["Last Updated Date", "2024-06-28"],
            [],
            *across(
                ["Country Name", "Country Code", "Indicator Name", "Indicator Code"],
                [[c, c[:3], s, s[:2]] for c, s in PAIRS],
                after=([""], [""]),
            ),
        ],
        PAIR_NAMES,
        has_one_header=False,
    ),
    "IMF": Case(
        [
            *across(
                WEO,
                [
                    [
                        512 + len(c.encode()),
                        c[:3],
                        s[:2],
                        c,
                        s,
                        f"On {s}, since 1990. " * 30,
                        "Percent",
                        "",
                        f"Of {c} {s}",
                    ]
                    for c, s in PAIRS
                ],
                after=(["Estimates Start After"], ["2003"]),
            ),
            [],
            ["International Monetary Fund, World Economic Outlook Database, April 2004"],
        ],
        PAIR_NAMES,
        codes={"projections", "rows-left-out"},
    ),
    "notes that differ are no names": Case(
        across(
            ["Country", "Subject", "Units", "Notes"],
            [[c, s, "%", f"On {s} in {c}"] for c, s in PAIRS],
        ),
        PAIR_NAMES,
    ),
    "a date of last update": Case(
        across(["Country", "Last update"], [[name, "2024-06-28"] for name in FOUR]), FOUR
    ),
    "Datastream, series in rows": Case(
        [
            *across(["NAME", "ISIN"], [[name, f"XX{at}"] for at, name in enumerate(FOUR)]),
            ["", "", ERROR],
            ["#ERROR", ERROR],
        ],
        FOUR,
        codes={"series-left-out"},
    ),
    "Datastream, series in columns": Case(
        down(
            DAYS,
            ["Name", "#ERROR", *FOUR, "#ERROR"],
            series=[[ERROR] + [""] * 15, *SERIES, [ERROR] + [""] * 15],
        ),
        FOUR,
        DAYS[0],
        {"series-left-out"},
    ),
    "ONS": Case(
        [*ONS, *STACKED, *down(MONTHS.strftime("%Y %b").str.upper())],
        list("ABCD"),
        "1990-01",
        {"frequency-chosen"},
    ),
    "ONS, quarters chosen": Case(
        [
            *ONS,
            *STACKED[:2],
            *down(QUARTERS.strftime("%Y Q%q")),
            *down(MONTHS.strftime("%Y %b"), series=SERIES[::-1]),
        ],
        list("ABCD"),
        "1990Q1",
        options={"frequency": "quarter"},
    ),
    "years among quarters, across": Case(
        across(
            ["Country"],
            zip(FOUR),
            [*YEARS[:4], *QUARTERS.astype(str)],
            series=[["0.5"] * 4 + s for s in SERIES],
        ),
        FOUR,
        "1990Q1",
        {"frequency-chosen"},
    ),
    "names over three rows": Case(
        down(
            MONTHS.strftime("%Y.%m"),
            ["", "", "Real", "Total", ""],
            ["", "Nominal", "", "Real", "Real"],
            ["Date", "Price", "Price", "Price", "Yield"],
        ),
        ["Nominal Price", "Real Price", "Total Real Price", "Real Yield"],
        "1990-01",
        has_one_header=False,
    ),
    "three rows of merged headings": Case(
        down(
            YEARS,
            ["", "US", "", "", "UK"],
            ["", "Real", "", "Nominal", "Real"],
            ["Year", "GDP", "Pay", "GDP", "GDP"],
        ),
        ["US Real GDP", "US Real Pay", "US Nominal GDP", "UK Real GDP"],
        has_one_header=False,
    ),
    "yfinance, merged fields": Case(
        [["Price", *merged(BY_FIELD[0])], ["Ticker", *BY_FIELD[1]], ["Date"], *prices(*BY_FIELD)],
        list("ABCD"),
        DAYS[0],
        {"field-chosen"},
        has_one_header=False,
    ),
    "yfinance, merged tickers": Case(
        [
            ["Ticker", *merged(BY_TICKER[1])],
            ["Price", *BY_TICKER[0]],
            ["Date"],
            *prices(*BY_TICKER),
        ],
        list("ABCD"),
        DAYS[0],
        {"field-chosen"},
        has_one_header=False,
    ),
    "yfinance, a ticker that failed": Case(
        [
            ["Price", *BY_FIELD[0], "Close"],
            ["Ticker", *BY_FIELD[1], "E"],
            ["Date"],
            *prices(*BY_FIELD),
        ],
        list("ABCD"),
        DAYS[0],
        {"field-chosen", "columns-left-out"},
        has_one_header=False,
    ),
    "yfinance, flattened": Case(
        [["Date", *map("_".join, zip(*BY_FIELD, strict=True))], *prices(*BY_FIELD)],
        list("ABCD"),
        DAYS[0],
        {"field-chosen"},
    ),
    "yr and mo": Case(
        [["yr", "mo", *"ABCD"], *([t.year, t.month, *row] for t, *row in down(MONTHS))],
        list("ABCD"),
        "1990-01",
    ),
    "Jahr and Quartal": Case(
        [
            [*"ABCD", "Jahr", "Quartal"],
            *([*row, t.year, f"Q{t.quarter}"] for t, *row in down(QUARTERS)),
        ],
        list("ABCD"),
        "1990Q1",
    ),
    "MO is a stock": Case(down(YEARS, ["year", "MO", "M", "Q", "D"]), ["MO", "M", "Q", "D"]),
}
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


FRED_MD = down(MONTHS.strftime("%m/01/%Y"), ["sasdate", *"ABCD"], ["Transform:", 5, 2, 1, 6])
FRED_QD = down(
    QUARTERS.strftime("%m/01/%Y"),
    ["sasdate", *"ABCD"],
    ["factors", 1, 0, 0, 1],
    ["transform", 5, 2, 1, 6],
)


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
