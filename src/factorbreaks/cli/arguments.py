"""The command's flags. Those that are not given keep the defaults of the Python functions."""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from factorbreaks._core.version import VERSION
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
_LIST = {name: DATA_FLAGS["columns"][name] for name in ("type", "action")}
_SETTINGS = {
    "dates": flag(
        "test these dates, each the last before a break, and seek none", "DATE,...", **_LIST
    ),
    "groups": flag("a file with two columns: each series, and its group", "FILE", type=Path),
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
# Named here because --help must not load the function, which needs NumPy.
DIAGNOSE_FLAGS = (
    "dates",
    "groups",
    "level",
    "n_factors",
    "max_factors",
    "min_spacing",
    "seed",
    "threads",
)

_METHOD_LINES = "".join(f"\n  {name:16}{method.finds}" for name, method in METHODS.items())
_METHOD_HELP = f"""methods:{_METHOD_LINES}
  {"all":16}every method that applies, on one time axis

"""
_DIAGNOSE_EXAMPLES = """
  factorbreaks diagnose --example fred-md --report report.html
  factorbreaks diagnose fred_qd.csv --missing drop-series --dates 1984Q1 --groups groups.csv
  factorbreaks diagnose prices.xlsx --transform log-returns --paper-plot figure.pdf"""
_DETECT_EXAMPLES = """
  factorbreaks detect --example fred-md --report breaks.html
  factorbreaks detect fred_md.csv --missing em --end 2019 --method all
  factorbreaks detect prices.xlsx --transform log-returns --method wbs-cov
  factorbreaks detect panel.dta --long country,date,growth --json"""


def build_parser() -> argparse.ArgumentParser:
    """The parser of the commands ``diagnose``, ``detect`` and ``describe``."""
    look: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # a later flag would make today's abbreviation ambiguous
    }
    parser = argparse.ArgumentParser(
        "factorbreaks",
        description="Structural breaks in large panels of time series.",
        epilog=f"{_METHOD_HELP}examples:{_DIAGNOSE_EXAMPLES}{_DETECT_EXAMPLES}",
        **look,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)

    diagnose = commands.add_parser(
        "diagnose",
        help="say when a panel changed, what, by how much and in which series",
        usage="%(prog)s (FILE | --example NAME) [--dates DATE,...] [--groups FILE] [options]",
        description="Say when a panel changed, what changed, by how much and in which series.\n"
        "Bad input exits with status 2.",
        epilog=f"examples:{_DIAGNOSE_EXAMPLES}",
        **look,
    )
    diagnose.set_defaults(method="diagnose")
    _add_analysis_arguments(diagnose, "settings", DIAGNOSE_FLAGS)

    detect = commands.add_parser(
        "detect",
        help="find and date the breaks in a file, by any method",
        usage="%(prog)s (FILE | --example NAME) [--method NAME] [options]",
        description="Find and date the breaks in a panel. Bad input exits with status 2.",
        epilog=f"{_METHOD_HELP}examples:{_DETECT_EXAMPLES}",
        **look,
    )
    detect.add_argument(
        "--method",
        choices=(*METHODS, "all"),
        default=DEFAULT_METHOD,
        metavar="NAME",
        help="see below (default: %(default)s)",
    )
    _add_analysis_arguments(detect, "settings, for the methods that have them", METHOD_FLAGS)

    describe = commands.add_parser("describe", help="explain a method and all its options")
    describe.add_argument("method", choices=METHODS)
    return parser


def _add_analysis_arguments(
    parser: argparse.ArgumentParser, settings_title: str, setting_names: Sequence[str]
) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="CSV, TSV, Excel, Stata or Parquet"
    )
    parser.add_argument("--example", choices=EXAMPLES, help="real data from the data extra")
    output = _add_group(parser, "output", _OUTPUTS)
    output.add_argument(
        "--plot-series", **flag("series for --paper-plot to draw", "A,B,...", **_LIST)
    )
    output.add_argument("--json", action="store_true", help="print one JSON object, no summary")
    _add_group(parser, "choosing and preparing the data", DATA_FLAGS)
    _add_group(parser, "the file's format, where it cannot be worked out", FORMAT_FLAGS)
    settings = _add_group(parser, settings_title, {name: _SETTINGS[name] for name in setting_names})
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
