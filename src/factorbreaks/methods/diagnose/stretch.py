"""All the tests of one stretch of rows: whether anything changes in it, where, and what."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.methods.diagnose import signals
from factorbreaks.methods.diagnose.dating import Dating, date_step
from factorbreaks.methods.diagnose.model import (
    Model,
    fit_model,
    with_lone_factor,
    with_own_loadings,
)
from factorbreaks.methods.diagnose.settings import Settings
from factorbreaks.methods.diagnose.signals import KINDS, Kind, Signal
from factorbreaks.methods.diagnose.step_test import Scan, bin_edges, scan

_CLEAR = math.log(0.01)
"""A change this clear is allowed for in the tests of the other kinds, and helps to date a break."""
_SUPPORT = 1 / 3
"""A break is dated within a bin of where its statistic is at least this share of its largest."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One signal's test, over all dates or at one."""

    signal: Signal
    statistic: float
    log_p: float
    scan: Scan

    @property
    def log_p_of_all(self) -> float:
        """The p-value that allows for all the other signals (Bonferroni)."""
        return self.log_p - math.log(self.signal.share)


@dataclass(frozen=True, eq=False)
class Assessment:
    """What changes at one position, each kind being tested with the others allowed for."""

    split: int
    """The position, counted from the start of its stretch."""
    evidence: list[Evidence]
    pooled: Model
    centred: Model
    """With each side centred, if the mean clearly changes."""
    refitted: Model
    """And with each side's own loadings, if they clearly change."""

    def strongest(self, kind: Kind | None = None) -> Evidence:
        return _strongest(self.evidence, kind)

    def kinds_shown(self, level: float) -> list[Kind]:
        """Those that change at `level`, allowing for all signals; if none does, the clearest."""
        shown = [kind for kind in KINDS if self.strongest(kind).log_p_of_all <= math.log(level)]
        return shown or [self.strongest().signal.kind]

    def p_value(self, kind: Kind) -> float:
        """Bonferroni's bound over the signals of this kind."""
        share = sum(each.signal.share for each in self.evidence if each.signal.kind == kind)
        return min(1.0, share * math.exp(self.strongest(kind).log_p_of_all))


class Stretch:
    """The rows ``start:end`` of a panel. Its positions count from the panel's first row."""

    def __init__(self, values: Floats, start: int, end: int, settings: Settings) -> None:
        self.rows, self.start, self.end, self.settings = values[start:end], start, end, settings
        self.first, self.last = start + settings.min_spacing, end - settings.min_spacing
        self.share = (end - start) / len(values)
        """Its share of the level, so that stretches side by side keep the level together."""

    @cached_property
    def model(self) -> Model:
        return self._fit(self.rows)

    @cached_property
    def evidence(self) -> list[Evidence]:
        """Each signal's test over all the dates searched."""
        return [self._over_all_dates(signal) for signal in signals.all_signals(self.model)]

    @cached_property
    def strongest(self) -> Evidence:
        return _strongest(self.evidence)

    def strongest_of(self, kind: Kind) -> Evidence:
        return _strongest(self.evidence, kind)

    @property
    def log_p(self) -> float:
        """Of "nothing changes here", allowing for all signals, dates and other stretches."""
        return min(0.0, self.strongest.log_p_of_all - math.log(self.share))

    @property
    def has_break(self) -> bool:
        return self.first <= self.last and self.log_p <= math.log(self.settings.level)

    @property
    def drift(self) -> float:
        """The likelihood-ratio statistic for loadings that move slowly, beside any break."""
        loadings = next(each.scan for each in self.evidence if each.signal.name == "loadings")
        return loadings.drift_beside_step if self.has_break else loadings.drift

    @cached_property
    def dating(self) -> Dating:
        """By the strongest signal, and by that of each other kind that steps at the same date."""
        at = self.strongest.scan.statistics.argmax()
        agreeing = [
            each.signal.scores
            for each in map(self.strongest_of, KINDS)
            if each is self.strongest
            or each.scan.tail.log_p_at_one_date(each.scan.statistics[at]) < _CLEAR
        ]
        found = date_step(agreeing, self.first - self.start, self.last - self.start)
        tested, positions = self.strongest.scan, np.arange(self.first, self.last + 1) - self.start
        strong = tested.statistics >= _SUPPORT * tested.statistics.max()
        supported = np.interp(positions, tested.positions, strong) > 0
        return Dating(self.first, found.log_likelihood, supported)

    def assess(self, position: int, searched: bool) -> Assessment:
        """Test every kind at `position`. If it was `searched` for, the p-values allow for that."""
        split, model = position - self.start, self.model

        def tested(watched: list[Signal]) -> list[Evidence]:
            return [self._at(split, each, searched) for each in watched]

        means = tested(signals.mean_signals(model))
        if _is_clear(means):
            parts = np.split(self.rows, [split])
            model = self._fit(np.vstack([part - np.median(part, axis=0) for part in parts]))
        if self.settings.n_factors is None:
            model = with_lone_factor(model, split)
        loadings = tested(signals.loading_signals(model))
        rest = with_own_loadings(model, split) if _is_clear(loadings) else model
        others = tested([*signals.factor_signals(rest), *signals.error_signals(rest)])
        return Assessment(split, [*loadings, *others, *means], self.model, model, rest)

    def evidence_through(self, position: int) -> list[Evidence]:
        """The strongest signal of each kind, tested again with `position` among the dates."""
        strongest = (self.strongest_of(kind).signal for kind in KINDS)
        return [self._over_all_dates(signal, position - self.start) for signal in strongest]

    def _fit(self, rows: Floats) -> Model:
        return fit_model(rows, self.settings.n_factors, self.settings.max_factors)

    def _scan(self, signal: Signal, through: int | None = None) -> Scan:
        edges = bin_edges(len(self.rows), through=through)
        inside = (edges >= self.first - self.start) & (edges <= self.last - self.start)
        inside[np.abs(edges - (through or len(self.rows) // 2)).argmin()] = True
        memory = self.settings.memory if signal.wanders else 0.0
        return scan(signal.scores, edges, np.flatnonzero(inside), memory)

    def _over_all_dates(self, signal: Signal, through: int | None = None) -> Evidence:
        found = self._scan(signal, through)
        return Evidence(signal, float(found.statistics.max()), found.log_p, found)

    def _at(self, split: int, signal: Signal, searched: bool) -> Evidence:
        found = self._scan(signal, through=split)
        at = int(np.searchsorted(found.positions, split))
        # A date that was sought may be a little off, and its p-value allows for any date anyway.
        near = slice(max(at - 1, 0), at + 2) if searched else slice(at, at + 1)
        statistic = float(found.statistics[near].max())
        tail = found.tail.log_p_of_maximum if searched else found.tail.log_p_at_one_date
        return Evidence(signal, statistic, tail(statistic), found)


def _strongest(evidence: list[Evidence], kind: Kind | None = None) -> Evidence:
    among = (each for each in evidence if kind in (None, each.signal.kind))
    return min(among, key=lambda each: each.log_p_of_all)


def _is_clear(evidence: list[Evidence]) -> bool:
    return min(each.log_p for each in evidence) < _CLEAR
