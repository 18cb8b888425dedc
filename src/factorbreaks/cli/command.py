"""The ``factorbreaks`` command. NumPy and the rest load only after the arguments are read."""

import argparse
import inspect
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import factorbreaks
from factorbreaks._core.errors import InputError
from factorbreaks.cli.arguments import FIGURE_FLAGS, METHOD_FLAGS, OUTPUT_FLAGS, build_parser
from factorbreaks.cli.output_files import check_outputs, unwritable, write_whole
from factorbreaks.cli.reading_flags import READING_FLAGS
from factorbreaks.cli.terminal import line_width, log, show, terminal
from factorbreaks.methods.registry import method_named

if TYPE_CHECKING:
    from factorbreaks import Comparison, Panel, Result

_FIGURE_FORMATS = (".pdf", ".png", ".svg")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, or 2 for bad input or a failed output."""
    arguments = build_parser().parse_args(argv)
    with terminal():
        try:
            if arguments.command == "describe":
                show(_description(arguments.method))
            else:
                _analyse(arguments)
        except InputError as fault:
            log.error("factorbreaks: error: %s", fault)
            return 2
        except MemoryError:
            log.error("factorbreaks: error: Out of memory. Choose fewer series, dates or draws.")
            return 2
    return 0


def _description(method: str) -> str:
    function = method_named(method).function
    _, *options = inspect.signature(function).parameters.values()
    defaults = "".join(f"\n  {option.name}={option.default}" for option in options)
    return f"{inspect.getdoc(function)}\n\nDefaults\n--------{defaults}"


def _analyse(arguments: argparse.Namespace) -> None:
    options = _given(arguments, METHOD_FLAGS) | dict(arguments.set)
    outputs = _given(arguments, OUTPUT_FLAGS)
    _check_arguments(arguments, options, outputs)
    panel = _read(arguments)

    # The summary repeats the warnings, and a terminal need not show them twice.
    quiet = not arguments.json and sys.stdout.isatty() and sys.stderr.isatty()
    try:
        result = _run(panel, arguments.method, options)
    except InputError:
        _warn(panel.warnings)  # what reading did may be why the method refuses
        raise
    _warn(() if quiet else result.warnings)
    try:
        show(result.to_json() if arguments.json else result.summary(line_width()))
    finally:
        _write_all(result, outputs, arguments.plot_series)


def _check_arguments(
    arguments: argparse.Namespace, options: Mapping[str, Any], outputs: Mapping[str, Path]
) -> None:
    if (arguments.file is None) == (arguments.example is None):
        raise InputError("Give either a FILE or --example fred-md.")
    for name in options.keys() & {"panel", "method"}:
        raise InputError(f"--set is for a method's own options, and {name!r} is not one.")
    if arguments.plot_series and "paper_plot" not in outputs:
        raise InputError("--plot-series chooses what --paper-plot draws. Add --paper-plot OUT.pdf.")
    for name, path in outputs.items():
        if name in FIGURE_FLAGS and path.suffix.lower() not in _FIGURE_FORMATS:
            raise InputError(f"{_flag(name)} {path} must end in .pdf, .png or .svg.")
    inputs = {"the input": arguments.file, "the file of groups": options.get("groups")}
    check_outputs(
        {_flag(name): path for name, path in outputs.items()},
        {name: Path(path) for name, path in inputs.items() if isinstance(path, str | Path)},
    )


def _read(arguments: argparse.Namespace) -> "Panel":
    reading = _given(arguments, READING_FLAGS)
    if arguments.example:
        panel = factorbreaks.load_example(arguments.example, **reading)
    else:
        panel = factorbreaks.read_panel(arguments.file, **reading)
    if arguments.plot_series:
        from factorbreaks.report.plots.curves import chosen_curves

        chosen_curves(panel, arguments.plot_series)  # a wrong name must not wait for the analysis
    return panel


def _run(panel: "Panel", method: str, options: Mapping[str, Any]) -> "Result | Comparison":
    if method == "all":
        from factorbreaks.cli.warm_up import compiling_ahead

        with compiling_ahead(options.get("threads")):
            return factorbreaks.detect_all(panel, **options)
    return factorbreaks.detect(panel, method, **options)


def _write_all(
    result: "Result | Comparison", outputs: Mapping[str, Path], series: Sequence[str] | None
) -> None:
    """Write every output that can be written, and then name those that could not."""
    failures = []
    for name, path in outputs.items():
        try:
            write_whole(path, _content(result, name, path, series))
        except BrokenPipeError:
            continue
        except OSError as fault:
            failures.append(str(unwritable(_flag(name), path, fault.strerror)))
        else:
            log.info("Wrote %s", path)
    if failures:
        raise InputError("\n".join(failures))


def _content(
    result: "Result | Comparison", name: str, path: Path, series: Sequence[str] | None
) -> bytes:
    if name not in FIGURE_FLAGS:
        text = {"report": result.to_html, "csv": result.to_csv, "latex": result.to_latex}[name]
        return text().encode("utf-8", errors="replace")
    import matplotlib

    from factorbreaks.report.plots.style import figure_bytes

    matplotlib.use("agg")
    figure = result.plot() if name == "plot" else result.plot_paper(series)
    return figure_bytes(figure, path.suffix[1:].lower())


def _given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(arguments, name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        log.warning("warning: %s", warning)
