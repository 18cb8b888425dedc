"""The command loses nothing: not the input, not an earlier output, not the summary."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import factorbreaks as fb

QUICK = "--method least-squares --draws 0"
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs links and devices")


@pytest.fixture
def refuse(run, monkeypatch, tmp_path):
    """The message of a command that must stop before its analysis, and change no file."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(fb, "detect", pytest.fail, raising=False)
    Path("soft.csv").symlink_to("panel.csv")
    Path("hard.csv").hardlink_to("panel.csv")
    Path("here").symlink_to(".")
    Path("ahead.csv").symlink_to("new.csv")
    Path("loop.csv").symlink_to("loop.csv")
    Path("groups.csv").write_text("s0,a\n")

    def files():
        return {path.name: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()}

    def message(words):
        before = files()
        status, out, err = run(words)
        assert (status, out, files()) == (2, "", before)
        return err

    return message


@pytest.mark.parametrize("name", ["~/panel.csv", "soft.csv", "hard.csv", "here/panel.csv"])
def test_the_input_is_never_overwritten_by_any_name(refuse, name):
    assert "would overwrite the input" in refuse(f"panel.csv --csv {name}")
    assert "would overwrite the input" in refuse(f"{name} --latex panel.csv")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--csv new.csv --latex ~/new.csv", "would overwrite the output of --csv"),
        ("--csv new.csv --latex here/new.csv", "would overwrite the output of --csv"),
        ("--csv new.csv --latex ahead.csv", "would overwrite the output of --csv"),
        ("--groups groups.csv --csv ~/groups.csv", "would overwrite the file of groups"),
        ("--csv here", "is a folder"),
        ("--csv panel.csv/a.csv", "Cannot write"),
        ("--csv loop.csv", "Cannot write"),
        (f"--csv {'a' * 300}.csv", "Cannot write"),
    ],
    ids=range(8),
)
def test_an_output_that_cannot_be_written_is_refused_at_once(refuse, words, message):
    assert message in refuse(f"panel.csv {words}")


def test_a_read_only_file_is_refused_at_once(refuse, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to any file
    assert "read-only" in refuse("panel.csv --csv groups.csv")


def test_names_that_differ_in_case_are_one_file_only_where_the_disk_says_so(run):
    one_file = Path("PANEL.CSV").exists()
    assert run(f"panel.csv {QUICK} --csv PANEL.CSV")[0] == (2 if one_file else 0)
    assert run(f"panel.csv {QUICK} --csv out --latex OUT")[0] == (2 if one_file else 0)


def test_a_full_disk_costs_only_the_file_that_met_it(run, monkeypatch, tmp_path):
    faults = [OSError(errno.ENOSPC, "No space left on device")]

    def fsync(_):
        if faults:
            raise faults.pop()

    monkeypatch.setattr(os, "fsync", fsync)
    Path("a.csv").write_text("earlier")
    status, out, err = run(f"panel.csv {QUICK} --csv a.csv --latex a.tex")
    assert status == 2 and "Best date" in out and "Cannot write a.csv: No space left" in err
    assert Path("a.csv").read_text() == "earlier" and "tabular" in Path("a.tex").read_text()
    assert {path.name for path in tmp_path.iterdir()} == {"panel.csv", "a.csv", "a.tex"}


def test_an_earlier_output_keeps_its_link_and_its_permissions(run):
    Path("real.csv").touch(mode=0o600)
    Path("link.csv").symlink_to("real.csv")
    assert run(f"panel.csv {QUICK} --csv link.csv --latex {os.devnull}")[0] == 0
    assert Path("link.csv").is_symlink() and Path("real.csv").read_text().startswith("position")
    assert Path("real.csv").stat().st_mode & 0o777 == 0o600


def test_files_are_written_although_the_summarys_reader_has_left(run):
    reading, writing = os.pipe()
    os.close(reading)
    words = ["-m", "factorbreaks", "detect", "panel.csv", *QUICK.split(), "--csv", "a.csv"]
    done = subprocess.run([sys.executable, *words], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode == 0 and b"Traceback" not in done.stderr and Path("a.csv").exists()
