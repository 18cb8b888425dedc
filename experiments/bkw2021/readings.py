"""The paper's tests as written, and under other readings of where its critical values came from.

Bai and Perron's tables stop at q = 10, and Setup 3 needs q = 45. The README discusses each reading.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import exp
from typing import Any, Protocol

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.regimes import regime_bounds
from factorbreaks.inference.critical_values.lookup import Limits, largest_of_independent
from factorbreaks.methods.factor_moments.selection import Positions
from factorbreaks.methods.factor_moments.sup_f import (
    RegimeStatistic,
    SingularCovarianceError,
    SupFProcedure,
    n_moments,
)

LEVEL = 0.05
MAX_BREAKS = 3
AS_WRITTEN, RECONSTRUCTED = "as_written", "reconstructed"


class CriticalValues(Protocol):
    def no_break(self, n_factors: int, trim: float) -> tuple[list[float], float, float]:
        """Those of sup-F for 1 to `MAX_BREAKS` breaks, of UDmax and of WDmax."""

    def next_break(self, counts: Sequence[int], trim: float) -> list[float]:
        """That of each regime's term of F(l+1|l), given the regimes' numbers of factors."""


@dataclass(frozen=True)
class Limit:
    """The limit distributions, with some rule from the number of factors to q."""

    dimension: Callable[[int], int]

    def no_break(self, n_factors: int, trim: float) -> tuple[list[float], float, float]:
        limits = Limits(self.dimension(n_factors), trim, MAX_BREAKS)
        sup_f = [limits.law("sup-F", n + 1).critical_value(LEVEL) for n in range(MAX_BREAKS)]
        udmax, wdmax = (limits.law(t, MAX_BREAKS).critical_value(LEVEL) for t in ("UDmax", "WDmax"))
        return sup_f, udmax, wdmax

    def next_break(self, counts: Sequence[int], trim: float) -> list[float]:
        laws = [Limits(self.dimension(count), trim).law("sup-F", 1) for count in counts]
        return [largest_of_independent(0.0, laws, LEVEL).threshold] * len(counts)


@dataclass(frozen=True)
class ResponseSurfaces:
    """Bai and Perron's (2003, Econometrics Journal) 5% critical values, fitted to q ≤ 10.

    With `smallest_q`, F(l+1|l) takes the q of the regime with the fewest factors.
    """

    smallest_q: bool = False

    def no_break(self, n_factors: int, trim: float) -> tuple[list[float], float, float]:
        q = n_moments(n_factors)
        sup_f = [
            (8.238 + 1.756 * q - 0.043 * q**2 - 0.659 * k - 15.436 * trim + 0.025 * q / trim)
            * exp(0.389 / k - 0.013 / (trim * k))
            for k in range(1, MAX_BREAKS + 1)
        ]
        udmax = (8.228 + 3.095 * q - 9.644 * trim) * exp(-0.029 * q - 0.291 * trim)
        wdmax = (9.039 + 3.318 * q - 9.969 * trim) * exp(-0.030 * q - 0.327 * trim)
        return sup_f, udmax, wdmax

    def next_break(self, counts: Sequence[int], trim: float) -> list[float]:
        k = len(counts)
        return [
            (9.879 + 4.086 * q - 0.232 * q**2 + 0.322 * k - 3.687 / k - 11.931 * trim)
            * exp(-0.039 * q + 0.006 * q**2)
            for q in (n_moments(min(counts) if self.smallest_q else count) for count in counts)
        ]


@dataclass(frozen=True)
class Reading:
    label: str
    critical_values: CriticalValues
    rounded: bool = False
    """Whether bandwidths are rounded down, and that of F(l+1|l) rests on the regime's length."""


def _capped(n_factors: int) -> int:
    return min(n_moments(n_factors), 10)


READINGS = {
    AS_WRITTEN: Reading("as written", Limit(n_moments)),
    "q_is_r": Reading("q = r̃", Limit(int)),
    "q_capped": Reading("q at most 10", Limit(_capped)),
    "surfaces": Reading("response surfaces", ResponseSurfaces()),
    RECONSTRUCTED: Reading("reconstructed", ResponseSurfaces(smallest_q=True), rounded=True),
}


@dataclass(frozen=True)
class Statistics:
    sup_f: list[float]
    regimes: list[list[RegimeStatistic]]
    """The terms of F(2|1) and of F(3|2). A regime without factors or an invertible HAC has none."""


def run_tests(values: Floats, factors: Floats, trim: float) -> list[dict[str, Any]]:
    """The statistics and decisions of Tables 2 and 3, one outcome a reading."""
    procedure = SupFProcedure(values, factors, trim)
    partitions = procedure.partitions("joint", MAX_BREAKS - 1)[1:]
    statistics = {rounded: _statistics(procedure, partitions, rounded) for rounded in (False, True)}
    return [
        {
            "method": name,
            "n_factors": factors.shape[1],
            "two_breaks": list(partitions[1]),
            **_decisions(statistics[reading.rounded], reading.critical_values, procedure),
        }
        for name, reading in READINGS.items()
    ]


def _statistics(procedure: SupFProcedure, partitions: list[Positions], rounded: bool) -> Statistics:
    if not rounded:
        regimes = [procedure.regime_statistics(positions)[0] for positions in partitions]
        return Statistics(procedure.sup_f(MAX_BREAKS), regimes)
    n_obs = len(procedure.values)
    regimes = [[] for _ in partitions]
    for terms, positions in zip(regimes, partitions, strict=True):
        for start, end in regime_bounds(positions, n_obs):
            own = replace(procedure, bandwidth=int(2 * (end - start) ** (1 / 5)))
            with suppress(SingularCovarianceError):
                terms.extend(filter(None, [own.regime_statistic(start, end)]))
    return Statistics(
        replace(procedure, bandwidth=int(n_obs ** (1 / 3))).sup_f(MAX_BREAKS), regimes
    )


def _decisions(
    found: Statistics, source: CriticalValues, procedure: SupFProcedure
) -> dict[str, Any]:
    critical, udmax, wdmax = source.no_break(procedure.factors.shape[1], procedure.trim)
    pairs = list(zip(found.sup_f, critical, strict=False))
    weighted = max(value * critical[0] / own for value, own in pairs)
    rejects = {f"supF{n}": value > own for n, (value, own) in enumerate(pairs, 1)}
    rejects |= {"udmax": max(found.sup_f) > udmax, "wdmax": weighted > wdmax}
    for name, terms in zip(("F2|1", "F3|2"), found.regimes, strict=True):
        counts = [term.n_factors for term in terms]
        thresholds = source.next_break(counts, procedure.trim) if terms else []
        rejects[name] = any(t.statistic > own for t, own in zip(terms, thresholds, strict=True))
    given_one = 1 + rejects["F2|1"] * (1 + rejects["F3|2"])
    return {
        **rejects,
        "L1": given_one * rejects["supF1"],
        "L2": given_one * rejects["wdmax"],
        "sup_f": found.sup_f,
        "sup_f_thresholds": critical,
        "wdmax_statistic": weighted,
        "wdmax_threshold": wdmax,
        "next_break": [max((t.statistic for t in terms), default=0.0) for terms in found.regimes],
        "untested_regimes": sum(n - len(terms) for n, terms in enumerate(found.regimes, 2)),
    }
