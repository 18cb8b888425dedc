"""Whether our estimate and a published one differ by more than Monte Carlo error."""

from typing import Literal

import numpy as np
from scipy import optimize, special

from factorbreaks.arrays import Floats
from factorbreaks.montecarlo.metrics import Estimate

Verdict = Literal["agrees", "differs", "inconclusive", "not comparable"]
LEVEL = 0.05
_BOOTSTRAP_DRAWS = 2000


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

    return 1 - share if excess(1.0) >= 0 else optimize.brentq(excess, share, 1.0) - share


def _means_differ(ours: Estimate, published: float, replications: int) -> bool:
    count = ours.replications
    variance = count * (ours.se / ours.unit) ** 2
    if np.all(ours.draws == np.round(ours.draws)):
        # Counts that never varied in a few runs may yet be off by one in the next.
        variance = max(variance, 1 / count)
    margin = special.stdtrit(count - 1, 1 - LEVEL / 2) * np.sqrt(
        variance * (1 / count + 1 / replications)
    )
    return bool(abs(ours.value / ours.unit - published) > margin)


def _rmses_differ(ours: Estimate, published: float, replications: int) -> bool:
    """Bootstrap the ratio of two studies' mean squared errors, both drawn from our errors."""
    squares = _with_unseen_tail(np.abs(ours.draws)) ** 2
    values, counts = np.unique(squares, return_counts=True)
    rng = np.random.default_rng(0)
    our_mse, their_mse = (
        rng.multinomial(size, counts / counts.sum(), _BOOTSTRAP_DRAWS) @ values / size
        for size in (ours.replications, replications)
    )
    # The ratios are compared by cross-multiplying, since either mean can be zero.
    excess = our_mse * published**2 - their_mse * (ours.value / ours.unit) ** 2
    return bool(min(np.mean(excess <= 0), np.mean(excess >= 0)) < LEVEL / 2)


def _with_unseen_tail(sizes: Floats) -> Floats:
    """Add one error beyond the largest seen: a resample alone has too short a tail."""
    return np.append(sizes, max(2 * sizes.max(), 1.0))
