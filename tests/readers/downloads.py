"""The layouts of providers' downloads, with made-up numbers."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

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
FRED_MD = down(MONTHS.strftime("%m/01/%Y"), ["sasdate", *"ABCD"], ["Transform:", 5, 2, 1, 6])
FRED_QD = down(
    QUARTERS.strftime("%m/01/%Y"),
    ["sasdate", *"ABCD"],
    ["factors", 1, 0, 0, 1],
    ["transform", 5, 2, 1, 6],
)
