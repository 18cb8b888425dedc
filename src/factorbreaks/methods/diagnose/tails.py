"""P-values of the step test, by formula: no decision rests on a seed."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, gammaln, ndtr

from factorbreaks._core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Tail:
    """The statistic's distribution where there is no step.

    At one date the statistic is d(s − 1 − log s) for s above 1, where ds is χ² with d degrees.
    """

    dimension: float
    closeness: Floats
    """1 less the correlation between the standardised steps at each two neighbouring dates."""

    def log_p_at_one_date(self, statistic: float) -> float:
        if statistic <= 0:
            return 0.0
        square = self._chi_square(statistic)
        if (p := chdtrc(self.dimension, square)) > 1e-250:
            return math.log(p)
        return self._log_density(square) + math.log(2 * square / (square - self.dimension + 2))

    def log_p_of_maximum(self, statistic: float) -> float:
        """The chance of passing it at the first date, or of crossing it between two later ones.

        The crossings are those of a χ² process seen at discrete times (Zhang, Siegmund, Ji and Li,
        2010, doi:10.1093/biomet/asq025).
        """
        square = self._chi_square(statistic)
        excess = 1 - self.dimension / square
        if excess * square <= math.sqrt(2 * self.dimension):  # the formula is for the tail
            return 0.0
        steps = 2 * np.maximum(self.closeness, 1e-12)
        crossings = excess * square * float(steps @ _overshoot(excess * np.sqrt(square * steps)))
        later = self._log_density(square) + math.log(crossings) if crossings else -math.inf
        return min(0.0, float(np.logaddexp(self.log_p_at_one_date(statistic), later)))

    def threshold(self, level: float, searched: bool = True) -> float:
        """The statistic whose p-value is `level`."""
        log_p = self.log_p_of_maximum if searched else self.log_p_at_one_date
        return float(brentq(lambda at: log_p(at) - math.log(level), 0.0, 2000.0, xtol=1e-9))

    def _chi_square(self, statistic: float) -> float:
        """Solve s − 1 − log s = statistic/d by Newton's method, from above."""
        target = max(statistic / self.dimension, 1e-12)
        ratio = 1 + target + math.sqrt(2 * target)
        for _ in range(6):
            ratio -= (ratio - 1 - math.log(ratio) - target) / (1 - 1 / ratio)
        return self.dimension * ratio

    def _log_density(self, square: float) -> float:
        half = self.dimension / 2
        return (half - 1) * math.log(square) - square / 2 - half * math.log(2) - gammaln(half)


def _overshoot(x: Floats) -> Floats:
    """Siegmund's ν, by which discrete times cross a boundary less often than continuous ones."""
    half = x / 2
    density = np.exp(-(half**2) / 2) / math.sqrt(2 * math.pi)
    return (ndtr(half) - 0.5) / half / (half * ndtr(half) + density)
