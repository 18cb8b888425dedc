"""Whether our estimate and a published one differ by more than Monte Carlo error."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import special

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.montecarlo.metrics import Estimate

Verdict = Literal["agrees", "differs", "inconclusive", "not comparable"]
LEVEL = 0.05
_BOOTSTRAP_DRAWS = 2000
# Both are set so that two studies of our own differ at about the nominal rate.
_UNSEEN_ERROR = 6.0  # in RMSEs
_UNSEEN_DEVIATION = 4.0  # in standard deviations


def judge(ours: Estimate, published: float, replications: int, rounding: float = 0.0) -> Verdict:
    """Compare with a number from `replications` runs that was rounded by up to ± `rounding`.

    They differ if the 95% interval for their difference excludes zero, wherever in its rounding
    interval the published number lay. Otherwise they agree, unless our standard error is more than
    twice the paper's, which it is with fewer than a quarter of the replications.
    """
    if ours.replications < 2 or not np.isfinite(ours.value):
        return "inconclusive"
    nearest = float(np.clip(ours.value, published - rounding, published + rounding)) / ours.unit
    test = {"share": _shares_differ, "mean": _means_differ, "rmse": _rmses_differ}[ours.kind]
    if not np.isclose(nearest, ours.value / ours.unit) and test(ours, nearest, replications):
        return "differs"
    return "agrees" if 4 * ours.replications >= replications else "inconclusive"


def is_tie(ours: Estimate, published: float, rounding: float = 0.0) -> bool:
    """Whether both numbers, as the paper would print them, are 0 or are a share of 100%."""
    ends = (0.0, ours.unit) if ours.kind == "share" else (0.0,)
    return published in ends and abs(ours.value - published) <= rounding


def _shares_differ(ours: Estimate, published: float, replications: int) -> bool:
    """Combine the two mid-p intervals as Newcombe (1998) does; they are valid at 0 and 100%."""
    share, published = ours.value / ours.unit, float(np.clip(published, 0, 1))
    binomial = share * (1 - share) / ours.replications
    # Error beyond the binomial, from a simulated critical value say, costs both studies alike.
    inflation = max(1.0, (ours.se / ours.unit) ** 2 / binomial) if binomial else 1.0
    our_reach = _reach(share, ours.replications / inflation, towards=published)
    their_reach = _reach(published, replications / inflation, towards=share)
    return bool(abs(share - published) > np.hypot(our_reach, their_reach))


def _reach(share: float, count: float, towards: float) -> float:
    """The distance from `share` to the end of its mid-p interval on the side of `towards`."""
    if towards < share:
        share = 1 - share
    events = share * count

    def at_most(k: float, p: float) -> float:
        return 0.0 if k <= -1 else 1.0 if k >= count else special.betaincc(k + 1, count - k, p)

    def excess(p: float) -> float:
        return (at_most(events, p) + at_most(events - 1, p)) / 2 - LEVEL / 2

    return 1 - share if excess(1.0) >= 0 else _root(excess, share, 1.0) - share


def _means_differ(ours: Estimate, published: float, replications: int) -> bool:
    draws, deviation = ours.draws, ours.draws.std(ddof=1)
    # Counts that never varied in a few runs may yet be off by one in the next.
    reach = max(_UNSEEN_DEVIATION * deviation, float(np.all(draws == np.round(draws))), 1e-9)
    pooled = np.average([draws.mean(), published], weights=[len(draws), replications])
    inflation = ours.se / ours.unit * np.sqrt(len(draws)) / deviation if deviation else 1.0
    gap = (draws.mean() - published) / inflation
    return _gap_is_rare(gap, draws, pooled, [pooled - reach, pooled + reach], replications)


def _rmses_differ(ours: Estimate, published: float, replications: int) -> bool:
    squares = ours.draws**2
    pooled = np.average([squares.mean(), published**2], weights=[len(squares), replications])
    unseen = [0.0, max(_UNSEEN_ERROR**2 * pooled, 1.0)]
    return _gap_is_rare(squares.mean() - published**2, squares, pooled, unseen, replications)


def _gap_is_rare(
    gap: float, draws: Floats, pooled: float, unseen: list[float], replications: int
) -> bool:
    """Bootstrap the gap between two studies' means, both drawn from ours reweighted to `pooled`.

    A resample has no value beyond those seen, so the `unseen` ones are added to the draws.
    """
    values, counts = np.unique(np.append(draws, unseen), return_counts=True)
    weights = _likeliest_weights((values - pooled) / np.ptp(values), counts)
    rng = np.random.default_rng(0)
    ours, theirs = (
        rng.multinomial(size, weights, _BOOTSTRAP_DRAWS) @ values / size
        for size in (len(draws), replications)
    )
    excess, rounding = ours - theirs - gap, 1e-12 * np.ptp(values)
    return bool(min(np.mean(excess <= rounding), np.mean(excess >= -rounding)) < LEVEL / 2)


def _likeliest_weights(deviations: Floats, counts: Ints) -> Floats:
    """The empirical-likelihood weights under which the deviations have mean zero."""
    low, high = -1 / deviations.max(), -1 / deviations.min()
    margin = 1e-9 * (high - low)
    tilt = _root(
        lambda t: float(counts @ (deviations / (1 + t * deviations))), low + margin, high - margin
    )
    weights = counts / (1 + tilt * deviations)
    return weights / weights.sum()


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import, and most importers judge nothing

    return float(brentq(function, low, high))
