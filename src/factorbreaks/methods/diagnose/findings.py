"""From the tests of `diagnose` to a result."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from factorbreaks._core.notices import Notice
from factorbreaks.methods.diagnose import tables, wording
from factorbreaks.methods.diagnose.episodes import Episodes
from factorbreaks.methods.diagnose.search import Change, Stretches
from factorbreaks.methods.diagnose.series import tests_by_series
from factorbreaks.methods.diagnose.signals import KINDS, Kind
from factorbreaks.methods.diagnose.sizes import Size, chief_kind, size_of
from factorbreaks.methods.diagnose.stretch import Evidence, Stretch
from factorbreaks.panel.core import Panel
from factorbreaks.results.records import Break, Component, Interval, Profile, Step, build_result
from factorbreaks.results.result import Result

CONFIDENCES = (0.90, 0.95, 0.99)
COMPONENTS: dict[Kind, Component] = {
    "loadings": "common",
    "factor variance": "common",
    "idiosyncratic": "idiosyncratic",
    "mean": "mean",
}
_NEAR_MISS = 3.0
"""A p-value below this many times the level is worth a mention."""
_SMALLEST_P = 1e-300


@dataclass(frozen=True, eq=False)
class _Date:
    """A change as it is reported, at its position in the panel."""

    change: Change
    position: int
    kind: Kind
    evidence: Evidence
    """The test that decides whether it is a break."""
    share: float
    """The date's share of the level."""
    sizes: dict[Kind, Size]

    @property
    def p_value(self) -> float:
        return _p_value(self.evidence, self.share)


@dataclass(frozen=True, eq=False)
class Findings:
    """The positions of `stretches` and `changes` count only the rows outside the `episodes`."""

    panel: Panel
    episodes: Episodes
    stretches: Stretches
    changes: list[Change]
    named: list[int] | None
    drifting: bool

    def result(self, group_of: dict[str, str] | None, seed: int) -> Result:
        by_kind = self._series_by_kind()
        # No series has a factor variance of its own.
        own = {
            d.position: "loadings" if d.kind == "factor variance" else d.kind for d in self._dates
        }
        series = by_kind[by_kind["kind"] == by_kind["position"].map(own)].reset_index(drop=True)
        episodes = tables.episodes_table(self.episodes, self.panel.labels)
        own_tables = {
            "changes": tables.changes_table(list(self._rows.values())),
            "series": series,
            "series_by_kind": by_kind,
            **({} if group_of is None else {"groups": tables.groups_table(series, group_of)}),
            "episodes": episodes,
        }
        named = [self._label(position) for position in self.named] if self.named else None
        result = build_result(
            "diagnose",
            self.panel,
            {"dates": named, **vars(self.stretches.settings), "seed": seed},
            self._breaks(series),
            steps=self._steps(),
            profiles=self._profiles(),
            intervals=self._intervals(),
            tables=own_tables,
            warnings=self._notices(episodes, by_kind["changed"].any()),
            flag_outliers=False,
        )
        return replace(result, breaks=_with_own_columns(result.breaks))

    @property
    def _level(self) -> float:
        return self.stretches.settings.level

    @property
    def _whole(self) -> Stretch:
        return self.stretches.between(0, len(self.stretches.values))

    @cached_property
    def _dates(self) -> list[_Date]:
        dates = []
        for index, change in enumerate(self.changes):
            found, stretch = change.assessment, change.stretch
            if self.named:
                position, share = self.named[index], 1 / len(self.named)
                evidence = found.strongest()
            else:
                position, share = self.episodes.earliest(change.position), stretch.share
                evidence = stretch.strongest
            sizes = {each: size_of(each, found) for each in KINDS}
            kind = chief_kind(found.kinds_shown(self._level * share), sizes)
            dates.append(_Date(change, position, kind, evidence, share, sizes))
        return dates

    @cached_property
    def _significant(self) -> list[_Date]:
        return [date for date in self._dates if date.p_value <= self._level]

    @cached_property
    def _rows(self) -> dict[tuple[_Date, Kind], tables.KindAtDate]:
        return {(date, kind): self._row(date, kind) for date in self._dates for kind in KINDS}

    def _label(self, position: int) -> str:
        return self.panel.labels[position - 1]

    def _row(self, date: _Date, kind: Kind) -> tables.KindAtDate:
        found, size = date.change.assessment, date.sizes[kind].value
        p_value = max(found.p_value(kind), _SMALLEST_P)
        significant = p_value <= self._level or (kind == date.kind and date.p_value <= self._level)
        signal = found.strongest(kind).signal.name if significant else None
        return tables.KindAtDate(
            position=date.position,
            label=self._label(date.position),
            kind=kind,
            p_value=p_value,
            significant=significant,
            size=size,
            size_in_words=wording.size_in_words(kind, size, signal),
        )

    def _series_by_kind(self) -> pd.DataFrame:
        tests = {
            date.position: tests_by_series(date.change.assessment, date.kind == "loadings")
            for date in self._dates
        }
        shown = {(row.position, row.kind) for row in self._rows.values() if row.significant}
        return tables.series_table(self.panel, tests, shown, self._level)

    def _breaks(self, series: pd.DataFrame) -> list[Break]:
        by_size = sorted(self._significant, key=lambda date: -date.sizes[date.kind].share)
        breaks = []
        for rank, date in enumerate(by_size, 1):
            row, stretch = self._rows[date, date.kind], date.change.stretch
            changed = series["changed"] & (series["position"] == date.position)
            ends = (self.episodes.earliest(stretch.first), self.episodes.earliest(stretch.last))
            breaks.append(
                Break(
                    position=date.position,
                    component=COMPONENTS[date.kind],
                    rank=rank,
                    statistic=date.evidence.statistic,
                    threshold=self._threshold(date.evidence, date.share),
                    p_value=date.p_value,
                    series=tuple(series.loc[changed & (series["kind"] == date.kind), "series"]),
                    details={
                        "kind": row.kind,
                        "size": row.size,
                        "size_in_words": row.size_in_words,
                    },
                    searched=None if self.named else ends,
                )
            )
        return breaks

    def _threshold(self, evidence: Evidence, share: float) -> float:
        level = self._level * share * evidence.signal.share
        return evidence.scan.tail.threshold(level, searched=not self.named)

    def _intervals(self) -> list[Interval]:
        intervals = []
        for date in [] if self.named else self._significant:
            for confidence in CONFIDENCES:
                lower, upper = date.change.stretch.dating.interval(confidence, date.change.position)
                bounds = self.episodes.earliest(lower), self.episodes.latest(upper)
                intervals.append(Interval(date.position, confidence, *bounds))
        return intervals

    @cached_property
    def _regimes(self) -> list[Stretch]:
        return self.stretches.regimes([change.position for change in self.changes])

    def _steps(self) -> list[Step]:
        """At a named date, each kind's test. Else its strongest around each break and between."""
        if self.named:
            tests = [
                (d.change.stretch, d.change.assessment, d.share, d.position) for d in self._dates
            ]
            return [
                self._step(stretch, found.strongest(kind), share, position)
                for stretch, found, share, position in tests
                for kind in KINDS
            ]
        stretches = [*(change.stretch for change in self.changes), *self._regimes]
        return [
            self._step(stretch, evidence, stretch.share, self._best(stretch, evidence))
            for stretch in stretches
            for evidence in map(stretch.strongest_of, KINDS)
        ]

    def _best(self, stretch: Stretch, evidence: Evidence) -> int:
        return self.episodes.earliest(stretch.start + evidence.scan.best)

    def _step(self, stretch: Stretch, evidence: Evidence, share: float, position: int) -> Step:
        p_value = _p_value(evidence, share)
        return Step(
            test=evidence.signal.kind,
            component=COMPONENTS[evidence.signal.kind],
            start=self.episodes.earliest(stretch.start),
            end=self.episodes.latest(stretch.end),
            position=position,
            statistic=evidence.statistic,
            threshold=self._threshold(evidence, share),
            p_value=p_value,
            significant=p_value <= self._level,
        )

    def _profiles(self) -> list[Profile]:
        whole = self._whole
        through = self.changes[0].position if len(self.changes) == 1 else len(whole.rows) // 2
        return [
            Profile(
                name=evidence.signal.kind,
                component=COMPONENTS[evidence.signal.kind],
                positions=self.episodes.kept[evidence.scan.positions - 1] + 1,
                values=evidence.scan.statistics,
                threshold=self._threshold(evidence, 1 / len(self.named or [0])),
            )
            for evidence in whole.evidence_through(through)
        ]

    def _notices(self, episodes: pd.DataFrame, names_series: bool) -> list[Notice]:
        settings, whole = self.stretches.settings, self._whole
        notices = [wording.drift(bool(self._significant))] if self.drifting else []
        if settings.n_factors is None and whole.model.n_stable == settings.max_factors:
            notices.append(wording.factor_ceiling(settings.max_factors))
        variance = [
            self._label(d.position) for d in self._significant if d.kind == "factor variance"
        ]
        notices += wording.clustered_variance(variance, settings.memory)
        notices += wording.episodes(
            list(zip(episodes.first_label, episodes.last_label, strict=True))
        )
        if names_series:
            notices.append(wording.series_named())
        if self.named:
            others = [self._best(each, each.strongest) for each in self._regimes if each.has_break]
            return notices + wording.other_breaks([self._label(position) for position in others])
        for regime in self._regimes:
            if self._level < (p_value := math.exp(regime.log_p)) <= _NEAR_MISS * self._level:
                label = self._label(self._best(regime, regime.strongest))
                notices.append(wording.near_miss(regime.strongest.signal.kind, label, p_value))
        ends = (self._label(self.episodes.earliest(end)) for end in (whole.first, whole.last))
        return [*notices, wording.unjudged_ends(*ends)]


def _p_value(evidence: Evidence, share: float) -> float:
    return max(math.exp(min(0.0, evidence.log_p_of_all - math.log(share))), _SMALLEST_P)


def _with_own_columns(breaks: pd.DataFrame) -> pd.DataFrame:
    """A table without rows gets no columns from its breaks' details."""
    if len(breaks):
        return breaks
    own = pd.DataFrame({"kind": "", "size": 0.0, "size_in_words": ""}, index=breaks.index)
    return pd.concat([breaks.loc[:, :"series"], own, breaks.loc[:, "at_edge":]], axis=1)
