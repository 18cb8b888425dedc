"""Monte Carlo summaries, each with its standard error (Morris, White and Crowther, 2019)."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from factorbreaks._core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """A summary of replications. With none, or one, what cannot be known is NaN."""

    value: float
    se: float
    kind: Literal["share", "mean", "rmse"]
    draws: Floats = field(repr=False)
    """What each replication contributed: 0 or 1, a value, or an error."""
    unit: float = 1.0
    """What `value` and `se` were multiplied by; `draws` were not."""

    @property
    def replications(self) -> int:
        return len(self.draws)

    def percent(self) -> "Estimate":
        return replace(self, value=100 * self.value, se=100 * self.se, unit=100 * self.unit)

    def with_added_error(self, se: float) -> "Estimate":
        """Add an independent source of error, such as a simulated critical value."""
        return replace(self, se=float(np.hypot(self.se, se)))

    def __float__(self) -> float:
        return self.value


def share(events: ArrayLike) -> Estimate:
    """The share p of true `events`; its standard error is √(p(1 − p)/n)."""
    draws = np.asarray(events, dtype=np.float64)
    if len(draws) == 0:
        return Estimate(np.nan, np.nan, "share", draws)
    p = float(draws.mean())
    return Estimate(p, float(np.sqrt(p * (1 - p) / len(draws))), "share", draws)


def mean(values: ArrayLike) -> Estimate:
    """The mean; its standard error is s/√n."""
    draws = np.asarray(values, dtype=np.float64)
    value = float(draws.mean()) if len(draws) else np.nan
    se = float(draws.std(ddof=1) / np.sqrt(len(draws))) if len(draws) > 1 else np.nan
    return Estimate(value, se, "mean", draws)


def rmse(errors: ArrayLike) -> Estimate:
    """The root mean squared error; its standard error is by the delta method."""
    draws = np.asarray(errors, dtype=np.float64)
    squared = mean(draws**2)
    value = float(np.sqrt(squared.value))
    return Estimate(value, squared.se / (2 * value) if value else squared.se, "rmse", draws)
