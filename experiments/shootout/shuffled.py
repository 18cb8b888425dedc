"""Real panels whose blocks of time are shuffled, which leaves no date special.

They keep real data's tails, correlations and short-run dependence. The data are those that two
installed packages ship, so that the study needs no download.
"""

from functools import cache

import numpy as np
from numpy.random import Generator

from factorbreaks import load_example
from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo import Sample

LONGEST = "FRED-MD, 60 years"
PANELS = {
    "FRED-MD, 20 years": ("fred-md", 240, 6),
    LONGEST: ("fred-md", 720, 6),
    "20 stocks, 4 years": ("stocks", 1000, 20),
}
"""The example, the length of the stretch that is drawn from it, and the length of a block."""


def shuffled(rng: Generator, scenario: str, broken: bool) -> Sample:
    """The break turns a quarter of the series upside down, and so reverses their loadings."""
    example, n_obs, block = PANELS[scenario]
    data = _values(example)
    start = rng.integers(len(data) - n_obs + 1)
    blocks = data[start : start + n_obs].reshape(n_obs // block, block, -1)
    values = rng.permutation(blocks).reshape(n_obs, -1)
    values -= values.mean(axis=0)
    if not broken:
        return Sample(values)
    position = round(n_obs * rng.uniform(0.3, 0.7))
    turned = rng.choice(values.shape[1], values.shape[1] // 4, replace=False)
    values[position:, turned] *= -1
    return Sample(values, [position], extras={"shifted": [turned]})


@cache
def _values(example: str) -> Floats:
    return np.asarray(load_example(example).values)
