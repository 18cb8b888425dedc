"""From the stages of `wavelet_dcbs` to its result."""

from collections.abc import Mapping, Sequence

import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks._core.notices import Notice
from factorbreaks.methods.wavelet_dcbs import regimes
from factorbreaks.methods.wavelet_dcbs.scan import WaveletScan
from factorbreaks.methods.wavelet_dcbs.settings import Plan
from factorbreaks.methods.wavelet_dcbs.stages import Segmented, Stages
from factorbreaks.methods.wavelet_dcbs.tree import TreeSettings, WaveletSplit, positions
from factorbreaks.panel.core import Panel
from factorbreaks.results import cautions
from factorbreaks.results.records import Break, Component, Profile, Step, build_result
from factorbreaks.results.result import Result

NAMED_SERIES = 10
Screening = Mapping[int, Sequence[WaveletSplit]]


def result_of(panel: Panel, values: Floats, plan: Plan, stages: Stages) -> Result:
    search, dates = plan.search, positions(stages.common.splits)
    types = regimes.break_types(values, dates, plan.most_in_regime)
    records = _Records(panel.names, stages.n_factors, search)
    records.add("common", stages.common, dict(zip(dates, types["type"], strict=True)))
    warnings = [
        *plan.warnings,
        *screening_warnings(stages.screening),
        *cautions.narrowly_missed(_missed_in_screening(stages, panel.labels), search.draws),
        *_type_warnings(types, panel.labels),
    ]
    if stages.idiosyncratic:
        records.add("idiosyncratic", stages.idiosyncratic, {})
    else:
        text = f"{stages.n_factors} factors fit exactly: there is no idiosyncratic part to test."
        warnings.append(Notice(text, "exact-fit"))
    return build_result(
        "wavelet-dcbs",
        panel,
        _settings(plan, stages.n_factors),
        records.breaks,
        steps=records.steps,
        profiles=records.profiles,
        tables={
            "screening": _screening_table(stages.screening),
            "components_needed": regimes.components_needed(values, dates, plan.most_in_regime),
            "break_types": types,
        },
        warnings=warnings + records.warnings,
    )


def screening_warnings(screening: Screening) -> list[Notice]:
    """Screening tests many times, and its false alarms tend to show at few numbers of factors."""
    agreeing = sum(bool(positions(splits)) for splits in screening.values())
    if not 0 < 2 * agreeing <= len(screening):
        return []
    text = (
        f"Only {agreeing} of the {len(screening)} numbers of factors screened show a common break, "
        "so it may be a false alarm, or an idiosyncratic break that spills over. Screening raises "
        "false alarms above the level; n_factors tests with one number alone."
    )
    return [Notice(text, "few-screened-agree", doubt=True)]


class _Records:
    """The tests of both parts, as the records that a result is built from."""

    def __init__(self, names: Sequence[str], n_factors: int, search: TreeSettings) -> None:
        self.names, self.n_factors, self.search = names, n_factors, search
        self.breaks: list[Break] = []
        self.steps: list[Step] = []
        self.profiles: list[Profile] = []
        self.warnings: list[Notice] = []

    def add(self, component: Component, found: Segmented, types: Mapping[int, str]) -> None:
        self.steps += [self._step(component, split) for split in found.splits]
        self.profiles.append(self._profile(component, found))
        significant = [split for split in found.splits if split.significant]
        self.breaks += [
            Break(
                split.position,
                component,
                rank,
                statistic=split.statistic,
                threshold=split.threshold,
                p_value=split.p_value,
                series=self._series(self._scan(found, split), split),
                details={"order": split.depth, "type": types.get(split.position)},
                searched=self.search.searched(split),
                marginal=split.marginal,
            )
            for rank, split in enumerate(significant, 1)
        ]
        if any(self.search.stops_short(split) for split in significant):
            stopped = cautions.search_stopped("max_depth", self.search.max_depth, component)
            self.warnings.append(stopped)

    def _step(self, component: Component, split: WaveletSplit) -> Step:
        return Step(
            self._name(split),
            component,
            start=split.start,
            end=split.end,
            position=split.position,
            statistic=split.statistic,
            threshold=split.threshold,
            p_value=split.p_value,
            significant=split.significant,
            marginal=split.marginal,
        )

    def _profile(self, component: Component, found: Segmented) -> Profile:
        first = found.splits[0]
        dates, statistics = self._scan(found, first).profile(self.search.min_spacing)
        return Profile(self._name(first), component, dates, statistics, first.threshold)

    def _name(self, split: WaveletSplit) -> str:
        return (
            f"double CUSUM, scale {split.scales[0]}" if self.search.sequential else "double CUSUM"
        )

    def _scan(self, found: Segmented, split: WaveletSplit) -> WaveletScan:
        return next(found.part.scans([self.n_factors], split.scales))

    def _series(self, scan: WaveletScan, split: WaveletSplit) -> tuple[str, ...]:
        return tuple(
            self.names[i] if i == j else f"{self.names[i]} & {self.names[j]}"
            for i, j in scan.strongest((split.start, split.end), split.position, NAMED_SERIES)
        )


def _settings(plan: Plan, n_factors: int) -> dict[str, object]:
    return {
        "n_factors": n_factors,
        "min_factors": plan.candidates[0],
        "max_factors": plan.candidates[-1],
        "pairs": plan.pairs,
        "min_spacing": plan.search.min_spacing,
        "max_depth": plan.search.max_depth,
        "level": plan.search.level,
        "draws": plan.search.draws,
        "scales": plan.search.n_scales,
        "sequential": plan.search.sequential,
        "cap": plan.options.cap,
        "standardize": plan.options.standardize,
        "seed": plan.options.seed,
    }


def _missed_in_screening(stages: Stages, labels: Sequence[str]) -> list[str]:
    """The nearest miss of the numbers of factors that one more break would have made k*.

    Nothing where a test at k* was itself narrowly missed, which `build_result` reports.
    """
    if any(split.marginal and not split.significant for split in stages.common.splits):
        return []
    most = len(positions(stages.common.splits))
    misses = [
        split
        for splits in stages.screening.values()
        if len(positions(splits)) == most
        for split in splits
        if split.marginal and not split.significant
    ]
    return [labels[max(misses, key=lambda split: split.statistic).position - 1]] if misses else []


def _type_warnings(types: pd.DataFrame, labels: Sequence[str]) -> list[Notice]:
    agreed = types["stable_loadings"] & (types["type"] == regimes.DYNAMICS)
    warnings = cautions.only_volatility(types.loc[agreed, "position"].tolist(), labels)
    if unclear := types.loc[types["type"] == regimes.UNCLEAR, "position"].tolist():
        text = (
            f"What changed at {', '.join(labels[position - 1] for position in unclear)} is "
            "unclear: the two checks in tables['break_types'] disagree. It may be the loadings, or "
            "only the factors' volatility, which a calm or turbulent spell can move."
        )
        warnings.append(Notice(text, "unclear-type", doubt=True))
    return warnings


def _screening_table(screening: Screening) -> pd.DataFrame:
    found = {n_factors: tuple(positions(splits)) for n_factors, splits in screening.items()}
    rows = [(n_factors, len(dates), dates) for n_factors, dates in found.items()]
    return pd.DataFrame(rows, columns=["n_factors", "n_breaks", "positions"])
