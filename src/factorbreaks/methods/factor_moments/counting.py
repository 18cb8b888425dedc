"""Running a procedure of `factor-moments` to its end: how many breaks there are, and where."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from factorbreaks._core.errors import InputError
from factorbreaks.inference.judgement import Judgement
from factorbreaks.methods.factor_moments.likelihood import LikelihoodProcedure
from factorbreaks.methods.factor_moments.selection import (
    Positions,
    RegimeTest,
    Search,
    count_breaks,
)
from factorbreaks.methods.factor_moments.settings import Procedure
from factorbreaks.methods.factor_moments.sup_f import SingularCovarianceError, SupFProcedure


@dataclass(frozen=True, eq=False)
class Count:
    """The estimates for 0, 1, … breaks up to the number found, and the tests that led there."""

    partitions: Sequence[Positions]
    decisive: Sequence[Judgement] = ()
    """The test of l against l + 1 breaks, for l = 0, 1, … as far as one was made."""
    stages: Mapping[int, list[RegimeTest]] = field(default_factory=dict)
    """The test of each regime, by l."""
    no_break: Mapping[str, Judgement] = field(default_factory=dict)
    """The paper's tests of no break, by name."""
    skipped: Mapping[tuple[int, int], SingularCovarianceError] = field(default_factory=dict)
    """The regimes that could not be tested."""


def by_likelihood(procedure: LikelihoodProcedure, search: Search, max_breaks: int) -> Count:
    """Count the breaks with the permutation test."""
    partitions = procedure.partitions(search, max_breaks)
    count, stages = count_breaks(partitions, procedure.test_regimes)
    return Count(partitions[: count + 1], [_strongest(stages[n]) for n in range(count)], stages)


def by_sup_f(
    procedure: SupFProcedure, search: Search, max_breaks: int, *, start_with_wdmax: bool
) -> Count:
    """Count the breaks by the paper's rule L̂₁, or by L̂₂, which starts with WDmax."""
    level, sup_f, limits = (
        procedure.level,
        procedure.sup_f(max_breaks),
        procedure.limits(max_breaks),
    )
    no_break = {f"sup-F({n})": limits.sup_f(value, n, level) for n, value in enumerate(sup_f, 1)}
    no_break |= {"UDmax": limits.udmax(sup_f, level), "WDmax": limits.wdmax(sup_f, level)}
    first = no_break["WDmax" if start_with_wdmax else "sup-F(1)"]
    skipped = {}

    def test_regimes(positions: Positions) -> list[RegimeTest]:
        regimes, singular = procedure.regime_statistics(positions)
        skipped.update(singular)
        return procedure.judge(regimes)

    partitions = procedure.partitions(search, max_breaks)
    count, stages = count_breaks(partitions, test_regimes, 1) if first.significant else (0, {})
    decisive = [first, *(_strongest(stages[n]) for n in range(1, count))]
    return Count(partitions[: count + 1], decisive, stages, no_break, skipped)


def untested(procedure: Procedure, search: Search, n_breaks: int) -> Count:
    """Date a given number of breaks."""
    partitions = procedure.partitions(search, n_breaks)
    if len(partitions) <= n_breaks:
        raise InputError(
            f"The {search} search has room for only {len(partitions) - 1} breaks with regimes of "
            f"at least {procedure.min_length} observations. Lower n_breaks or trim."
        )
    return Count(partitions)


def _strongest(tests: list[RegimeTest]) -> Judgement:
    return min((test.judgement for test in tests), key=lambda each: (each.p_value, -each.statistic))
