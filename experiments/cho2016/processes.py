"""The noise models N1 and N2 of section 5.1.1, and the signals added to them."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo import Sample

NEIGHBOURS = 100
BURN_IN = 30
Shift = tuple[int, int, float]
"""A break's position η, its number of series m, and its typical size δ."""


def draw_noise(rng: Generator, noise: str, rho: float, n: int, T: int) -> Floats:
    """T × n errors. `rho` is ϱ in N1, where it cancels, and ϱ_h in N2."""
    weight, deviation = (rho, 0.1 / rho) if noise == "N1" else (0.2, 0.5 * np.sqrt(1 - rho**2))
    innovations = deviation * rng.standard_normal((BURN_IN + T, n + NEIGHBOURS - 1))
    band = np.concatenate([weight / np.arange(NEIGHBOURS, 0, -1), np.zeros(n - 1)])
    u = innovations @ toeplitz(band, np.concatenate([band[:1], np.zeros(n - 1)]))  # (9)
    driver = lfilter([1, 0.2], [1], u, axis=0)
    if noise == "N2":
        driver += rho * 0.1 * rng.standard_normal((BURN_IN + T, 1))
    return lfilter([1], [1, -0.2, 0.3], driver, axis=0)[BURN_IN:]


def shifting_series(m: str, n: int) -> int:
    """m₁, rounded down, from its name in the tables."""
    return int({"log_n": np.log(n), "sqrt_n": np.sqrt(n), "0.4n": 0.4 * n, "0.5n": 0.5 * n}[m])


def no_break(rng: Generator, noise: str, rho: float, n: int, T: int) -> Sample:
    return _with_shifts(rng, draw_noise(rng, noise, rho, n, T), [])


def one_break(
    rng: Generator, noise: str, rho: float, n: int, T: int, delta: float, m: str, eta: str
) -> Sample:
    shift = (round(float(eta.removesuffix("T")) * T), shifting_series(m, n), delta)
    return _with_shifts(rng, draw_noise(rng, noise, rho, n, T), [shift])


def three_breaks(rng: Generator, noise: str, rho: float, n: int, T: int) -> Sample:
    """Section 5.2."""
    shares = ((0.3, 0.75, 0.050), (0.6, 0.25, 0.087), (0.8, 0.1, 0.140))
    shifts = [(round(when * T), int(many * n), delta) for when, many, delta in shares]
    return _with_shifts(rng, draw_noise(rng, noise, rho, n, T), shifts)


def _with_shifts(rng: Generator, errors: Floats, shifts: Sequence[Shift]) -> Sample:
    values, shifted = errors.copy(), []
    for position, count, delta in shifts:
        series = rng.choice(values.shape[1], count, replace=False)
        sizes = rng.uniform(0.75 * delta, 1.25 * delta, count)
        values[position:, series] += sizes * rng.choice([-1, 1], count)
        shifted.append(series)
    positions = [shift[0] for shift in shifts]
    return Sample(values, positions, ["mean"] * len(shifts), {"errors": errors, "shifted": shifted})
