"""Stored files that are cut short, altered or of a later format are refused by name."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError
from factorbreaks.montecarlo import outcomes
from factorbreaks.montecarlo.outcomes import outcome_table, read_outcomes, write_outcomes
from pipeline.applications import Analysis, read_analysis, write_analysis
from pipeline.store import cache
from pipeline.store.records import read_record, write_record
from tests.checkout import ROOT, Checkout

TABLE = outcome_table([{"cell": "{}", "replication": n, "value": n / 7} for n in range(20)])
ANALYSIS = Analysis({"frame": pd.DataFrame({"x": [1.5]}), "plain": 1})
FORMATS = {
    "a.parquet": (lambda path: write_outcomes(path, TABLE, {}), lambda p: read_outcomes([p])),
    "a.zip": (lambda path: write_analysis(path, ANALYSIS, {}), read_analysis),
}


def damaged(content, count):
    rng = np.random.default_rng(0)
    yield from (content[:length] for length in (0, 3, len(content) // 2, len(content) - 1))
    for bit in rng.choice(8 * len(content), count, replace=False):
        flipped = bytearray(content)
        flipped[bit // 8] ^= 1 << bit % 8
        yield flipped


@pytest.mark.parametrize("name", FORMATS)
def test_every_flipped_bit_and_every_cut_is_noticed(tmp_path, name):
    write, read = FORMATS[name]
    write(path := tmp_path / name)
    read(path)
    for content in damaged(path.read_bytes(), 600):
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"{name} .*to recompute it"):
            read(path)


@pytest.fixture
def released(tmp_path):
    """An archive file without a checksum of its own, and its record."""
    write_outcomes(path := tmp_path / "study.parquet", TABLE, {})
    Checkout.write_as_released(path, {"format_version": 1, "options": {"draws": "200"}})
    write_record(path, read_record(path))
    return path


def test_the_record_guards_a_file_that_has_no_checksum_of_its_own(released):
    assert read_record(released).identity["options"] == {"draws": 200}
    for content in damaged(released.read_bytes(), 100):
        released.write_bytes(content)
        with pytest.raises(InputError, match=r"study\.parquet is damaged.*git checkout"):
            read_record(released)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"replications": "20"}, "'replications' is absent or of the wrong type.*git checkout"),
        ({"cells": {"{}": "1"}}, "'cells' is absent or of the wrong type"),
        ({"computed_at": None}, "'computed_at' is absent or of the wrong type"),
        ({"format_version": 2}, "has record format 2"),
        (None, "not a JSON object"),
    ],
)
def test_a_faulty_record_is_named(released, change, cause):
    path = released.with_suffix(".json")
    path.write_text(json.dumps(change and json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=rf"study\.json .*{cause}"):
        read_record(released)


def test_a_kill_between_an_archive_file_and_its_record_loses_nothing(released):
    newer = replace(read_record(released), replications=40)
    write_outcomes(released, TABLE, {"record": vars(newer)})
    assert read_record(released).replications == 40


@pytest.mark.parametrize(
    ("about", "cause"),
    [
        ({"format_version": 2}, "has outcome format 2.*Upgrade"),
        ({"format_version": 1, "cpu_seconds": "many"}, "'cpu_seconds' is of the wrong type"),
        ([1], "is damaged"),
    ],
)
def test_faulty_metadata_of_outcomes_is_named(released, about, cause):
    Checkout.write_as_released(released, about)
    with pytest.raises(InputError, match=rf"study\.parquet.*{cause}"):
        read_outcomes([released])


@pytest.mark.parametrize(
    ("change", "cause"), [({"format_version": 2}, "later release"), ({"data": 3}, "'data' is of")]
)
def test_faulty_metadata_of_an_analysis_is_named(tmp_path, change, cause):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        about = vars(Analysis()) | {"format_version": 1} | change
        archive.writestr("about.json", json.dumps(about))
    with pytest.raises(InputError, match=rf"a\.zip .*{cause}"):
        read_analysis(path)


def test_the_cache_drops_what_it_cannot_use_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := Path("results/quick/outcomes/toy")).mkdir(parents=True)
    sound, later, typed = (folder / f"a.b.{16 * digit}.parquet" for digit in "012")
    (released := folder / f"a.b.{12 * '0'}.parquet").write_bytes(b"no checksum")
    (folder / f"a.{16 * '0'}.zip").touch()
    write_outcomes(sound, TABLE, {})
    write_outcomes(typed, TABLE, {"commits": 1})
    with monkeypatch.context() as patch:
        patch.setattr(outcomes, "FORMAT_VERSION", 2)
        write_outcomes(later, TABLE, {})
    cache.take_over()
    assert set(folder.iterdir()) == {sound, released}


def test_every_file_of_the_archive_has_a_record_with_its_checksum():
    paths = list(ROOT.glob("archive/*/*.parquet"))
    assert paths
    for path in paths:
        assert (
            json.loads(path.with_suffix(".json").read_text())["sha256"] == read_record(path).sha256
        )
