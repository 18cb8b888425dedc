"""The command's flags. Those that are not given keep the defaults of the Python functions."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import Any

from factorbreaks import __version__
from factorbreaks.cli.reading_flags import DATA_FLAGS, FORMAT_FLAGS, flag
from factorbreaks.methods.registry import DEFAULT_METHOD, METHODS
from factorbreaks.readers import EXAMPLES

_WORDS = {"true": True, "false": False, "none": None}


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


_SWITCH = argparse.BooleanOptionalAction
_SETTINGS = {
    "n_factors": flag("the number of factors (default: estimated)", "N", type=int),
    "max_factors": flag("the most factors to consider", "N", type=int),
    "max_breaks": flag("the most breaks to look for", "N", type=int),
    "trim": flag("the shortest regime, as a fraction of the sample", "FRACTION", type=float),
    "min_spacing": flag("the fewest observations between breaks", "N", type=int),
    "level": flag("the significance level (default: 0.05)", "ALPHA", type=float),
    "draws": flag("bootstrap samples", "N", type=int),
    "pairs": flag("search idiosyncratic covariances, not variances alone", action=_SWITCH),
    "standardize": flag("scale each series to variance 1 (default: yes)", action=_SWITCH),
    "seed": flag("of the random numbers (default: 0)", "N", type=int),
    "threads": flag("default: all cores; results do not depend on it", "N", type=int),
}
_OUTPUTS = {
    "report": flag("write a self-contained web page", "OUT.html", type=Path),
    "plot": flag("write the diagnostic figure, as .pdf, .png or .svg", "OUT.pdf", type=Path),
    "paper_plot": flag("write a figure for a paper: factors and regimes", "OUT.pdf", type=Path),
    "csv": flag("write the table of breaks", "OUT.csv", type=Path),
    "latex": flag("write the table of breaks for a paper", "OUT.tex", type=Path),
}
METHOD_FLAGS, OUTPUT_FLAGS = (*_SETTINGS,), (*_OUTPUTS,)
FIGURE_FLAGS = ("plot", "paper_plot")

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
    output.add_argument(
        "--plot-series",
        **DATA_FLAGS["columns"] | {"help": "series for --paper-plot to draw, not the factors"},
    )
    output.add_argument("--json", action="store_true", help="print one JSON object, no summary")
    _add_group(parser, "choosing and preparing the data", DATA_FLAGS)
    _add_group(parser, "the file's format, where it cannot be worked out", FORMAT_FLAGS)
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
