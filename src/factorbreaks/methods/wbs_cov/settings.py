"""Checks and defaults for the arguments of `wbs_cov`."""

from dataclasses import dataclass

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import (
    MOST_DRAWS,
    check_between,
    check_choice,
    check_integer,
    check_memory,
    check_run,
)
from factorbreaks.methods.wbs_cov.steps import Tuning
from factorbreaks.panel.core import Panel
from factorbreaks.search.spacing import default_spacing

POWERS = {"l1": 1.0, "l2": 2.0, "linf": np.inf}
_FEWEST_OBSERVATIONS = 30
_FEWEST_SERIES_FOR_FACTORS = 10
_MOST_PRODUCTS = 7e8  # pairs × observations; a little over 500 series × 5,000 days
_MOST_CUSUMS = 4e9  # pairs × intervals × observations, in one segment


@dataclass(frozen=True)
class FactorModel:
    """The settings in force for the split into factors and residuals."""

    max_factors: int
    pairs: bool
    most_pairs: int | None
    """How many pairs may enter the search of a segment."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `wbs_cov`."""

    factor_model: bool | None
    n_factors: int | None
    max_factors: int | None
    intervals: int
    min_spacing: int | None
    max_breaks: int
    norm: str
    penalty: float | None
    look_ahead: bool
    threshold: float | None
    pairs: bool | None
    standardize: bool
    seed: int
    threads: int | None

    def plan(self, panel: Panel) -> "Plan":
        """Check the options against a panel, and choose what they leave open."""
        check_run(self.seed, self.threads)
        check_integer("intervals", self.intervals, 0, MOST_DRAWS)
        check_integer("max_breaks", self.max_breaks, 1)
        check_choice("norm", self.norm, POWERS)
        check_choice("look_ahead", self.look_ahead, (True, False))
        check_choice("pairs", self.pairs, (True, False, None))
        if self.penalty is not None:
            check_between("penalty", self.penalty, 0, np.inf)
        if self.threshold is not None:
            check_between("threshold", self.threshold, 0, np.inf, closed=True)
        tuning = Tuning(
            margin=self._margin(panel.n_obs),
            n_intervals=self.intervals,
            penalty=self.penalty,
            max_breaks=min(self.max_breaks, panel.n_obs),
            power=POWERS[self.norm],
            threads=self.threads,
            look_ahead=self.look_ahead,
        )
        model = self._model(panel) if self._uses_factors(panel) else None
        if model is None or model.pairs:
            way_round = "Use the factor model, with pairs=False."
            check_memory("wbs-cov", 64.0 * panel.n_series**2, way_round)
        return Plan(self, tuning, model)

    def _margin(self, n_obs: int) -> int:
        if n_obs < _FEWEST_OBSERVATIONS:
            raise InputError(
                f"wbs-cov needs at least {_FEWEST_OBSERVATIONS} observations, and the panel has "
                f"{n_obs}. Use a longer sample, with time in the rows."
            )
        if self.min_spacing is None:
            return default_spacing(n_obs)
        check_integer("min_spacing", self.min_spacing, 1, (n_obs - 1) // 4)
        return int(self.min_spacing)

    def _uses_factors(self, panel: Panel) -> bool:
        check_choice("factor_model", self.factor_model, (True, False, None))
        own = (self.n_factors, self.max_factors, self.threshold, self.pairs)
        has_own_settings = any(value is not None for value in own)
        if self.factor_model is None:
            return has_own_settings or panel.n_series >= _FEWEST_SERIES_FOR_FACTORS
        if has_own_settings and not self.factor_model:
            raise InputError(
                "n_factors, max_factors, threshold and pairs belong to the factor model. "
                "Leave them out, or drop factor_model=False."
            )
        return bool(self.factor_model)

    def _model(self, panel: Panel) -> FactorModel:
        smaller = min(panel.n_obs, panel.n_series)
        if smaller < 2:
            raise InputError("A factor model needs at least 2 series. Set factor_model=False.")
        if self.n_factors is not None:
            check_integer("n_factors", self.n_factors, 0, smaller - 1)
        most = min(20, max(smaller // 4, 1)) if self.max_factors is None else self.max_factors
        check_integer("max_factors", most, 1, smaller - 1)
        if self.pairs is not None:
            return FactorModel(most, bool(self.pairs), None)
        pairs = panel.n_obs * panel.n_series * (panel.n_series + 1) / 2 <= _MOST_PRODUCTS
        cusums = self.intervals * panel.n_obs
        return FactorModel(most, pairs, max(int(_MOST_CUSUMS / cusums), 100) if cusums else None)


@dataclass(frozen=True)
class Plan:
    """The settings in force for one panel."""

    options: Options
    tuning: Tuning
    model: FactorModel | None
    """None where the series themselves are searched."""
