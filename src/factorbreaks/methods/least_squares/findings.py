"""From the estimate of `least_squares` to its result."""

from dataclasses import dataclass

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.notices import Notice
from factorbreaks.inference.resampling import percentile_interval
from factorbreaks.methods.least_squares.bootstrap import PAPER_DRAWS
from factorbreaks.methods.least_squares.dating import (
    candidate_range,
    removed_shares,
    whole_sample_factors,
)
from factorbreaks.methods.least_squares.evidence import shows_break
from factorbreaks.methods.least_squares.settings import Options
from factorbreaks.panel.core import Panel
from factorbreaks.results import cautions
from factorbreaks.results.records import Break, Interval, Profile, build_result
from factorbreaks.results.result import Result

CONFIDENCES = (0.90, 0.95, 0.99)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The date that `n_factors` give in `values`, and its bootstrap replicates."""

    values: Floats
    n_factors: int
    position: int
    resampled: Ints


def result_of(panel: Panel, options: Options, found: Estimate) -> Result:
    draws = len(found.resampled)
    positions, shares = removed_shares(
        found.values, found.n_factors, options.trim, found.position, options.threads
    )
    best = Break(
        found.position,
        "common",
        rank=1,
        statistic=float(shares[positions == found.position][0]),
        tested=False,
        searched=candidate_range(panel.n_obs, options.trim),
    )
    settings = {
        "n_factors": found.n_factors,
        "max_factors": options.max_factors,
        "trim": options.trim,
        "draws": draws,
        "standardize": options.standardize,
        "seed": options.seed,
    }
    return build_result(
        "least-squares",
        panel,
        settings,
        [best],
        profiles=[Profile("share of residual variance removed", "common", positions, shares)],
        intervals=[
            _interval(found, confidence)
            for confidence in CONFIDENCES
            if (draws + 1) * (1 - confidence) > 1.99
        ],
        warnings=_warnings(panel, options, found),
    )


def _interval(found: Estimate, confidence: float) -> Interval:
    lower, upper = percentile_interval(found.resampled, confidence)
    return Interval(found.position, confidence, lower, upper)


def _warnings(panel: Panel, options: Options, found: Estimate) -> list[Notice]:
    warnings = []
    if not shows_break(found.values, found.n_factors, options.trim, options.seed):
        text = (
            f"The data show no break at {panel.labels[found.position - 1]}: the best split fits "
            "no better than it does with the dates shuffled. There is none, or it is too small to "
            "tell from chance. The date and its intervals assume a break, so report them only if "
            "a method that tests finds one."
        )
        warnings.append(Notice(text, "no-break-shown", doubt=True))
    if isinstance(options.n_factors, str):
        ceiling, count = options.ceiling(panel), found.n_factors
        if options.n_factors != "auto":
            count = whole_sample_factors(found.values, ceiling)
        if count == ceiling:
            raisable = ceiling == options.max_factors
            warnings.append(cautions.factor_ceiling("ic1", ceiling, raisable=raisable))
    if options.draws is None and (draws := len(found.resampled)) < PAPER_DRAWS:
        done = f"The intervals use {draws} bootstrap draws" if draws else "No interval was computed"
        text = f"{done}, to save time. Set draws={PAPER_DRAWS} for the paper's number."
        warnings.append(Notice(text, "fewer-draws"))
    return warnings
