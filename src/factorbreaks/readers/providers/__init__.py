"""What is known of each provider's files, in one module each.

A module's `tidy` gives back any other provider's grid as it is. FRED's codes and yfinance's fields
are in the rows of names, so `header` asks those two modules itself.
"""

from factorbreaks.readers.choices import Choices
from factorbreaks.readers.grid import Grid
from factorbreaks.readers.providers import (
    crsp,
    datastream,
    eurostat,
    french,
    imf,
    ons,
    sdmx,
    world_bank,
)


def tidied(grid: Grid, choices: Choices) -> Grid:
    """`grid` without its provider's marks, and with what that provider's conventions settle."""
    for provider in (crsp, datastream, eurostat, french, imf, ons, sdmx, world_bank):
        grid = provider.tidy(grid, choices)
    return grid
