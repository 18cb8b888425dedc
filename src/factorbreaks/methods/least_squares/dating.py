"""The least-squares date of Bai, Han and Shi (2020), and the number of factors that it needs."""

import math

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.parallel import map_threads
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import spectrum
from factorbreaks.factors.regimes import centred_by_regime, factors_by_regime
from factorbreaks.methods.least_squares.low_rank_split import (
    Split,
    best_split,
    compressed,
    residual,
    solve_work,
)
from factorbreaks.methods.least_squares.spectra import is_thin, side_spectra

FACTOR_RULES = ("auto", "rhat", "rhat-1", "rhat/2")
# In the units of `Split.work`, of which a core does some 2.5e10 a second.
_PROFILE_BUDGET = 2e11
_SLOW_SOLVE = 5e8


def candidate_range(n_obs: int, trim: float) -> tuple[int, int]:
    """The first and last k searched, ⌊τT⌋ and T − ⌊τT⌋, as the dates in section 5.2 imply."""
    first = math.floor(trim * n_obs + 1e-9)
    return first, n_obs - first


def break_date(values: Floats, n_factors: tuple[int, int], trim: float) -> Split:
    """Equation (2.10), with `n_factors` before and after the break."""
    return best_split(values, n_factors, *candidate_range(len(values), trim))


def is_slow(values: Floats) -> bool:
    """Whether `break_date` can take a minute."""
    return solve_work(*values.shape) > _SLOW_SOLVE


def whole_sample_factors(values: Floats, max_factors: int) -> int:
    """r̂, by IC₁; at least one."""
    return count_factors(spectrum(values), values.shape, "ic1", max_factors, min_factors=1)


def choose_factors(values: Floats, rule: str, max_factors: int, trim: float) -> int:
    """The number of factors by one of `FACTOR_RULES`; at least one."""
    estimate = whole_sample_factors(values, max_factors)
    half = (estimate + 1) // 2
    if rule != "auto":
        return {"rhat": estimate, "rhat-1": max(estimate - 1, 1), "rhat/2": half}[rule]
    split = [break_date(values, (half, half), trim).position]
    return max(1, *factors_by_regime(centred_by_regime(values, split), split, "ic1", estimate))


def removed_shares(
    values: Floats, n_factors: int, trim: float, best: int, threads: int | None
) -> tuple[Ints, Floats]:
    """1 − SSR(k)/SSR₀ at every date or, for a large panel, at evenly spaced ones and the `best`."""
    values = compressed(values)
    first, last = candidate_range(len(values), trim)
    affordable = max(20, int(_PROFILE_BUDGET / (2 * solve_work(*values.shape))))
    spaced = np.linspace(first, last, min(affordable, last - first + 1)).round().astype(np.int64)
    positions = np.union1d(spaced, [best])

    def ssr(k: int) -> float:
        return residual(values[:k], n_factors) + residual(values[k:], n_factors)

    if is_thin(values):
        split = side_spectra(values, positions)[:, :, n_factors:].sum(axis=(0, 2))
    else:
        split = np.array(list(map_threads(ssr, positions.tolist(), threads, "profile")))
    whole = residual(values, n_factors)
    return positions, 1 - split / whole if whole > 0 else np.zeros_like(split)
