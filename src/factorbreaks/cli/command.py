"""The ``factorbreaks`` command. NumPy and the rest load only after the arguments are read."""

import argparse
import inspect
import io
import logging
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import factorbreaks
from factorbreaks._core.errors import InputError
from factorbreaks.cli.arguments import METHOD_FLAGS, OUTPUT_FLAGS, build_parser
from factorbreaks.cli.reading_flags import READING_FLAGS
from factorbreaks.methods.registry import method_named

if TYPE_CHECKING:
    from factorbreaks import Comparison, Result

_FIGURE_FORMATS = ("pdf", "png", "svg")
_log = logging.getLogger("factorbreaks")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, or 2 for bad input."""
    arguments = build_parser().parse_args(argv)
    with _terminal():
        try:
            if arguments.command == "describe":
                print(_description(arguments.method))
            else:
                _detect(arguments)
            sys.stdout.flush()
        except InputError as fault:
            _log.error("factorbreaks: error: %s", fault)
            return 2
        except MemoryError:
            _log.error("factorbreaks: error: Out of memory. Choose fewer series or dates.")
            return 2
        except BrokenPipeError:  # as under `| head`; Python would complain again when it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


class _Printable(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return "".join(c if c.isprintable() or c == "\n" else " " for c in record.getMessage())


@contextmanager
def _terminal() -> Iterator[None]:
    """Send messages to standard error, and let Ctrl-C end the process even in compiled code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    handler, level = logging.StreamHandler(), _log.level
    handler.setFormatter(_Printable())
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    interrupt = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, interrupt)
        _log.removeHandler(handler)
        _log.setLevel(level)


def _description(method: str) -> str:
    function = method_named(method).function
    _, *options = inspect.signature(function).parameters.values()
    defaults = "".join(f"\n  {option.name}={option.default}" for option in options)
    return f"{inspect.getdoc(function)}\n\nDefaults\n--------{defaults}"


def _detect(arguments: argparse.Namespace) -> None:
    if (arguments.file is None) == (arguments.example is None):
        raise InputError("Give either a FILE or --example fred-md.")
    outputs = _given(arguments, OUTPUT_FLAGS)
    _check_outputs(outputs, arguments.file)
    options = _given(arguments, METHOD_FLAGS) | dict(arguments.set)
    reading = _given(arguments, READING_FLAGS)
    for name in options.keys() & {"panel", "method"}:
        raise InputError(f"--set is for a method's own options, and {name!r} is not one.")
    if arguments.example:
        panel = factorbreaks.load_example(arguments.example, **reading)
    else:
        panel = factorbreaks.read_panel(arguments.file, **reading)

    # The summary repeats the warnings, and a terminal need not show them twice.
    quiet = not arguments.json and sys.stdout.isatty() and sys.stderr.isatty()
    _warn(() if quiet else panel.warnings)
    result: Result | Comparison
    if arguments.method == "all":
        result = factorbreaks.detect_all(panel, **options)
    else:
        result = factorbreaks.detect(panel, arguments.method, **options)
    _warn(() if quiet else [each for each in result.warnings if each not in panel.warnings])
    for flag, path in outputs.items():
        _write(result, flag, path)
    print(result.to_json() if arguments.json else result.summary())


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    values = {name: getattr(arguments, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        _log.warning("warning: %s", warning)


def _check_outputs(outputs: dict[str, Path], source: Path | None) -> None:
    """Find before the analysis, not after it, that a file cannot be written."""
    taken = {source.resolve()} if source else set()
    for flag, path in outputs.items():
        if path.resolve() in taken:
            raise InputError(
                f"--{flag} {path} would overwrite the input or another output. Rename it."
            )
        taken.add(path.resolve())
        if path.is_dir():
            raise InputError(f"--{flag} {path} is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise InputError(f"--{flag} {path}: there is no folder {path.parent}. Create it first.")
        if flag == "plot" and path.suffix[1:].lower() not in _FIGURE_FORMATS:
            raise InputError(f"--plot {path} must end in .pdf, .png or .svg.")


def _write(result: "Result | Comparison", flag: str, path: Path) -> None:
    try:
        if flag == "plot":
            import matplotlib

            from factorbreaks.report.plots import save_figure

            matplotlib.use("agg")
            save_figure(result.plot(), path, path.suffix[1:].lower())
        else:
            text = {"report": result.to_html, "csv": result.to_csv, "latex": result.to_latex}[flag]
            path.write_text(text(), encoding="utf-8")
    except OSError as fault:
        raise InputError(
            f"Cannot write {path}: {fault.strerror}. Choose another --{flag}."
        ) from None
    _log.info("Wrote %s", path)
