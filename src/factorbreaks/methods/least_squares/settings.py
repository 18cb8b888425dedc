"""The arguments of `least_squares`, and their checks."""

from dataclasses import dataclass

import numpy as np

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import (
    check_between,
    check_choice,
    check_draws,
    check_integer,
    check_memory,
    check_run,
)
from factorbreaks.methods.least_squares.dating import FACTOR_RULES, candidate_range
from factorbreaks.panel.core import Panel


@dataclass(frozen=True, kw_only=True)
class Options:
    n_factors: int | str
    max_factors: int
    trim: float
    draws: int | None
    standardize: bool
    seed: int
    threads: int | None

    def check(self, panel: Panel) -> None:
        check_run(self.seed, self.threads)
        check_between("trim", self.trim, 0, 0.5)
        check_integer("max_factors", self.max_factors, 1)
        if self.draws is not None:
            check_draws(self.draws)
        way_round = "Use fewer series or a shorter period."
        check_memory("least-squares", 80 * panel.values.size, way_round)
        if panel.n_series < 2:
            raise InputError("least-squares needs at least 2 series to find a factor, and got 1.")
        shortest, bearable = candidate_range(panel.n_obs, self.trim)[0], self._bearable(panel)
        if bearable < 1:
            fewest = np.ceil(2 / self.trim - 1e-9)
            raise InputError(
                f"least-squares needs at least {fewest:g} observations with trim={self.trim:g}, so "
                f"that a regime has 2, and the panel has {panel.n_obs}. Use a longer sample, or "
                "raise trim."
            )
        if isinstance(self.n_factors, str):
            check_choice("n_factors, if not a number,", self.n_factors, FACTOR_RULES)
            return
        check_integer("n_factors", self.n_factors, 1)
        if self.n_factors > bearable:
            raise InputError(
                f"{self.n_factors} factors are more than {panel.n_series} series and a shortest "
                f"regime of {shortest} observations can bear. Set n_factors to at most {bearable}, "
                "or raise trim."
            )

    def ceiling(self, panel: Panel) -> int:
        """The most factors that a rule may choose."""
        return min(self.max_factors, self._bearable(panel), panel.n_series // 2)

    def _bearable(self, panel: Panel) -> int:
        """The most factors that leave a residual in the shortest regime."""
        return min(panel.n_series, candidate_range(panel.n_obs, self.trim)[0]) - 1
