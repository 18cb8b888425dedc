"""Critical values and p-values of Bai and Perron's tests, for any q, trimming and level.

The stored table serves up to 12 factors, 9 breaks and the trimmings 0.05, 0.10, …, 0.25. Anything
else is simulated on first use, with fewer draws and always the same seeds.
"""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from factorbreaks._core.arrays import Floats
from factorbreaks.inference.critical_values.simulation import (
    TABLE_PATH,
    TAIL_PROBABILITIES,
    Key,
    simulate_quantiles,
)
from factorbreaks.inference.judgement import Judgement

DRAWS_OFF_TABLE = 2000
_NORMAL_SCORES = -ndtri(TAIL_PROBABILITIES)


@dataclass(frozen=True, eq=False)
class Law:
    """A null distribution, known by its quantiles at `TAIL_PROBABILITIES`.

    The root of these statistics is close to normal, so it is interpolated against normal scores.
    """

    quantiles: Floats

    def critical_value(self, level: float) -> float:
        return max(_interpolate(-ndtri(level), _NORMAL_SCORES, np.sqrt(self.quantiles)), 0.0) ** 2

    def p_value(self, statistic: float) -> float:
        return float(ndtr(-self.normal_score(statistic)))

    def normal_score(self, statistic: float) -> float:
        return _interpolate(np.sqrt(max(statistic, 0.0)), np.sqrt(self.quantiles), _NORMAL_SCORES)


@dataclass(frozen=True)
class Limits:
    """The null distributions for q moments and a trimming, up to `max_breaks` breaks."""

    q: int
    trim: float
    max_breaks: int = 1
    threads: int | None = None

    def law(self, test: str, n_breaks: int) -> Law:
        """That of "sup-F" for `n_breaks` breaks, or of "UDmax" or "WDmax" for up to so many."""
        key = (test if n_breaks > 1 else "sup-F", self.q, self.trim, n_breaks)
        if ("sup-F", self.q, self.trim, self.max_breaks) in _stored():
            return Law(_stored()[key])
        return Law(_simulated(self)[key])

    def sup_f(self, statistic: float, n_breaks: int, level: float) -> Judgement:
        law = self.law("sup-F", n_breaks)
        return Judgement(statistic, law.critical_value(level), law.p_value(statistic))

    def udmax(self, sup_f: Sequence[float], level: float) -> Judgement:
        """The largest of the sup-F statistics for 1, 2, … breaks."""
        law = self.law("UDmax", len(sup_f))
        return Judgement(max(sup_f), law.critical_value(level), law.p_value(max(sup_f)))

    def wdmax(self, sup_f: Sequence[float], level: float) -> Judgement:
        """Their largest after weighting by c(level, 1)/c(level, l).

        The weights depend on the level, so the p-value is the least level at which it rejects.
        """
        law = self.law("WDmax", len(sup_f))
        singles = [self.law("sup-F", breaks + 1) for breaks in range(len(sup_f))]
        weighted, p_values = [], []
        for value, single in zip(sup_f, singles, strict=True):
            weighted.append(value * singles[0].critical_value(level) / single.critical_value(level))
            unweighted = Law(np.sort(law.quantiles * single.quantiles / singles[0].quantiles))
            p_values.append(unweighted.p_value(value))
        return Judgement(max(weighted), law.critical_value(level), min(p_values))


def largest_of_independent(statistic: float, laws: Sequence[Law], level: float) -> Judgement:
    """Judge F(l+1|l), the largest of one independent statistic a regime (Theorem 8)."""
    from scipy.optimize import brentq

    def tail(value: float) -> float:
        return float(-np.expm1(sum(log_ndtr(law.normal_score(value)) for law in laws)))

    beyond = 1.01 * max(law.critical_value(level / len(laws)) for law in laws)
    threshold = brentq(lambda value: tail(value) - level, 0.0, beyond, xtol=1e-6)
    return Judgement(statistic, threshold, tail(statistic))


def _interpolate(x: float, xs: Floats, ys: Floats) -> float:
    """Piecewise linear, and beyond the ends with the overall slope, which is the least noisy."""
    inside = min(max(x, xs[0]), xs[-1])
    return float(np.interp(inside, xs, ys) + (x - inside) * (ys[-1] - ys[0]) / (xs[-1] - xs[0]))


@cache
def _stored() -> dict[Key, Floats]:
    rows = csv.reader(TABLE_PATH.read_text(encoding="utf-8").splitlines()[2:])
    return {
        (test, int(q), float(trim), int(breaks)): np.array(values, dtype=np.float64)
        for test, q, trim, breaks, *values in rows
    }


@cache
def _simulated(limits: Limits) -> dict[Key, Floats]:
    return simulate_quantiles(
        [limits.q], [limits.trim], limits.max_breaks, DRAWS_OFF_TABLE, limits.threads
    )
