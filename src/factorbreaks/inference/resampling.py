"""Tests and intervals from resampled statistics.

`null` is always a 1-D array of statistics drawn under the null hypothesis, in any order. By default
the observed statistic counts as one of them, which makes a permutation test exact. With
``plain=True`` it does not, and a p-value is the plain share of draws above it.
"""

import math

import numpy as np
from scipy.special import betainc

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.inference.judgement import Judgement

_ROUNDING = 1e-9
_TAIL = 0.01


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


def near_level(share: float, draws: int, level: float) -> bool:
    """Whether a test whose exact p-value is `level` could see this `share` of `draws` above it.

    The count is then binomial, and the share must not lie in either of its 1% tails.
    """
    above = share * draws
    at_most = betainc(draws - above, above + 1, 1 - level) if above < draws else 1.0
    at_least = betainc(above, draws - above + 1, level) if above > 0 else 1.0
    return bool(min(at_most, at_least) >= _TAIL)


def is_marginal(null: Floats, observed: float, level: float, draws: int | None = None) -> bool:
    """Whether the decision is within the resampling's own error, as `near_level` has it.

    Few draws cannot show a p-value to be below the level, so a statistic also counts as clear if it
    passes the largest draw by half of that draw's distance from the median. `draws` is the number
    of independent draws, if each gave several statistics.
    """
    if not near_level(float(np.mean(null >= observed)), draws or len(null), level):
        return False
    return bool(observed <= 1.5 * null.max() - 0.5 * np.median(null))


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
    rows = np.arange(n_blocks * length).reshape(n_blocks, length).take(blocks, axis=0).ravel()
    if n_obs % length:
        rows = rows[rows < n_obs]
    shifted = rows.reshape(draws, n_obs)
    shifted += rng.integers(n_obs, size=(draws, 1))
    return np.arange(n_obs).take(shifted, mode="wrap")  # far quicker than a remainder
