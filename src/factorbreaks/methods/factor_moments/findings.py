"""From the count of `factor_moments` to its result."""

import math
from collections.abc import Sequence

import pandas as pd

from factorbreaks._core.notices import Notice
from factorbreaks.inference.diagnostics import volatility_clusters
from factorbreaks.inference.judgement import Judgement
from factorbreaks.inference.stable_loadings import with_stable_loadings
from factorbreaks.methods.factor_moments.counting import Count
from factorbreaks.methods.factor_moments.likelihood import LikelihoodProcedure
from factorbreaks.methods.factor_moments.selection import order_of_entry
from factorbreaks.methods.factor_moments.settings import Options, Procedure
from factorbreaks.methods.factor_moments.sup_f import SupFProcedure, n_moments, trimmed_length
from factorbreaks.panel.core import Panel
from factorbreaks.results import cautions
from factorbreaks.results.records import Break, Profile, Step, build_result
from factorbreaks.results.regimes import factor_columns
from factorbreaks.results.result import Result

_UNTESTED = Judgement(math.nan, math.nan, math.nan)


def result_of(
    panel: Panel, options: Options, procedure: Procedure, found: Count, warnings: Sequence[Notice]
) -> Result:
    profile = _profile(procedure, found)
    pseudo_factors = {"label": panel.labels, **factor_columns([procedure.factors])}
    return build_result(
        "factor-moments",
        panel,
        _settings(options, procedure),
        _breaks(found, panel.n_obs, procedure.min_length),
        steps=_steps(found, profile, panel.n_obs),
        profiles=[profile],
        tables={"pseudo_factors": pd.DataFrame(pseudo_factors)},
        warnings=[*warnings, *_warnings(panel, options, procedure, found)],
    )


def _settings(options: Options, procedure: Procedure) -> dict[str, object]:
    settings: dict[str, object] = {
        "test": options.test,
        "search": options.search,
        "n_breaks": options.n_breaks,
        "max_breaks": options.max_breaks,
        "n_factors": procedure.factors.shape[1],
        "max_factors": options.max_factors,
        "criterion": options.criterion,
        "trim": options.trim,
        "min_spacing": procedure.min_length,
        "level": options.level,
        "standardize": options.standardize,
    }
    if options.n_breaks is not None:
        return settings
    if isinstance(procedure, LikelihoodProcedure):
        return settings | {"draws": options.draws, "seed": options.seed}
    return settings | {"kernel": options.kernel, "bandwidths": procedure.bandwidths}


def _breaks(found: Count, n_obs: int, min_length: int) -> list[Break]:
    bounds, breaks = [0, *found.partitions[-1], n_obs], []
    for rank, position in enumerate(order_of_entry(found.partitions), 1):
        test = found.decisive[rank - 1] if found.decisive else _UNTESTED
        index = bounds.index(position)
        breaks.append(
            Break(
                position,
                "common",
                rank,
                statistic=test.statistic,
                threshold=test.threshold,
                p_value=test.p_value,
                tested=test is not _UNTESTED,
                searched=(bounds[index - 1] + min_length, bounds[index + 1] - min_length),
                marginal=test.marginal,
            )
        )
    return breaks


def _profile(procedure: Procedure, found: Count) -> Profile:
    if isinstance(procedure, LikelihoodProcedure):
        name, (positions, values) = "likelihood ratio", procedure.dating_profile()
        test = found.stages[0][0].judgement if found.stages else _UNTESTED
    elif found.no_break:
        name, (positions, values) = "F", procedure.test_profile()
        test = found.no_break["sup-F(1)"]
    else:
        name, (positions, values) = "sum of squares saved", procedure.dating_profile()
        test = _UNTESTED
    return Profile(name, "common", positions, values, test.threshold)


def _steps(found: Count, profile: Profile, n_obs: int) -> list[Step]:
    peak = {"sup-F(1)": int(profile.positions[profile.values.argmax()])}
    steps = [_step(name, 0, n_obs, peak.get(name), test) for name, test in found.no_break.items()]
    name = "F" if found.no_break else "LR"
    return steps + [
        _step(f"{name}({n + 1}|{n})", test.start, test.end, test.position, test.judgement)
        for n, tests in found.stages.items()
        for test in tests
    ]


def _step(name: str, start: int, end: int, position: int | None, test: Judgement) -> Step:
    return Step(
        name,
        "common",
        start=start,
        end=end,
        position=position,
        statistic=test.statistic,
        threshold=test.threshold,
        p_value=test.p_value,
        significant=test.significant,
        marginal=test.marginal,
    )


def _warnings(panel: Panel, options: Options, procedure: Procedure, found: Count) -> list[Notice]:
    positions = found.partitions[-1]
    warnings = cautions.only_volatility(with_stable_loadings(panel.values, positions), panel.labels)
    if procedure.min_length > (asked := trimmed_length(options.trim, panel.n_obs)):
        text = (
            f"Regimes were kept to at least {procedure.min_length} observations, which "
            f"{procedure.factors.shape[1]} factors need, rather than the {asked} of "
            f"trim={options.trim:g}. Lower n_factors to allow shorter ones."
        )
        warnings.append(Notice(text, "longer-regimes"))
    if options.n_breaks is not None:
        return warnings
    if len(positions) == options.max_breaks:
        warnings.append(cautions.search_stopped("max_breaks", options.max_breaks, "common"))
    if positions and volatility_clusters(procedure.factors, positions):
        warnings.append(cautions.clustered_volatility("common"))
    if isinstance(procedure, SupFProcedure):
        warnings += _sup_f_warnings(procedure, found, panel.labels)
    return warnings


def _sup_f_warnings(procedure: SupFProcedure, found: Count, labels: Sequence[str]) -> list[Notice]:
    warnings = [
        Notice(
            f"The observations from {labels[start]} to {labels[end - 1]} were not tested for a "
            f"further break. {error} A larger trim gives longer regimes.",
            "regime-untested",
            doubt=True,
        )
        for (start, end), error in found.skipped.items()
    ]
    first, ceiling = found.decisive[0], len(labels) / procedure.bandwidths[0]
    if first.threshold > ceiling and not first.significant:
        text = (
            "This test has little power here: its critical value for "
            f"{n_moments(procedure.factors.shape[1])} second moments is {first.threshold:.1f}, and "
            f"even large breaks give statistics near T/bandwidth = {ceiling:.1f}. Lower n_factors, "
            "or use test='likelihood-ratio'."
        )
        warnings.append(Notice(text, "little-power", doubt=True))
    return warnings
