"""Random files, each with what must hold of it: ``python -m tests.readers.fuzzing SECONDS [SEED]``.

A check takes a seed and a path to write to, and raises if the readers fall short.
"""

import random
import re
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from factorbreaks import InputError, read_panel
from factorbreaks._core.notices import Notice
from factorbreaks.readers import read
from factorbreaks.readers.fast import HEAD_LINES
from tests.readers.downloads import CASES, FRED_QD
from tests.readers.saving import FRAMES, PACKINGS, SHEETS, TEXTS, as_text, as_zip

NAMES = ["Åland", "Korea, Rep.", "GDP growth", "x", "id", "Area 19", "MO", "ΔY", "index", "b2"]
SPELLINGS = {
    "Y": ["%Y", "%Y [YR%Y]", "FY%Y"],
    "Q": ["%YQ%q", "%Y-Q%q", "%Y Q%q", "Q%q %Y"],
    "M": ["%Y-%m", "%YM%m", "%Y %b", "%b-%y", "%Y%m", "%m/%Y"],
    "D": ["%Y-%m-%d", "%d.%m.%Y", "%m.%d.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d%b%Y", "%Y%m%d"],
}
ODD_CELLS = [
    *["", " ", "NA", ":", "..", "nan", "NAN", "nan(1)", "inf", "-Infinity", "1e999", "1e-999"],
    *["#N/A", "$$ER: E100,NO DATA", "1.8 b", "1,5", "1.234", "1,234", "(5)", "5%", "+1", "1_0"],
    *[" 2.5 ", "0x1p3", "1d2", "٣", "²", "−1", "-999", "C", '"', '"1.5"', "a\nb", "\u200b1", "\0"],
    *["1990", "1990-91", "1990Q5", "0000-00-00", "9999-12-31", "31.02.2001", "2001-W54", "9" * 30],
    *["2001-01-01 25:61", "Total", "date", "year", "month", "Transform:", "sasdate", "Close"],
    *["Ticker", "PERMNO", "CDID", "TIME_PERIOD", "OBS_VALUE", "geo\\time", "Subject Descriptor"],
    *["Estimates Start After", "Unnamed: 0", "X1990", "# note", "sep=;", "\x85", "0", "1", "2"],
]
OPTIONS = {
    "long": ["id,date,value", "series,date,value", "date,series,value", "series,date,x,value"],
    "series_in_rows": [True],
    "date_column": ["date", "x", "1990"],
    "date_order": ["dmy", "mdy", "ymd"],
    "decimal": ["point", "comma"],
    "field": ["Close"],
    "frequency": ["year", "quarter", "month", "day"],
    "na": [["-999"], ["C", 0]],
    "sheet": ["Sheet", "panel.csv"],
    "encoding": ["cp1250", "utf-16", "ascii"],
    "missing": ["drop-series", "trim"],
    "transform": ["diff", "none"],
    "drop": [["x"], ["date"]],
}


class Sample:
    """A table in which no two values are the same, so that each shows where it belongs."""

    def __init__(self, rng, n_obs, layouts=("wide", "across", "long")):
        freq = rng.choice(list(SPELLINGS))
        start = pd.Period(f"{rng.randint(1960, 2000)}-{rng.randint(1, 12)}-01", freq)
        self.dates = pd.period_range(start, periods=n_obs)
        self.names = rng.sample(NAMES, rng.randint(2, 5))
        numbers = rng.sample(range(-9000, 9000), n_obs * len(self.names))
        self.values = np.array([float(f"{n / 100:.2f}01") for n in numbers]).reshape(n_obs, -1)
        self.layout = rng.choice(layouts)
        dates = list(self.dates.strftime(rng.choice(SPELLINGS[freq])))
        order = range(n_obs)[:: rng.choice([1, 1, -1])]
        self.rows = [["date", *self.names], *([dates[t], *map(str, self.values[t])] for t in order)]
        self.options = {}
        if self.layout == "across":
            self.rows = [list(row) for row in zip(*self.rows, strict=True)]
            self.rows[0][0] = "series"
        elif self.layout == "long":
            self.options = {"long": "series,date,value"}
            self.rows = [["series", "date", "value"]] + [
                [name, row[0], row[at]]
                for at, name in enumerate(self.names, 1)
                for row in self.rows[1:]
            ]

    def dress(self, rng):
        """Add what changes no value: titles, notes, and empty rows and columns."""
        rows = self.rows
        if rng.random() < 0.3:
            rows.insert(rng.randrange(1, len(rows)), [""] * rng.randint(0, len(rows[0])))
        if rng.random() < 0.3:
            rows[:0] = [["Growth by country"], []][: rng.randint(1, 2)]
        if rng.random() < 0.3:
            rows += [[], ["Source: national accounts, 2024"]]
        if rng.random() < 0.2:
            self.rows = [["", *row, ""] for row in rows]

    def harm(self, rng):
        """Do what happens to files, such that it can still be told where each value belongs."""
        rows = self.rows
        at = rng.randrange(1, len(rows))
        column = rng.randrange(len(rows[0]))
        harm = rng.randrange(8)
        if harm == 0:
            rows[at][column] = rng.choice(["", "NA", ":", "n.a.", "x", "$$ER: E100"])
        elif harm == 1:
            rows[at][column] += " p"
        elif harm == 2:  # a series with no values
            for row in {"wide": rows[1:], "across": [rows[at]], "long": rows[1:][:9]}[self.layout]:
                cells = {"wide": slice(-1, None), "across": slice(1, None), "long": slice(2, 3)}
                row[cells[self.layout]] = [""] * len(row[cells[self.layout]])
        elif harm == 3:  # a separator that is not in quotes
            rows[at].insert(1, "Rep.")
        elif harm == 4:
            rows.insert(at, list(rows[0]))
        elif harm == 5:
            rows[0][column] = rng.choice(["", "n/a"] if self.layout == "across" else ["", "date"])
        elif harm == 6:
            rows.append(list(rows[at]))
        else:
            del rows[at][rng.randrange(1, len(rows[at])) :]


def _read(path, options):
    """The frame and the notes, before any check on the values; any other warning is an error."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        reading = read._read(path, **options)[1]
    assert all(isinstance(note, Notice) and note.code != "other" for note in reading.notes)
    return reading.frame, reading.notes


def _save(rng, rows, path, formats):
    content = formats[rng.choice(list(formats))](rows)
    path.write_bytes(
        PACKINGS[rng.choice(list(PACKINGS))](content) if rng.random() < 0.1 else content
    )


def sound_files_are_read(seed, path):
    rng = random.Random(seed)
    sample = Sample(rng, rng.randint(14, 28))
    if rng.random() < 0.2:
        _save(rng, sample.rows, path, {name: FRAMES[name] for name in ("parquet", "pandas' index")})
    else:
        sample.dress(rng)
        _save(rng, sample.rows, path, SHEETS if rng.random() < 0.3 else TEXTS)
    frame, _ = _read(path, sample.options)
    assert list(frame.columns) == sample.names
    assert list(frame.index.astype(str)) == list(sample.dates.astype(str))
    np.testing.assert_array_equal(frame.to_numpy(), sample.values)


def nothing_is_moved_or_lost(seed, path):
    """In a harmed file, whatever the options: no value changes date, and no series goes unnamed."""
    rng = random.Random(seed)
    sample = Sample(rng, rng.randint(14, 28))
    sample.harm(rng)
    named = [name for name in sample.names if any(name in row for row in sample.rows)]
    if rng.random() < 0.5:
        sample.dress(rng)
    _save(rng, sample.rows, path, {**TEXTS, "spaces": lambda rows: as_text(rows, " ").encode()})
    options = dict(sample.options)
    if sample.layout == "across" and rng.random() < 0.5:
        options["series_in_rows"] = True
    if rng.random() < 0.3:
        options |= rng.choice([{"decimal": "point"}, {"na": ["x", "Rep."]}])
    try:
        frame, notes = _read(path, options)
    except InputError:
        return
    date_of = {value: str(sample.dates[t]) for (t, _), value in np.ndenumerate(sample.values)}
    for date, row in zip(frame.index.astype(str), frame.to_numpy(), strict=True):
        for value in row:
            assert date_of.get(value, date) == date, f"{value} of {date_of[value]} is at {date}"
    told = " ".join([*frame.columns, *notes])
    assert [name for name in named if not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", told)] == []


def _scramble_cells(rng, rows):
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        row = rng.choice(rows[:3] if rng.random() < 0.4 else rows)
        at, change = rng.randint(0, max(len(row) - 1, 0)), rng.randrange(8)
        if change < 4:
            row[at : at + 1] = [rng.choice(ODD_CELLS)]
        elif change == 4:
            del row[at : at + rng.choice([1, 99])]
        elif change == 5:
            rows.insert(rng.randrange(len(rows)), list(row))
        elif change == 6:
            cell = rng.choice(ODD_CELLS)
            for each in rows[rng.randint(0, 1) :]:
                each[at : at + rng.randint(0, 1) * (rng.random() < 0.05)] = [cell]
        else:
            del rows[rng.randint(1, len(rows)) :]


def _scramble_bytes(rng, content):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 3, 10])):
        at = rng.randrange(len(content) + 1)
        if rng.random() < 0.1:
            del content[at:]
        else:
            piece = rng.choice([rng.randbytes(1), b"", rng.choice(ODD_CELLS).encode(), b"\r", b"9"])
            content[at : at + rng.choice([0, len(piece), len(piece), 7])] = piece
    return bytes(content)


def any_file_is_read_or_refused(seed, path):
    """Whatever a file holds, the answer is a panel or an InputError, with no stray warning."""
    rng = random.Random(seed)
    sample = Sample(rng, rng.choice([1, 2, 3, 8, 20]))
    formats = {**SHEETS, **FRAMES} if rng.random() < 0.3 else TEXTS
    save = formats[rng.choice(list(formats))]
    if rng.random() < 0.4:
        case = rng.choice([*CASES.values(), None])
        sample.rows = [list(map(str, row)) for row in (case.rows if case else FRED_QD)]
        sample.options = case.options if case else {}
        save = save if not case or case.has_one_header else TEXTS["csv"]
    content = save(sample.rows)
    if rng.random() < 0.7:
        _scramble_cells(rng, sample.rows)
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            content = save(sample.rows)  # not every format can hold every cell
    elif content.startswith(b"PK") and rng.random() < 0.7:
        archive = zipfile.ZipFile(BytesIO(content))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(["xl/worksheets/sheet1.xml", rng.choice(list(members))])
        content = as_zip(members | {name: _scramble_bytes(rng, members[name])})
    else:
        packed = PACKINGS[rng.choice(list(PACKINGS))](content) if rng.random() < 0.2 else content
        content = _scramble_bytes(rng, packed)
    path.write_bytes(content)
    names = rng.sample(list(OPTIONS), rng.choice([0, 0, 1, 2]))
    options = sample.options | {name: rng.choice(OPTIONS[name]) for name in names}
    with suppress(InputError), warnings.catch_warnings(action="error"):
        assert np.isfinite(read_panel(path, **options).values).all()


def _outcome(path, options):
    try:
        frame, notes = _read(path, options)
    except InputError as fault:
        return str(fault)
    cells = [[repr(cell) for cell in frame.iloc[:, at].tolist()] for at in range(frame.shape[1])]
    return cells, list(frame.columns), list(frame.index.astype(str)), list(notes)


def the_fast_path_agrees(seed, path):
    """Give whether the fast path was taken."""
    rng = random.Random(seed)
    sample = Sample(rng, HEAD_LINES + rng.randint(1, 20), ("wide", "wide", "long"))
    rows, options = sample.rows, dict(sample.options)
    separator = rng.choice(",,;\t|")
    if rng.random() < 0.2:
        rows[1:] = [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", x) for x in row] for row in rows[1:]]
    if sample.layout == "wide" and rng.random() < 0.2:
        rows[:] = [row[1:] for row in rows]
    if rng.random() < 0.2:
        rows[:] = [[str(at or ""), *row] for at, row in enumerate(rows)]
    if rng.random() < 0.1:
        rows[:] = [
            [*row, rng.choice(["", "", "checked"]) if at else "Remarks"]
            for at, row in enumerate(rows)
        ]
    for _ in range(rng.choice([0, 0, 1, 1, 3])):
        row = rng.choice(rows[HEAD_LINES:] if rng.random() < 0.8 else rows)
        row[rng.randrange(len(row))] = rng.choice(ODD_CELLS if rng.random() < 0.7 else ["", "NA"])
    if rng.random() < 0.1:
        rows.append(rng.choice([[""] * len(rows[0]), list(rows[0]), list(rows[-1])]))
    if rng.random() < 0.2:
        sample.dress(rng)
    if rng.random() < 0.2:
        name = rng.choice(["na", "decimal", "date_order", "date_column", "frequency"])
        options[name] = rng.choice(OPTIONS[name])
    text = as_text(
        sample.rows, separator, rng.choice(["\n", "\r\n"]), quoting=rng.choice([0, 0, 1])
    )
    path.write_bytes(text.encode(rng.choice(["utf-8"] * 5 + ["utf-8-sig", "cp1252"]), "replace"))
    taken, fast_reading = [], read.fast_reading
    with patch.object(read, "fast_reading", lambda *a: taken.append(fast_reading(*a)) or taken[0]):
        fast = _outcome(path, options)
    if not any(taken):
        return False
    with patch.object(read, "fast_reading", lambda *_: None):
        assert fast == _outcome(path, options)
    return True


CHECKS = (
    sound_files_are_read,
    nothing_is_moved_or_lost,
    any_file_is_read_or_refused,
    the_fast_path_agrees,
)


def main(seconds, seed=0):
    """Run the checks in turn, and print the first failure from each line of the code."""
    stop, first, failures = time.monotonic() + seconds, seed, Counter()
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < stop:
            for check in (*CHECKS, any_file_is_read_or_refused, any_file_is_read_or_refused):
                seed += 1
                try:
                    check(seed, Path(folder, "panel"))
                except Exception as fault:
                    frames = traceback.extract_tb(fault.__traceback__)
                    ours = [each for each in frames if "site-packages" not in each.filename][-1]
                    place = f"{check.__name__}, {Path(ours.filename).name}:{ours.lineno}"
                    failures[place] += 1
                    if failures[place] <= 3:
                        print(f"{place}, seed {seed}: {fault!r:.200}", flush=True)
    print(f"{seed - first} cases, {failures.total()} failures: {dict(failures)}")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
