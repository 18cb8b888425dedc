"""The limits on a file, lowered here so that small files pass them."""

import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError, read_panel
from factorbreaks.readers import limits, packing
from tests.readers.saving import FRAMES, PACKINGS, SHEETS, as_text

VALUES = np.random.default_rng(3).uniform(1, 9, (100, 3)).round(2)
ROWS = [["year", "a", "b", "c"], *([1900 + t, *row] for t, row in enumerate(VALUES))]
TEXT = as_text(ROWS).encode()


def test_a_files_size(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", len(TEXT))
    assert read(TEXT).n_obs == 100
    with pytest.raises(InputError, match=r"has more than the limit of .* MB.*pandas"):
        read(TEXT + b"\n")


PACKED = {
    **{name: lambda pack=pack: pack(TEXT * 50) for name, pack in PACKINGS.items()},
    "nested": lambda: PACKINGS["zip"](PACKINGS["xz"](TEXT * 50)),
    "xlsx": lambda: SHEETS["xlsx"](ROWS * 5),
    "parquet": lambda: pd.DataFrame({"a": [f"{t}{'x' * 999}" for t in range(99)]}).to_parquet(),
}


@pytest.mark.parametrize("form", PACKED)
def test_a_files_size_unpacked(read, monkeypatch, form):
    monkeypatch.setattr(limits, "MOST_BYTES", 50_000)
    with pytest.raises(InputError, match=r"unpacks to more than the limit of 0\.05 MB"):
        read(PACKED[form]())


def test_layers_of_packing(read):
    content = TEXT
    for _ in range(limits.MOST_LAYERS):
        content = PACKINGS["gzip"](content)
    assert read(content).n_obs == 100
    with pytest.raises(InputError, match="times over"):
        read(PACKINGS["gzip"](content))


FORMATS = {**SHEETS, **FRAMES, "spaces": lambda rows: as_text(rows, " ", "\r")}


@pytest.mark.parametrize("form", FORMATS)
def test_a_files_cells(read, monkeypatch, form):
    content = FORMATS[form](ROWS)
    monkeypatch.setattr(limits, "MOST_CELLS", 510)
    assert read(content).n_obs == 100
    monkeypatch.setattr(limits, "MOST_CELLS", 390)
    with pytest.raises(InputError, match="more than the limit of 390 cells"):
        read(content)


def test_one_wide_line_counts_for_all(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 5000)
    with pytest.raises(InputError, match="5,000 cells, counting empty ones"):
        read(TEXT + b"," * 100 + b"note\n")


def test_a_dataframe_is_the_way_round(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 10)
    assert read_panel(pd.DataFrame(ROWS[1:], columns=ROWS[0])).n_obs == 100


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_long_table_that_pivots_to_a_huge_one(read, form):
    days = pd.date_range("1970-01-01", periods=7200).astype(str)
    rows = [["id", "date", "y"], *([f"s{at}", day, 0.5] for at, day in enumerate(days))]
    with pytest.raises(InputError, match=r"7,200 dates by 7,200 series.*--long"):
        read(FORMATS[form](rows), long="id,date,y")


def test_running_out_of_memory_names_the_file_as_the_cause(read, monkeypatch):
    def exhaust(path):
        raise MemoryError

    monkeypatch.setattr(packing, "_content", exhaust)
    with pytest.raises(InputError, match="not enough memory to read the file"):
        read(TEXT)
