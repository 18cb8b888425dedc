"""The World Bank's DataBank and indicator downloads."""

import re
from dataclasses import replace
from pathlib import Path

from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid

_DATABANK_YEAR = re.compile(r"\d{4}\W*yr\d{4}")


def tidy(grid: Grid, choices: Choices) -> Grid:
    """DataBank's series are named by country and indicator, not by the codes beside them."""
    if not any(map(_DATABANK_YEAR.search, grid.headings)):
        return grid
    return replace(grid, name_headings=("country name", "series name"))


def is_metadata(name: str) -> bool:
    """Whether a file in a downloaded zip archive only describes the data beside it."""
    return bool(
        re.fullmatch(r"Metadata_(Country|Indicator)_.*|.*[_ ]Metadata\.\w+", Path(name).name)
    )
