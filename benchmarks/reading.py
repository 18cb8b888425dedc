"""`read_panel` on a clean CSV file of 5,000 × 500, against pandas, which checks nothing."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import figure, typical
from factorbreaks import read_panel

HEADER = ("file", "MB", "pandas, seconds", "`read_panel`, seconds", "ratio", "memory / file")
_LONG = "id,date,value"
# A fresh process, whose peak is reset once a small file has loaded all the libraries.
_PEAK = """
import re, sys
from pathlib import Path
from factorbreaks import read_panel

def kilobytes(field):
    return int(re.search(field + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

small, large, long = sys.argv[1:]
read_panel(small, long=long or None)
Path("/proc/self/clear_refs").write_text("5")
before = kilobytes("VmRSS")
read_panel(large, long=long or None)
print(1024 * (kilobytes("VmHWM") - before))
"""


def _write(path: Path, n_obs: int, n_series: int, decimals: int | None, is_long: bool) -> Path:
    values = np.random.default_rng(0).standard_normal((n_obs, n_series))
    dates = pd.bdate_range("2000-01-03", periods=n_obs).strftime("%Y-%m-%d").rename("date")
    names = [f"S{number}" for number in range(n_series)]
    frame = pd.DataFrame(values if decimals is None else values.round(decimals), dates, names)
    if is_long:
        frame = frame.melt(var_name="id", ignore_index=False).set_index("id", append=True)
    frame.to_csv(path)
    return path


def _pivoted(path: Path) -> pd.DataFrame:
    return pd.read_csv(path).pivot(index="date", columns="id", values="value")


def _memory_over_size(small: Path, large: Path, long: str | None) -> str:
    if not sys.platform.startswith("linux"):
        return "needs Linux"
    command = [sys.executable, "-c", _PEAK, str(small), str(large), long or ""]
    return figure(int(subprocess.check_output(command)) / large.stat().st_size)


def rows() -> Iterator[tuple[str, ...]]:
    for long in (None, _LONG):
        for decimals in (4, None):
            with tempfile.TemporaryDirectory() as folder:
                small = _write(Path(folder, "small.csv"), 200, 5, decimals, bool(long))
                path = _write(Path(folder, "large.csv"), 5000, 500, decimals, bool(long))
                plain: Callable[[Path], pd.DataFrame] = _pivoted if long else pd.read_csv
                theirs = typical(partial(plain, path))[0]
                ours = typical(partial(read_panel, path, long=long))[0]
                yield (
                    f"{'long' if long else 'wide'}, {decimals or 'all'} decimals",
                    *map(figure, (path.stat().st_size / 1e6, theirs, ours, ours / theirs)),
                    _memory_over_size(small, path, long),
                )
