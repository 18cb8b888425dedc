"""Eight daily risk factors from Kenneth French's data library, in percent."""

from pathlib import Path

import pandas as pd

from factorbreaks.readers.read import read_table
from pipeline.datasets.source import File, Source, Way, on_github

_LIBRARY = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french"
# The library revises its files every month. These copies, to 2026-05, gave the committed results.
_COPIES = ("stone-technologies/SAFE", "e054eb3904e62f0315c78020a2ad20f2e55312e9")
_CHECKSUMS = {
    "Research_Data_5_Factors_2x3": (
        "bcf32ecc9e2bb20383784ac98891e42146a0091eec6ec77d3b5bf0d4e981e3f6"
    ),
    "Momentum_Factor": "f4237e2e36dffa13fd7823f55376316a94b5ac663af951dd9eaca8ed2c678bcf",
    "ST_Reversal_Factor": "2114d1ff89842ee703d6c51bbde015c129df2f9edc97cf67fef2d7e278db743b",
    "LT_Reversal_Factor": "0e6ce053ea0c159bb07346cd11c391104297a89adbd7424585fd84f2c7544546",
}
_FACTORS = {
    **{"Mkt-RF": "MKT", "SMB": "SMB", "HML": "HML", "RMW": "RMW", "CMA": "CMA"},
    **{"Mom": "MOM", "ST_Rev": "STRev", "LT_Rev": "LTRev"},
}


def _file(factor_set: str) -> File:
    name = f"F-F_{factor_set}_daily_CSV.zip"
    copy = Way(on_github(*_COPIES, f"data/raw/{name}"), _CHECKSUMS[factor_set])
    return File(name, url=f"{_LIBRARY}/ftp/{name}", recipes=lambda _: [copy], check=read_table)


def _factors(*paths: Path) -> pd.DataFrame:
    joined = pd.concat([read_table(path) for path in paths], axis="columns", join="inner")
    return joined[list(_FACTORS)].rename(columns=_FACTORS)


FRENCH_FACTORS = Source(
    "Kenneth French's eight daily factors",
    f"Kenneth R. French's data library, {_LIBRARY}/data_library.html (`make data` gets it).",
    "copyright Eugene F. Fama and Kenneth R. French; free to download",
    "daily, from July 1963",
    _factors,
    [_file(factor_set) for factor_set in _CHECKSUMS],
)
