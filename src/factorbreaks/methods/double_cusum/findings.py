"""From the tests of `double_cusum` to its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from factorbreaks._core.notices import Notice
from factorbreaks.inference.hac import bartlett_lags
from factorbreaks.methods.double_cusum.bootstrap import Calibration
from factorbreaks.methods.double_cusum.search import Check, CusumSplit, Segmenter, trimmed_cusums
from factorbreaks.methods.double_cusum.settings import SCALES, Plan
from factorbreaks.methods.double_cusum.statistic import aggregate, sorted_moduli
from factorbreaks.panel.core import Panel
from factorbreaks.results.records import Break, Profile, Step, build_result
from factorbreaks.results.result import Result
from factorbreaks.search.binary_segmentation import Node


@dataclass(frozen=True, eq=False)
class Tests:
    """The tests of the segmentation, and the last check of each break that it found."""

    calibration: Calibration
    segmenter: Segmenter
    nodes: Sequence[Node[CusumSplit]]
    checks: Mapping[int, Check]


def result_of(panel: Panel, plan: Plan, tests: Tests) -> Result:
    options, lost = plan.options, plan.options.lost_rows
    settings = {
        "change": options.change,
        "phi": options.phi,
        "pairs": plan.pairs,
        "min_spacing": plan.min_spacing,
        "level": options.level,
        "draws": options.draws,
        "bootstrap": options.bootstrap,
        "post_process": options.post_process,
        "standardize": options.standardize,
        "n_shocks": tests.calibration.n_shocks,
        "n_lags": tests.calibration.n_lags,
        "seed": options.seed,
    }
    steps = [_step("double CUSUM", n.start, n.end, n.decision, lost) for n in tests.nodes]
    steps += [
        _step("post-processing", c.start, c.end, c.split, lost) for c in tests.checks.values()
    ]
    return build_result(
        "double-cusum",
        panel,
        settings,
        _breaks(tests, _column_names(panel.names, plan), lost),
        steps=steps,
        profiles=[_profile(tests, lost)],
        warnings=[*plan.warnings, *_warnings(tests, options.bootstrap)],
    )


def _column_names(names: tuple[str, ...], plan: Plan) -> tuple[str, ...]:
    """A name for each column searched. In a `wavelet_panel` the scales share theirs."""
    if plan.options.change == "mean":
        return names
    pairs = combinations(names, 2) if plan.pairs else ()
    return (*names, *(f"{one} & {other}" for one, other in pairs)) * SCALES


def _step(test: str, start: int, end: int, split: CusumSplit, lost_rows: int) -> Step:
    return Step(
        test,
        "mean",
        start=start + lost_rows if start else 0,
        end=end + lost_rows,
        position=split.position + lost_rows,
        statistic=split.statistic,
        threshold=split.threshold,
        p_value=split.p_value,
        significant=split.significant,
        marginal=split.marginal,
    )


def _breaks(tests: Tests, names: Sequence[str], lost_rows: int) -> list[Break]:
    breaks: list[Break] = []
    spacing = tests.segmenter.min_spacing
    for node in tests.nodes:
        split = node.decision
        check = tests.checks.get(split.position)
        hurdles = [split] if check is None else [split, check.split]
        if all(each.significant for each in hurdles):
            found = Break(
                split.position + lost_rows,
                "mean",
                rank=len(breaks) + 1,
                statistic=split.statistic,
                threshold=split.threshold,
                p_value=split.p_value,
                series=tuple(dict.fromkeys(names[column] for column in split.series)),
                details={"n_shifted": len(split.series), "order": node.depth},
                searched=(node.start + spacing + lost_rows, node.end - spacing + lost_rows),
                marginal=any(each.marginal for each in hurdles),
            )
            breaks.append(found)
    return breaks


def _profile(tests: Tests, lost_rows: int) -> Profile:
    segmenter = tests.segmenter
    first, cusums = trimmed_cusums(segmenter.scaled, segmenter.min_spacing)
    statistic = aggregate(sorted_moduli(cusums), segmenter.weights).statistic
    positions = first + lost_rows + np.arange(len(statistic))
    return Profile("double CUSUM", "mean", positions, statistic, tests.nodes[0].decision.threshold)


def _warnings(tests: Tests, bootstrap: str) -> list[Notice]:
    if not tests.nodes[0].decision.significant:
        return []
    warnings = []
    if not tests.segmenter.thresholds.exact_lengths:
        text = (
            "To save time on this large panel, a part of the sample takes the threshold of a "
            "segment up to 1.4 times as long, which is slightly higher."
        )
        warnings.append(Notice(text, "rounded-lengths"))
    n_obs, persistence = len(tests.calibration.scaled), tests.calibration.persistence
    if bartlett_lags(persistence, n_obs) > min(tests.calibration.n_lags, 0.7 * np.sqrt(n_obs)):
        cure = (
            "Use bootstrap='studentized', or difference" if bootstrap == "paper" else "Difference"
        )
        text = (
            f"The series are persistent (the main factor has autocorrelation {persistence:.2f} "
            f"between the breaks), so slow swings can pass for breaks. {cure} the most persistent "
            "series."
        )
        warnings.append(Notice(text, "persistent-series", doubt=True))
    return warnings
