"""Eight daily risk factors from Kenneth French's data library, in percent."""

from pathlib import Path

import pandas as pd

from factorbreaks.readers.read import read_table
from pipeline.datasets.source import File, Source

_LIBRARY = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french"
_SETS = (
    "Research_Data_5_Factors_2x3",
    "Momentum_Factor",
    "ST_Reversal_Factor",
    "LT_Reversal_Factor",
)
# No checksums: the library revises its files every month.
_NAMES = [f"F-F_{name}_daily_CSV.zip" for name in _SETS]
_FACTORS = {
    **{"Mkt-RF": "MKT", "SMB": "SMB", "HML": "HML", "RMW": "RMW", "CMA": "CMA"},
    **{"Mom": "MOM", "ST_Rev": "STRev", "LT_Rev": "LTRev"},
}


def _factors(*paths: Path) -> pd.DataFrame:
    joined = pd.concat([read_table(path) for path in paths], axis="columns", join="inner")
    return joined[list(_FACTORS)].rename(columns=_FACTORS)


FRENCH_FACTORS = Source(
    "Kenneth French's eight daily factors",
    f"Kenneth R. French's data library, {_LIBRARY}/data_library.html (`make data` gets it).",
    "copyright Eugene F. Fama and Kenneth R. French; free to download",
    "daily, from July 1963",
    _factors,
    [File(name, url=f"{_LIBRARY}/ftp/{name}") for name in _NAMES],
)
