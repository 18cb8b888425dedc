"""The command's flags. Those that are not given keep the defaults of the Python functions."""

import argparse
import csv
from contextlib import suppress
from pathlib import Path
from typing import Any

from factorbreaks import __version__
from factorbreaks.methods.registry import DEFAULT_METHOD, METHODS
from factorbreaks.readers import EXAMPLES

_WORDS = {"true": True, "false": False, "none": None}


def _names(text: str) -> list[str]:
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


def _value(text: str) -> Any:
    if "," in text:
        return tuple(_value(part.strip()) for part in text.strip("()[]").split(",") if part.strip())
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return _WORDS.get(text.lower(), text)


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name.strip().replace("-", "_"), _value(value.strip())


def _flag(help_text: str, metavar: str | None = None, **options: Any) -> dict[str, Any]:
    return {"help": help_text, "default": None, **options} | (
        {"metavar": metavar} if metavar else {}
    )


_SWITCH = argparse.BooleanOptionalAction
_DATA = {
    "columns": _flag("the series to keep", "A,B,...", type=_names, action="extend"),
    "drop": _flag("the series to leave out", "A,B,...", type=_names, action="extend"),
    "start": _flag("first date to keep: 1960, 1983Q4, 1983-12, 1983-12-31", "DATE"),
    "end": _flag("last date to keep", "DATE"),
    "transform": _flag(
        "for every series (default: FRED's codes, if the file has them)",
        choices=("log-returns", "returns", "diff", "log", "none"),
    ),
    "missing": _flag(
        "keep the complete series, keep the longest complete stretch, or fill gaps from a factor "
        "model (default: stop, and name the series)",
        choices=("drop-series", "trim", "em"),
    ),
}
_FORMAT = {
    "long": _flag(
        "the columns of a table with a row a series and date", "ID,DATE,VALUE", type=_names
    ),
    "series_in_rows": _flag("each row is a series", action="store_true"),
    "sheet": _flag("a workbook's sheet, or a file in a zip archive", "NAME"),
    "field": _flag("which of yfinance's fields (default: Adj Close, else Close)", "NAME"),
    "date_column": _flag("the column of dates (default: the first)", "NAME"),
    "date_order": _flag("how to read 01/02/03", choices=("dmy", "mdy", "ymd")),
    "decimal": _flag("the decimal mark: point or comma", "MARK"),
    "na": _flag("a further mark for a missing value, such as -999", "MARK", action="append"),
    "encoding": _flag("of a file that is not Unicode, such as cp1250", "NAME"),
}
_SETTINGS = {
    "n_factors": _flag("the number of factors (default: estimated)", "N", type=int),
    "max_factors": _flag("the most factors to consider", "N", type=int),
    "max_breaks": _flag("the most breaks to look for", "N", type=int),
    "trim": _flag("the shortest regime, as a fraction of the sample", "FRACTION", type=float),
    "min_spacing": _flag("the fewest observations between breaks", "N", type=int),
    "level": _flag("the significance level (default: 0.05)", "ALPHA", type=float),
    "draws": _flag("bootstrap samples", "N", type=int),
    "pairs": _flag("search idiosyncratic covariances, not variances alone", action=_SWITCH),
    "standardize": _flag("scale each series to variance 1 (default: yes)", action=_SWITCH),
    "seed": _flag("of the random numbers (default: 0)", "N", type=int),
    "threads": _flag("default: all cores; results do not depend on it", "N", type=int),
}
_OUTPUTS = {
    "report": _flag("write a self-contained web page", "OUT.html", type=Path),
    "plot": _flag("write the figure, as .pdf, .png or .svg", "OUT.pdf", type=Path),
    "csv": _flag("write the table of breaks", "OUT.csv", type=Path),
    "latex": _flag("write the table of breaks for a paper", "OUT.tex", type=Path),
}
READING_FLAGS, METHOD_FLAGS, OUTPUT_FLAGS = (*_DATA, *_FORMAT), (*_SETTINGS,), (*_OUTPUTS,)

_METHOD_LINES = "".join(f"\n  {name:16}{method.finds}" for name, method in METHODS.items())
_EPILOG = f"""methods:{_METHOD_LINES}
  {"all":16}every method that applies, on one time axis

examples:
  factorbreaks detect --example fred-md --report breaks.html
  factorbreaks detect fred_md.csv --missing em --end 2019 --method all
  factorbreaks detect prices.xlsx --transform log-returns --method wbs-cov
  factorbreaks detect panel.dta --long country,date,growth --json"""


def build_parser() -> argparse.ArgumentParser:
    """The parser of ``factorbreaks detect`` and ``factorbreaks describe``."""
    look: dict[str, Any] = {
        "epilog": _EPILOG,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # a later flag would make today's abbreviation ambiguous
    }
    parser = argparse.ArgumentParser(
        "factorbreaks", description="Structural breaks in large panels of time series.", **look
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    detect = commands.add_parser(
        "detect",
        help="find and date the breaks in a file",
        usage="%(prog)s (FILE | --example NAME) [--method NAME] [options]",
        description="Find and date the breaks in a panel. Bad input exits with status 2.",
        **look,
    )
    _add_detect_arguments(detect)
    describe = commands.add_parser("describe", help="explain a method and all its options")
    describe.add_argument("method", choices=METHODS)
    return parser


def _add_detect_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="CSV, TSV, Excel, Stata or Parquet"
    )
    parser.add_argument("--example", choices=EXAMPLES, help="real data from the data extra")
    parser.add_argument(
        "--method",
        choices=(*METHODS, "all"),
        default=DEFAULT_METHOD,
        metavar="NAME",
        help="see below (default: %(default)s)",
    )
    output = _add_group(parser, "output", _OUTPUTS)
    output.add_argument("--json", action="store_true", help="print one JSON object, no summary")
    _add_group(parser, "choosing and preparing the data", _DATA)
    _add_group(parser, "the file's format, where it cannot be worked out", _FORMAT)
    settings = _add_group(parser, "settings, for the methods that have them", _SETTINGS)
    settings.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="any other option that `factorbreaks describe METHOD` lists",
    )


def _add_group(parser: argparse.ArgumentParser, title: str, flags: dict[str, Any]) -> Any:
    group = parser.add_argument_group(title)
    for name, options in flags.items():
        group.add_argument("--" + name.replace("_", "-"), **options)
    return group
