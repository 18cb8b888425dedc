"""The simulation studies: which estimators run on which process, over which grid."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from experiments.bhs2020 import processes
from experiments.bhs2020.comparators import second_moment_date, shrinkage_factor_numbers
from factorbreaks.methods.least_squares.bootstrap import PAPER_DRAWS, BreakBootstrap
from factorbreaks.methods.least_squares.dating import break_date, choose_factors
from factorbreaks.montecarlo import ByScale, Design, Estimator, Sample, grid
from factorbreaks.montecarlo.design import Cell

# The paper states none of these three; the README gives the evidence for them.
TRIM = 0.10
MAX_FACTORS = 8
SHRINKAGE_SPLITS = (0.3, 0.4, 0.5, 0.6, 0.7)

SIZES = [(50, 100), (50, 200), (100, 200), (100, 500), (200, 500)]
ALPHAS = (0.25, 0.5, 0.75, 1.0)
Outcome = dict[str, Any]


def known_r(sample: Sample, rng: Generator) -> Outcome:
    return _dated(sample, sample.cell["r"], sample.cell["r"])


def estimated_r(sample: Sample, rng: Generator, rule: str) -> Outcome:
    n_factors = choose_factors(sample.values, rule, MAX_FACTORS, TRIM)
    return _dated(sample, n_factors, n_factors)


def second_moments(sample: Sample, rng: Generator) -> Outcome:
    n_factors = choose_factors(sample.values, "rhat", MAX_FACTORS, TRIM)
    date = second_moment_date(sample.values, n_factors, TRIM)
    return {"breaks": [date], "n_factors": [n_factors, n_factors]}


def shrinkage(sample: Sample, rng: Generator) -> Outcome:
    splits = (round(fraction * len(sample.values)) for fraction in SHRINKAGE_SPLITS)
    counts = [shrinkage_factor_numbers(sample.values, k, MAX_FACTORS) for k in splits]
    return _dated(sample, *np.min(counts, axis=0).tolist())


def bootstrap(sample: Sample, rng: Generator, draws: int) -> Outcome:
    outcome = known_r(sample, rng)
    resampler = BreakBootstrap(sample.values, outcome["breaks"][0], sample.cell["r"], TRIM, rng)
    # Only the full scale runs long enough to repay the compiler.
    resampled = resampler.dates(draws, compiled=draws >= PAPER_DRAWS)
    dates, counts = np.unique(resampled, return_counts=True)
    return outcome | {"method": "ls", "bootstrap_dates": dates, "bootstrap_counts": counts}


def _dated(sample: Sample, before: int, after: int) -> Outcome:
    date = break_date(sample.values, (before, after), TRIM).position
    return {"breaks": [date], "n_factors": [before, after]}


def _cells(r: Iterable[int], alpha: Iterable[float]) -> list[Cell]:
    return [{**cell, "N": N, "T": T} for N, T in SIZES for cell in grid(r=r, alpha=alpha)]


def _seconds(cell: Cell, draws: int = 0, sweeps: float = 1) -> float:
    size = cell["N"] * cell["T"]
    return sweeps * (0.0015 + 6e-8 * size) + draws * cell["r"] * (1.2e-4 + 2e-9 * size)


def _intervals(r: int, N: int, T: int) -> Estimator:
    """A study for each row of Table 3, so that its hours of work are archived piece by piece."""
    return Estimator(
        f"ls_r{r}_N{N}_T{T}",
        bootstrap,
        {"draws": ByScale(smoke=19, quick=199, full=1000)},
        _seconds,
        only=lambda cell: (cell["r"], cell["N"], cell["T"]) == (r, N, T),
    )


LS = Estimator("ls", known_r, seconds=_seconds)
TABULATED = [
    LS,
    Estimator("bkw", second_moments, seconds=_seconds),
    Estimator(
        "ls_rhat_minus_1",
        partial(estimated_r, rule="rhat-1"),
        seconds=partial(_seconds, sweeps=2.5),
    ),
    Estimator("cls", shrinkage, seconds=partial(_seconds, sweeps=5)),
]
OTHER_RULES = [
    Estimator("ls_rhat_half", partial(estimated_r, rule="rhat/2"), seconds=_seconds),
    Estimator("ls_auto", partial(estimated_r, rule="auto"), seconds=partial(_seconds, sweeps=2)),
]
RUNS = ByScale(smoke=3, quick=20, full=1000)
RUNS_OF_ONE_CELL = ByScale(smoke=3, quick=250, full=1000)

DGP1 = Design("DGP1", processes.dgp1, _cells((2, 3, 4), ALPHAS), TABULATED + OTHER_RULES, RUNS)
DGP2 = Design("DGP2", processes.dgp2, _cells((2, 3, 4), ALPHAS), TABULATED, RUNS)
COVERAGE = Design(
    "coverage",
    processes.dgp1,
    _cells((2, 3), (0.0, 0.25, 0.5)),
    [_intervals(r, N, T) for N, T in SIZES for r in (2, 3)],
    ByScale(smoke=3, quick=10, full=500),
)
ONE_SERIES = Design(
    "one_series", processes.one_series, grid(r=[2], N=[100], T=[2000]), [LS], RUNS_OF_ONE_CELL
)
TWO_BREAKS = Design("two_breaks", processes.two_breaks, _cells([2], ALPHAS), [LS], RUNS)
STAGGERED = Design("staggered", processes.staggered, _cells([2], ALPHAS), [LS], RUNS)
LARGE = Design(
    "DGP2_large",
    processes.dgp2,
    grid(r=[2], alpha=[0.25], N=[400], T=[2000]),
    [LS],
    RUNS_OF_ONE_CELL,
)
FIXED_N = Design(
    "DGP1_fixed_N",
    processes.dgp1,
    grid(r=[2], alpha=[0.25], N=[50], T=[100, 200, 500, 1000, 2000]),
    [LS],
    RUNS_OF_ONE_CELL,
)
