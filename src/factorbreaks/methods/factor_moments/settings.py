"""The arguments of `factor_moments`, and their checks."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import (
    MOST_DRAWS,
    check_between,
    check_choice,
    check_draws,
    check_integer,
    check_memory,
    check_run,
)
from factorbreaks.factors.number import CRITERIA, Criterion
from factorbreaks.inference.hac import KERNELS, Kernel
from factorbreaks.methods.factor_moments.likelihood import (
    SPARE_ROWS,
    LikelihoodProcedure,
    regime_level,
)
from factorbreaks.methods.factor_moments.selection import SEARCHES, Search
from factorbreaks.methods.factor_moments.sup_f import SupFProcedure, trimmed_length
from factorbreaks.panel.core import Panel

Test = Literal["likelihood-ratio", "sup-f", "wdmax"]
TESTS: tuple[Test, ...] = get_args(Test)
Procedure = LikelihoodProcedure | SupFProcedure

_MIN_OBSERVATIONS = 20


@dataclass(frozen=True, kw_only=True)
class Options:
    test: Test
    search: Search
    n_breaks: int | None
    max_breaks: int
    max_factors: int
    criterion: Criterion
    trim: float
    level: float
    draws: int
    kernel: Kernel
    bandwidth: float | None
    standardize: bool
    seed: int
    threads: int | None

    def check(self, panel: Panel) -> None:
        check_choice("test", self.test, TESTS)
        check_choice("search", self.search, SEARCHES)
        check_choice("criterion", self.criterion, CRITERIA)
        check_choice("kernel", self.kernel, KERNELS)
        check_integer("max_breaks", self.max_breaks, 1)
        check_integer("max_factors", self.max_factors, 1)
        check_draws(self.draws)
        check_between("trim", self.trim, 0.01, 0.5, closed=True)
        check_between("level", self.level, 0, 1)
        check_run(self.seed, self.threads)
        if self.n_breaks is not None:
            check_integer("n_breaks", self.n_breaks, 0)
        if self.bandwidth is not None:
            check_between("bandwidth", self.bandwidth, 0, panel.n_obs)
        _check_size(panel, self.trim)

    def procedure(self, values: Floats, factors: Floats) -> Procedure:
        """The way of dating and testing that `test` names, if these pseudo factors allow it."""
        if self.test != "likelihood-ratio":
            return SupFProcedure(
                values,
                factors,
                trim=self.trim,
                level=self.level,
                kernel=self.kernel,
                bandwidth=self.bandwidth,
                threads=self.threads,
            )
        n_obs, n_factors = factors.shape
        needed = n_factors + SPARE_ROWS
        if 2 * needed > n_obs:
            raise InputError(
                f"Two regimes of {n_factors} factors need {2 * needed} observations, and the panel "
                f"has {n_obs}. Lower n_factors to at most {n_obs // 2 - SPARE_ROWS}."
            )
        min_length = max(trimmed_length(self.trim, n_obs), needed)
        if self.n_breaks is None:
            self._check_enough_draws(min(self.max_breaks, n_obs // (2 * min_length)))
        return LikelihoodProcedure(
            values,
            factors,
            min_length=min_length,
            level=self.level,
            draws=self.draws,
            seed=self.seed,
            threads=self.threads,
        )

    def _check_enough_draws(self, most_regimes: int) -> None:
        check_draws(MOST_DRAWS, self.level)
        needed = math.ceil(1 / regime_level(self.level, most_regimes) - 1e-9) - 1
        if self.draws < needed:
            cure = (
                f"Raise draws to at least {needed}" if needed <= MOST_DRAWS else "Raise the level"
            )
            raise InputError(
                f"{self.draws} draws cannot reject at level {self.level:g} in one of "
                f"{most_regimes} regimes. {cure}, or lower max_breaks."
            )


def _check_size(data: Panel, trim: float) -> None:
    if data.n_obs < _MIN_OBSERVATIONS:
        raise InputError(
            f"factor-moments needs at least {_MIN_OBSERVATIONS} observations, and the panel has "
            f"{data.n_obs}. Use a longer sample, with time in the rows."
        )
    if data.n_series < 2:
        raise InputError("factor-moments needs at least 2 series. Add series to the panel.")
    if trimmed_length(trim, data.n_obs) < 2:
        raise InputError(
            f"trim={trim:g} allows regimes of a single observation in a sample of {data.n_obs}. "
            f"Raise it to at least {np.ceil(200 / data.n_obs) / 100:g}."
        )
    needed = 8 * (3 * data.values.size + 4 * min(data.values.shape) ** 2)
    check_memory("factor-moments", needed, "Use fewer series or a shorter period.")
