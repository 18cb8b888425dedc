"""Tests and intervals from resampled statistics.

`null` is always a 1-D array of statistics drawn under the null hypothesis, in any order. By default
the observed statistic counts as one of them, which makes a permutation test exact. With
``plain=True`` it does not, and a p-value is the plain share of draws above it.
"""

import math

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.inference.judgement import Judgement

_ROUNDING = 1e-9
_STANDARD_ERRORS = 2.0


def tolerated_draws(draws: int, level: float, *, plain: bool = False) -> int:
    """How many draws may outdo a significant statistic; −1 if they are too few for the level."""
    if plain:
        return int(level * draws + _ROUNDING)
    return int(level * (draws + 1) + _ROUNDING) - 1


def p_value(null: Floats, observed: float, *, plain: bool = False) -> float:
    """The share of statistics that reach `observed`."""
    if plain:
        return float(np.count_nonzero(null > observed) / len(null))
    return float((1 + np.count_nonzero(null >= observed)) / (1 + len(null)))


def threshold(null: Floats, level: float, *, plain: bool = False) -> float:
    """The (1 − `level`)-quantile: a statistic above it has a `p_value` of at most `level`."""
    tolerated = tolerated_draws(len(null), level, plain=plain)
    return float(np.sort(null)[-1 - tolerated]) if tolerated >= 0 else math.inf


def is_marginal(null: Floats, observed: float, level: float, draws: int | None = None) -> bool:
    """Whether `observed` lies within two standard errors of the estimated threshold.

    That is between the quantiles at `level` ± 2√(level(1 − level)/draws). Where the draws are too
    few to show the upper one, it is put beyond the largest by half of its distance from the median.
    `draws` is the number of independent draws, if each gave several statistics.
    """
    error = _STANDARD_ERRORS * math.sqrt(level * (1 - level) / (draws or len(null)))
    lower = threshold(null, min(level + error, 1 - 1 / len(null)), plain=True)
    upper = threshold(null, level - error)
    if math.isinf(upper):
        upper = float(1.5 * null.max() - 0.5 * np.median(null))
    return bool(lower < observed <= upper)


def judge(null: Floats, observed: float, level: float, *, plain: bool = False) -> Judgement:
    """The test that rejects for a large statistic."""
    return Judgement(
        statistic=observed,
        threshold=threshold(null, level, plain=plain),
        p_value=p_value(null, observed, plain=plain),
        marginal=is_marginal(null, observed, level),
    )


def percentile_interval(dates: Ints, confidence: float) -> tuple[int, int]:
    """The j-th smallest and j-th largest of B dates, j = ⌊(B + 1)(1 − confidence)/2⌋ or 1."""
    ordered = np.sort(dates)
    j = max(1, int((len(dates) + 1) * (1 - confidence) / 2 + _ROUNDING))
    return int(ordered[j - 1]), int(ordered[-j])


def block_permutations(n_obs: int, draws: int, rng: np.random.Generator) -> Ints:
    """Orders of the rows: turn them round a circle, cut them in short blocks and shuffle those.

    The blocks keep some of the dependence that a VAR leaves. Longer ones would cost power against
    regimes that alternate.
    """
    length = max(1, round(n_obs ** (1 / 3) / 2))
    n_blocks = -(-n_obs // length)
    blocks = rng.permuted(np.tile(np.arange(n_blocks), (draws, 1)), axis=1)
    rows = (length * blocks[:, :, None] + np.arange(length)).reshape(draws, -1)
    rows = rows[rows < n_obs].reshape(draws, n_obs)
    return (rows + rng.integers(n_obs, size=(draws, 1))) % n_obs
