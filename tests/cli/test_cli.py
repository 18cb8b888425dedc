import csv
import json
import signal
import subprocess
import sys

import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks.cli import arguments as cli_arguments
from factorbreaks.cli import main, reading_flags
from factorbreaks.methods.registry import DEFAULT_METHOD, METHODS
from factorbreaks.panel import missing
from factorbreaks.readers import dates, prepare


def test_the_summary_dates_the_break(run):
    status, out, _ = run("panel.csv --method factor-moments")
    assert status == 0 and "1 break in the common component: 1994Q4." in out


def test_the_default_method_is_at_most_three_observations_late(run):
    status, out, _ = run("panel.csv --json")
    stored = json.loads(out)
    (position,) = (row["position"] for row in stored["breaks"] if row["component"] == "common")
    assert (status, stored["method"]) == (0, DEFAULT_METHOD) and 60 <= position <= 63


def test_json_is_alone_on_standard_output_and_every_file_is_written(run, tmp_path):
    outputs = "--report a.html --plot a.pdf --csv a.csv --latex a.tex"
    outputs += " --paper-plot a.svg --plot-series s2,s3"
    settings = "--draws 199 --no-standardize --set max-breaks=2 --set bandwidth=none"
    settings += " --method factor-moments"
    status, out, err = run(f"panel.csv --json --drop s0,s1 {outputs} {settings}")
    stored = json.loads(out)
    assert (status, stored["format_version"], stored["n_series"]) == (0, 1, 10)
    assert {"draws": 199, "standardize": False, "max_breaks": 2}.items() <= stored[
        "settings"
    ].items()
    assert fb.Result.from_json(out).breaks["label"].tolist() == ["1994Q4"]
    assert "Wrote a.html" in err and (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert "<!-- s3 -->" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert (row["position"], row["label"]) == ("60", "1994Q4")
    assert "1994Q4 & 60 & common" in (tmp_path / "a.tex").read_text()


def test_diagnose_has_its_own_command_with_dates_and_groups(run, tmp_path):
    (tmp_path / "groups.csv").write_text("".join(f"s{i},g{i % 2}\n" for i in range(12)))
    status, out, _ = run("panel.csv --dates 1994Q4 --groups groups.csv --json", "diagnose")
    result = fb.Result.from_json(out)
    assert (status, result.method, result.settings["dates"]) == (0, "diagnose", ("1994Q4",))
    assert set(result.tables["groups"]["group"]) == {"g0", "g1"}
    status, out, _ = run("panel.csv --report a.html --latex a.tex", "diagnose")
    assert status == 0 and out.startswith("One break was found, after 199")
    assert "One break was found" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_warnings_go_to_standard_error_once(run, tmp_path):
    pd.read_csv("panel.csv", index_col=0).cumsum().to_csv("levels.csv")
    _, out, err = run("levels.csv --json")
    assert err.count("look like levels") == 1
    assert "look like levels" in json.loads(out)["warnings"][0]


def test_all_methods_line_up_and_one_that_refuses_is_named(run, tmp_path):
    status, out, err = run(
        "panel.csv --method all --draws 99 --set intervals=-1 --json --report a.html"
    )
    stored = json.loads(out)
    assert status == 0 and set(stored["results"]) == set(METHODS) - {"wbs-cov"}
    assert "intervals must be" in stored["skipped"]["wbs-cov"] and "wbs-cov was not run" in err
    positions = [found["position"] for found in stored["breaks"]]
    assert positions == sorted(positions) and 60 in positions
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert all(METHODS[method].doi in page for method in stored["results"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "either a FILE or --example"),
        ("absent.csv", "Cannot open absent.csv"),
        ("panel.csv --set colour=red", "has no option 'colour'"),
        ("panel.csv --set method=x", "'method' is not one"),
        ("panel.csv --method all --set colour=red", "No method has an option"),
        ("panel.csv --method all --end 1980", "No method applies"),
        ("panel.csv --level 5", "level must be"),
        ("panel.csv --n-factors 99", "n_factors"),
        ("panel.csv --end 1981", "observations"),
        ("panel.csv --long a,b", "three different names"),
        ("panel.csv --csv panel.csv", "would overwrite the input"),
        ("panel.csv --report absent/a.html", "absent. Create it first"),
        ("panel.csv --plot-series s1", "Add --paper-plot"),
        ("panel.csv --paper-plot a.pdf --plot-series S1", "Did you mean 's1'"),
        ("panel.csv --plot a.doc", "must end in"),
        ("--example fred-md --sheet 1", "--sheet describes a file"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, words, message):
    status, out, err = run(words)
    assert (status, out) == (2, "") and message in err


def test_the_flags_agree_with_the_functions():
    taken = {option for method in METHODS.values() for option in method.options}
    assert set(cli_arguments.METHOD_FLAGS) <= taken
    shared = set(METHODS["diagnose"].options) & set(cli_arguments.METHOD_FLAGS)
    assert set(cli_arguments.DIAGNOSE_FLAGS) == shared
    assert set(reading_flags.READING_FLAGS) == set(fb.read_panel.__kwdefaults__)
    flags = reading_flags.DATA_FLAGS | reading_flags.FORMAT_FLAGS
    assert flags["transform"]["choices"] == prepare.TRANSFORMS
    assert flags["missing"]["choices"] == tuple(missing.POLICIES)
    assert flags["date_order"]["choices"] == dates.DATE_ORDERS


def test_describe_lists_a_methods_options(capsys):
    assert main(["describe", "wbs-cov"]) == 0
    assert "intervals=400" in capsys.readouterr().out


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "factorbreaks", "detect", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--missing" in done.stdout and "numpy" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_run_without_a_traceback(run):
    words = ["-m", "factorbreaks", "detect", "panel.csv", "--method", "all", "--draws", "100000"]
    with subprocess.Popen([sys.executable, *words], stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().startswith("[1/")
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == -signal.SIGINT
