"""`least-squares` where people wait for it: with its defaults, and in the simulations."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.panels import loadings_break
from benchmarks.timing import figure, timed
from experiments.bhs2020.processes import dgp1
from factorbreaks import least_squares, load_example
from factorbreaks.methods.least_squares.bootstrap import PAPER_DRAWS, BreakBootstrap
from factorbreaks.methods.least_squares.dating import break_date
from factorbreaks.panel.core import PanelLike

HEADER = ("panel", "factors", "draws", "seconds")
_REPLICATIONS = 5


def _analyses() -> Iterator[tuple[str, ...]]:
    panels: dict[str, Callable[[], PanelLike]] = {
        "FRED-MD, 720 × 114": partial(load_example, "fred-md"),
        "simulated, 5,000 × 500": partial(loadings_break, 5000, 500),
        "simulated, 100,000 × 10": partial(loadings_break, 100_000, 10),
    }
    least_squares(load_example("fred-md"), draws=1)  # loads the kernels
    for name, make in panels.items():
        seconds, result = timed(partial(least_squares, make(), threads=1))
        yield (
            name,
            str(result.settings["n_factors"]),
            f"{result.settings['draws']:,}",
            figure(seconds),
        )


def _replication(seed: int, n_obs: int, n_series: int, draws: int = PAPER_DRAWS) -> None:
    """One of Bai, Han and Shi's Table 3, with α = 0.25."""
    rng = np.random.default_rng(seed)
    values = dgp1(rng, 3, n_series, n_obs, 0.25).values
    position = break_date(values, (3, 3), 0.1).position
    BreakBootstrap(values, position, 3, 0.1, rng).dates(draws, compiled=True)


def rows() -> Iterator[tuple[str, ...]]:
    yield from _analyses()
    _replication(0, 100, 50, draws=1)  # loads the kernels
    for n_obs, n_series in ((100, 50), (500, 200)):
        each = [timed(partial(_replication, s, n_obs, n_series))[0] for s in range(_REPLICATIONS)]
        name = f"a replication of Table 3, {n_obs} × {n_series}"
        yield name, "3", f"{PAPER_DRAWS:,}", figure(sum(each) / len(each))
