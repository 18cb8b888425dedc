"""One small panel, saved in many ways, must always be read as the same panel."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError, read_panel
from factorbreaks.readers.read import read_table

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["Österreich", "GDP growth", "T"]
VALUES = (np.random.default_rng(0).standard_normal((30, 3)) * [1, 3000, 0.1]).round(4)
MONTHS = pd.date_range("1982-07-01", periods=30, freq="MS", name="date")
FRAME = pd.DataFrame(VALUES, MONTHS, NAMES)
CLEAN = FRAME.to_csv(lineterminator="\n")
HEADER, *ROWS = CLEAN.splitlines()
LONG = FRAME.reset_index().melt("date", var_name="id")


def lines(*rows):
    return "\n".join(rows) + "\n"


def spelt(number, sep=";"):
    return FRAME.map(number).to_csv(sep=sep)


def dated(dates, name="date"):
    return FRAME.set_axis(pd.Index(dates, name=name)).to_csv()


def assert_clean(panel, first_label="1982-07-01"):
    np.testing.assert_allclose(panel.values, VALUES, rtol=1e-12)
    assert (panel.names, panel.labels[0]) == (tuple(NAMES), first_label)


EUROPEAN = str.maketrans(",.", ".,")
SAVED = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": FRAME.to_csv(sep="\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "UTF-8 with a stray byte": "Größe für\n".encode() + b"\xe9\n" + CLEAN.encode(),
    "decomposed accent": CLEAN.replace("Ö", "O\u0308"),
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "bars": FRAME.to_csv(sep="|"),
    "spaces": FRAME.to_csv(sep=" ").replace(" -", "    -"),
    "sep line": "sep=;\n" + FRAME.to_csv(sep=";"),
    "all quoted": FRAME.to_csv(quoting=1),
    "each line one cell": lines(*(f'"{row}"' for row in [HEADER, *ROWS])),
    "decimal comma": FRAME.to_csv(sep=";", decimal=","),
    "decimal comma in quotes": FRAME.to_csv(decimal=","),
    "thousands commas": spelt(lambda x: f"{x:,}", ","),
    "thousands points": spelt(lambda x: f"{x:,}".translate(EUROPEAN)),
    "thousands spaces": spelt(lambda x: f"{x:,}".replace(",", "\u202f").replace(".", ",")),
    "typographic minus": spelt(lambda x: str(x).replace("-", "−")),
    "accountants": spelt(lambda x: f"(${-x})" if x < 0 else f"${x}"),
    "per cent": spelt(lambda x: f"{100 * x:.2f}%"),
    "titles": lines("Growth, by country, 1982", "2024-01-05", "Rows,30", "", HEADER, *ROWS),
    "units": lines(HEADER, ",%,bn,index", *ROWS),
    "group headings": lines(",Europe,,Other", HEADER, *ROWS),
    "notes and total": lines(HEADER, *ROWS, "Total,1,2,3", "", "Source: OECD, 2024"),
    "empty rows and columns": lines("", *(f",{row},,\n,,," for row in [HEADER, *ROWS])),
    "comment, repeated header": lines(HEADER, *ROWS[:9], HEADER, ROWS[9], "# new, 1", *ROWS[10:]),
    "newest first": lines(HEADER, *ROWS[::-1]),
    "date last": FRAME.assign(when=MONTHS).to_csv(index=False),
    "row numbers": FRAME.reset_index().to_csv(),
    "R's short header": FRAME.to_csv(index_label=False),
    "a year beside the date": FRAME.assign(year=MONTHS.year, month=MONTHS.month).to_csv(),
    "series in rows": "Title\n\n" + FRAME.T.to_csv() + "Source: OECD\n",
    "series in rows, with units": FRAME.T.assign(unit="%")[["unit", *MONTHS]].to_csv(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it(read, form):
    assert_clean(read(SAVED[form]))


QUARTERS = pd.period_range("1982Q3", periods=30, freq="Q")
DAYS = pd.bdate_range("2001-01-02", periods=30)
DATES = [
    *((QUARTERS.strftime(f), "1982Q3") for f in ("%YQ%q", "%Y:Q%q", "%Y q%q", "Q%q-%Y", "%qQ%y")),
    *((QUARTERS.strftime(f), "1982Q3") for f in ("%Y:%q", "%Y:0%q", "%Y.%q", "%Y%q")),
    ([f"{q.year}:{['I', 'II', 'III', 'IV'][q.quarter - 1]}" for q in QUARTERS], "1982Q3"),
    (1982.5 + np.arange(30) / 4, "1982Q3"),
    *((MONTHS.strftime(f), "1982-07") for f in ("%Ym%m", "%YM%m", "%Y%m", "%Y-%m", "%m/%Y")),
    *((MONTHS.strftime(f), "1982-07") for f in ("%b-%y", "%B %Y", "%Y %b", "%Y:%m", "%Y年%m月")),
    (MONTHS.year + MONTHS.month / 100, "1982-07"),
    ((1982.5 + np.arange(30) / 12).round(3), "1982-07"),
    (MONTHS.strftime("%b %Y").str.replace("Mar", "März").str.replace("Aug", "août"), "1982-07"),
    *((MONTHS.strftime(f), "1982-07-01") for f in ("%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y")),
    *((DAYS.strftime(f), "2001-01-02") for f in ("%d.%m.%Y", "%d.%m.%y", "%m/%d/%Y", "%d/%m/%y")),
    *((DAYS.strftime(f), "2001-01-02") for f in ("%Y%m%d", "%Y/%m/%d", "%d%b%Y", "%a, %b %d, %Y")),
    (DAYS.tz_localize("America/New_York"), "2001-01-02"),
    ((DAYS - pd.Timestamp("1899-12-30")).days, "2001-01-02"),
    (pd.date_range("2001-01-02 09:30", periods=30, freq="h"), "2001-01-02 09:30:00"),
    ([f"2001-W{week:02}" for week in range(1, 31)], "2001-01-01"),
    (range(1950, 1980), "1950"),
    (range(1800, 1950, 5), "1800"),
    (range(30), "1"),
    (range(101, 131), "101"),
]


@pytest.mark.parametrize(("dates", "first"), DATES, ids=[str(dates[0]) for dates, _ in DATES])
@pytest.mark.parametrize("name", ["date", None])
def test_dates_in_any_spelling_newest_first(read, dates, first, name):
    header, *rows = dated(dates, name).splitlines()
    panel = read(lines(header, *rows[::-1]))
    assert_clean(panel, first)
    assert panel.warnings == ()


def test_year_and_quarter_in_two_columns(read):
    frame = FRAME.assign(Year=QUARTERS.year, Quarter=QUARTERS.quarter)
    assert_clean(read(frame.to_csv(index=False)), "1982Q3")


def test_files_without_dates_or_names(read):
    assert_clean(read(FRAME.to_csv(index=False)), "1")
    assert_clean(read(FRAME.T.to_csv(header=False), series_in_rows=True), "1")
    assert_clean(read(dated([f"wave {30 - row}" for row in range(30)])), "wave 30")
    for text in (pd.DataFrame(VALUES).to_csv(index=False), FRAME.to_csv(header=False, index=False)):
        np.testing.assert_array_equal(read(text).values, VALUES)


@pytest.mark.parametrize("stem", ["Decile 1", "Market 1", "Dec"])
def test_names_that_begin_like_months_are_not_dates(read, stem):
    names = [f"{stem}{number}" for number in (1, 2, 3)]
    assert read(FRAME.to_csv(index=False, header=names)).names == tuple(names)


def test_the_world_banks_layout(read):
    rows = [
        f"{name},GDP,{','.join(map(str, values))},"
        for name, values in zip(NAMES, VALUES.T, strict=True)
    ]
    header = f"Country Name,Indicator Name,{','.join(map(str, range(1990, 2020)))},"
    assert_clean(read(lines("Last Updated Date,2024-06-28,", "", header, *rows)), "1990")


def test_numbers_as_names(read):
    assert read(lines("date,10001,10002,10003", *ROWS)).names == ("10001", "10002", "10003")


def test_day_or_month_first_is_asked_for(read):
    text = FRAME[:9].set_axis([f"0{day}/02/2001" for day in range(1, 10)]).to_csv()
    with pytest.raises(InputError, match=r"01 February 2001 or 02 January 2001.*--date-order"):
        read(text)
    assert read(text, date_order="dmy").labels[-1] == "2001-02-09"
    assert read(text, date_order="mdy").labels[-1] == "2001-09-02"


@pytest.mark.parametrize(
    ("mark", "other", "word"), [(",", "point", "comma"), (".", "comma", "point")]
)
def test_decimals_or_thousands_are_asked_for(read, mark, other, word):
    text = lines("year;a", "2001;987", f"2002;1{mark}012", "2003;990")
    with pytest.raises(InputError, match=r"ambiguous.*--decimal"):
        read(text)
    assert read(text, decimal=word).values[1, 0] == 1.012
    assert read(text, decimal=other).values[1, 0] == 1012


def test_a_guessed_encoding_is_reported_and_can_be_set(read):
    content = CLEAN.replace("Österreich", "Łódź").encode("cp1250")
    assert "--encoding" in read(content).warnings[0]
    assert read(content, encoding="cp1250").names[0] == "Łódź"


def with_row(at, row):
    return lines(HEADER, *ROWS[:at], row, *ROWS[at + 1 :])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "No table"),
        ("<!DOCTYPE html><html>404</html>", "web page"),
        (bytes(range(256)) * 4, "known format"),
        (b"PK\x03\x04 cut short", "damaged"),
        (gzip.compress(CLEAN.encode())[:99], "damaged"),
        (with_row(0, "1982-O7-01,1,2,3"), "Row 2 .*'1982-O7-01'"),
        (with_row(5, "soon,1,2,3"), "Row 7 .*'soon'"),
        (with_row(5, ",1,2,3"), "Row 7 .*no date"),
        (with_row(29, "1984-12-O1,1,2,3"), "Row 31 "),
        (with_row(5, "1982-02-30,1,2,3"), "'1982-02-30' is not a date that exists"),
        (with_row(5, "1982Q4,1,2,3"), "mix"),
        (dated(MONTHS.strftime("%Y%m")).replace("198212", "198213"), "'198213'"),
        (with_row(5, "1982-12-01,1,2,345.6,3"), "Row 7 .*no name"),
        (lines("date,a", "2001,1,234,567.8", "2002,1,345,678.9"), "Row 2 .*no name"),
        (with_row(5, '1982-12-01,"1,5",2,3'), "mixes decimal marks"),
        (with_row(5, "1982-12-01,1,2.5 (p),3"), r"GDP growth \('2.5 \(p\)' at 1982-12-01"),
        (with_row(5, "1982-12-01,1,inf,3"), "Infinite.*GDP growth"),
        (with_row(5, "1982-12-01,1,#N/A,3"), "Missing.*GDP growth"),
        (with_row(5, "1982-12-01,,,"), "Missing values in 3 of 3"),
        (with_row(29, "1984-12-01,1"), "Missing values in 2 of 3"),
        (with_row(5, ROWS[4]), "repeated: 1982-11-01"),
        (lines("date,a,b,a", *ROWS), "Duplicate column names: a"),
        (LONG.to_csv(index=False), "--long"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_faulty_file_is_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_absent_file(tmp_path):
    with pytest.raises(InputError, match="Cannot open"):
        read_panel(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="Cannot open"):
        read_panel("~$absent.xlsx")


def test_long_tables(read, tmp_path):
    text = "Title\n" + LONG[::-1].assign(note="x").to_csv()
    assert_clean(read(text, long="ID, date, value", columns=NAMES))
    assert_clean(read_panel(LONG, long=("id", "date", "value")))
    assert_clean(read_panel(LONG.set_index(["id", "date"]), long="id,date,value"))
    LONG.to_stata(tmp_path / "a.dta", convert_dates={"date": "tm"}, version=118)
    assert_clean(read_panel(tmp_path / "a.dta", long="id,date,value"), "1982-07")
    with pytest.raises(InputError, match="three of: date, id, value"):
        read_panel(LONG, long="country,date,value")
    with pytest.raises(InputError, match="T has several rows for 1984-12-01"):
        read_panel(pd.concat([LONG, LONG[-1:]]), long="id,date,value")


def test_parquet_and_data_in_memory(tmp_path):
    FRAME.to_parquet(tmp_path / "a.parquet")
    assert_clean(read_panel(tmp_path / "a.parquet"))
    assert_clean(read_panel(FRAME.to_period("M")), "1982-07")
    assert_clean(read_panel(read_panel(FRAME)))
    np.testing.assert_array_equal(read_panel(VALUES).values, VALUES)


def test_a_workbook_with_a_cover_sheet(tmp_path):
    path = tmp_path / "a.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Edition", 2024]}).to_excel(book, sheet_name="Cover", index=False)
        FRAME.to_excel(book, sheet_name="Data", startrow=3, startcol=2)
        (2 * FRAME).to_excel(book, sheet_name="Twice")
    assert_clean(read_panel(path))
    assert read_panel(path).warnings == (
        "Sheet 'Data' was read. Choose another with --sheet: Twice.",
    )
    np.testing.assert_allclose(read_panel(path, sheet="Twice").values, 2 * VALUES)
    with pytest.raises(InputError, match="Cover, Data, Twice"):
        read_panel(path, sheet="data2")


def test_fred_codes_are_applied(read):
    levels = np.abs(VALUES) + 1
    rows = [
        f"{q.end_time:%m/1/%Y},{a},{b},{c}" for q, (a, b, c) in zip(QUARTERS, levels, strict=True)
    ]
    text = lines("sasdate,a,b,c", "factors,0,1,1", "transform,1,5,6", *rows, ",,,")
    logs = np.log(levels)
    expected = np.column_stack([levels[2:, 0], np.diff(logs[1:, 1]), np.diff(logs[:, 2], 2)])
    np.testing.assert_allclose(read(text).values, expected)
    assert read(text).labels[0] == "1983Q1"
    assert read(text, drop="c").n_obs == 29
    np.testing.assert_allclose(read(text, transform="none").values, levels)
    assert read(text, read_table).isna().sum().tolist() == [0, 1, 2]
    with pytest.raises(InputError, match="'c' has transformation code '9'"):
        read(text.replace("5,6\n", "5,9\n", 1))


def test_frenchs_zip_with_codes_for_missing_and_a_second_table(tmp_path):
    header = ",Lo 30,Hi 30"
    months = [f"{day:%Y%m},  {a:7},  {b:7}" for day, (a, _, b) in zip(MONTHS, VALUES, strict=True)]
    months[:2] = ["198207, -99.99, 1.00", "198208, 1.00, -999"]
    preamble = ["Made from the 202605 CRSP database.  It,", "has portfolios, by size", ""]
    text = lines(*preamble, header, *months, "", " Annual", header, "1983, 1, 2", "1984, 3, 4")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("Portfolios.CSV", text)
        archive.writestr("__MACOSX/._Portfolios.CSV", "")
    panel = read_panel(tmp_path / "a.zip", missing="trim")
    np.testing.assert_array_equal(panel.values, VALUES[2:, ::2])
    assert panel.names == ("Lo 30", "Hi 30") and "Only the first table" in panel.warnings[0]


def test_a_likely_code_for_missing_is_pointed_out(read):
    text = with_row(5, "1982-12-01,-999,2,3")
    assert "--na -999" in read(text).warnings[0]
    with pytest.raises(InputError, match="Missing"):
        read(text, na=[-999])


@pytest.mark.parametrize("by_ticker", [False, True])
def test_yfinance_headers(read, by_ticker):
    prices = pd.concat({"Close": FRAME, "Open": 2 * FRAME}, axis=1, names=["Price", "Ticker"])
    prices = prices.swaplevel(axis=1) if by_ticker else prices
    assert_clean(read(prices.to_csv()))
    assert_clean(read_panel(prices))
    np.testing.assert_allclose(read(prices.to_csv(), field="open").values, 2 * VALUES)


def test_other_headers_of_two_rows_are_joined(read):
    names = read(lines(",US,,UK", "date,gdp,cpi,gdp", *ROWS)).names
    assert names == ("US gdp", "US cpi", "UK gdp")


@pytest.mark.parametrize(
    ("name", "options", "shape", "first", "gaps"),
    [
        ("fred_md_2025-11.csv", {}, (803, 126), "1959-01", True),
        ("fred_qd_2022-12.csv", {}, (255, 246), "1959Q1", True),
        ("es09_1.xls", {"sheet": "Sheet2"}, (204, 79), "1959Q1", True),
        ("F-F_Momentum_Factor_daily_CSV.zip", {}, (26152, 1), "1926-11-03", False),
        ("as-found/yfinance.csv", {}, (717, 3), "2023-01-03", False),
        ("as-found/fredgraph.csv", {}, (514, 4), "1979-08-01", True),
        ("as-found/approval_panel.dta", {"long": "id,date,approval"}, (384, 8), "1990-01", False),
    ],
)
def test_real_files(shared, name, options, shape, first, gaps):
    table = read_table(shared / "data" / name, **options)
    assert (table.shape, table.index.astype(str)[0]) == (shape, first)
    assert table.isna().any(axis=None) == gaps
