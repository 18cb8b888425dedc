"""Running a procedure of `factor-moments` to its end, and recording what it found."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from factorbreaks._core.errors import InputError
from factorbreaks.inference.autoregression import innovations
from factorbreaks.inference.judgement import Judgement
from factorbreaks.methods.factor_moments.likelihood import (
    LikelihoodProcedure,
    regime_level,
    volatility_clusters,
)
from factorbreaks.methods.factor_moments.selection import (
    Positions,
    RegimeTest,
    Search,
    count_breaks,
    order_of_entry,
)
from factorbreaks.methods.factor_moments.sup_f import SupFProcedure
from factorbreaks.results.records import Break, Profile, Step


@dataclass(frozen=True, eq=False)
class Findings:
    """The parts of a result that depend on the test."""

    breaks: list[Break]
    steps: list[Step]
    profile: Profile
    settings: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()


def by_likelihood(procedure: LikelihoodProcedure, search: Search, max_breaks: int) -> Findings:
    """Count the breaks with the permutation test."""
    n_obs = len(procedure.values)
    _check_draws(procedure, min(max_breaks, n_obs // (2 * procedure.min_length)))
    partitions = procedure.partitions(search, max_breaks)
    count, stages = count_breaks(partitions, procedure.test_regimes)
    warnings = _limit_warning(count, max_breaks)
    if count and volatility_clusters(innovations(procedure.factors), partitions[count]):
        warnings.append(
            "The factors' volatility clusters within the regimes, as in daily returns. The test "
            "takes a long calm or turbulent spell for a break, so its p-values are too small and "
            "the loadings may not have changed."
        )
    threshold = stages[0][0].judgement.threshold
    return Findings(
        _breaks(partitions[: count + 1], [_strongest(stages[n]) for n in range(count)]),
        _steps("LR", stages),
        Profile("likelihood ratio", "common", *procedure.dating_profile(), threshold),
        {"draws": procedure.draws, "seed": procedure.seed},
        warnings,
    )


def by_sup_f(
    procedure: SupFProcedure, search: Search, max_breaks: int, start_with_wdmax: bool
) -> Findings:
    """Count the breaks by the paper's rule L̂₁, or by L̂₂, which starts with WDmax."""
    n_obs, level = len(procedure.values), procedure.level
    sup_f, limits = procedure.sup_f(max_breaks), procedure.limits(max_breaks)
    judgements = {f"sup-F({n})": limits.sup_f(value, n, level) for n, value in enumerate(sup_f, 1)}
    judgements |= {"UDmax": limits.udmax(sup_f, level), "WDmax": limits.wdmax(sup_f, level)}
    first = judgements["WDmax" if start_with_wdmax else "sup-F(1)"]
    warnings: list[str] = []

    def test_regimes(positions: Positions) -> list[RegimeTest]:
        regimes, skipped = procedure.regime_statistics(positions)
        warnings.extend(message for message in skipped if message not in warnings)
        return procedure.judge(regimes)

    partitions = procedure.partitions(search, max_breaks)
    count, stages = count_breaks(partitions, test_regimes, 1) if first.significant else (0, {})
    warnings += _limit_warning(count, max_breaks)
    ceiling = n_obs / procedure.bandwidths[0]
    if first.threshold > ceiling and not first.significant:
        warnings.append(
            f"This test has little power here: its critical value for {limits.q} second moments is "
            f"{first.threshold:.1f}, and even large breaks give statistics near T/bandwidth = "
            f"{ceiling:.1f}. Lower n_factors, or use test='likelihood-ratio'."
        )
    positions, values = procedure.test_profile()
    peak = {"sup-F(1)": int(positions[values.argmax()])}
    steps = [
        _step(name, 0, n_obs, peak.get(name), judgement) for name, judgement in judgements.items()
    ]
    return Findings(
        _breaks(
            partitions[: count + 1], [first, *(_strongest(stages[n]) for n in range(1, count))]
        ),
        steps + _steps("F", stages),
        Profile("F", "common", positions, values, judgements["sup-F(1)"].threshold),
        {"kernel": procedure.kernel, "bandwidths": procedure.bandwidths},
        warnings,
    )


def untested(
    procedure: LikelihoodProcedure | SupFProcedure, search: Search, n_breaks: int
) -> Findings:
    """Date a given number of breaks."""
    partitions = procedure.partitions(search, n_breaks)
    if len(partitions) <= n_breaks:
        raise InputError(
            f"The {search} search has room for only {len(partitions) - 1} breaks with regimes of "
            f"at least {procedure.min_length} observations. Lower n_breaks or trim."
        )
    breaks = [
        Break(position, "common", rank, math.nan, tested=False)
        for rank, position in enumerate(order_of_entry(partitions), 1)
    ]
    name = "sum of squares saved" if isinstance(procedure, SupFProcedure) else "likelihood ratio"
    return Findings(breaks, [], Profile(name, "common", *procedure.dating_profile()))


def _check_draws(procedure: LikelihoodProcedure, most_regimes: int) -> None:
    needed = math.ceil(1 / regime_level(procedure.level, most_regimes) - 1e-9) - 1
    if procedure.draws < needed:
        raise InputError(
            f"{procedure.draws} draws cannot reject at level {procedure.level:g} in one of "
            f"{most_regimes} regimes. Raise draws to at least {needed}, or lower max_breaks."
        )


def _limit_warning(count: int, max_breaks: int) -> list[str]:
    if count < max_breaks:
        return []
    return [f"The search stopped at max_breaks={max_breaks}. There may be more breaks."]


def _strongest(tests: list[RegimeTest]) -> Judgement:
    return min((test.judgement for test in tests), key=lambda v: (v.p_value, -v.statistic))


def _breaks(partitions: Sequence[Positions], judgements: Sequence[Judgement]) -> list[Break]:
    return [
        Break(position, "common", rank, judgement.statistic, judgement.threshold, judgement.p_value)
        for rank, (position, judgement) in enumerate(
            zip(order_of_entry(partitions), judgements, strict=False), 1
        )
    ]


def _steps(name: str, stages: Mapping[int, list[RegimeTest]]) -> list[Step]:
    return [
        _step(f"{name}({n + 1}|{n})", test.start, test.end, test.position, test.judgement)
        for n, tests in stages.items()
        for test in tests
    ]


def _step(name: str, start: int, end: int, position: int | None, judgement: Judgement) -> Step:
    numbers = judgement.statistic, judgement.threshold, judgement.p_value
    return Step(name, "common", start, end, position, *numbers, judgement.significant)
