"""The arguments of `double_cusum`: their checks, their defaults and the limits of size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks._core.options import (
    check_between,
    check_choice,
    check_draws,
    check_integer,
    check_memory,
    check_run,
)
from factorbreaks._core.parallel import available_threads
from factorbreaks.inference.window_thresholds import KEPT_BYTES
from factorbreaks.methods.double_cusum.bootstrap import MOST_LAGS
from factorbreaks.methods.double_cusum.search import WINDOWS
from factorbreaks.methods.double_cusum.statistic import Phi
from factorbreaks.panel.core import Panel
from factorbreaks.results import cautions

SCALES = 2
"""The two finest Haar scales, as in section 6."""
FEWEST_ROWS = 20
AFFORDABLE_CELLS = 2.5e6
AFFORDABLE_PRODUCTS = 1.5e9
"""With pairs, a hundred series over a year of days stay within both, and take under a minute."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `double_cusum`."""

    change: str
    phi: Phi
    pairs: bool | None
    min_spacing: int | None
    level: float
    draws: int
    bootstrap: str
    post_process: str
    standardize: bool
    seed: int
    threads: int | None

    @property
    def lost_rows(self) -> int:
        """The observations before the first row of the panel that is searched."""
        return 0 if self.change == "mean" else 2**SCALES - 1

    def plan(self, panel: Panel) -> "Plan":
        """Check the options against a panel, and choose what they leave open."""
        check_run(self.seed, self.threads)
        check_choice("change", self.change, ("mean", "covariance"))
        if self.phi != "combined":
            check_between("phi, unless it is 'combined',", self.phi, 0, 1, closed=True)
        check_choice("pairs", self.pairs, (True, False, None))
        check_choice("bootstrap", self.bootstrap, ("studentized", "paper"))
        check_choice("post_process", self.post_process, (*WINDOWS, "off"))
        check_draws(self.draws, self.level)
        spacing, pairs = self._spacing(panel.n_obs), self._pairs(panel.n_obs, panel.n_series)
        saved = self.change == "covariance" and self.pairs is None and not pairs
        return Plan(
            self, spacing, pairs, [cautions.pairs_left_out("correlations")] if saved else []
        )

    def _spacing(self, n_obs: int) -> int:
        usual = max(6, int(math.log(n_obs) ** 2 / 4))
        spacing = usual if self.min_spacing is None else self.min_spacing
        check_integer("min_spacing", spacing, 1)
        if n_obs < FEWEST_ROWS + self.lost_rows:
            raise InputError(
                f"double-cusum needs at least {FEWEST_ROWS + self.lost_rows} observations, and the "
                f"panel has {n_obs}. Use a longer period, and check that time runs down the rows."
            )
        if n_obs - self.lost_rows < 2 * spacing:
            raise InputError(
                f"min_spacing={spacing} leaves no date to test among {n_obs} observations. "
                f"Use at most {(n_obs - self.lost_rows) // 2}."
            )
        return spacing

    def _pairs(self, n_obs: int, n_series: int) -> bool:
        """Whether pairs are used, once the panel is known to fit."""
        if self.change == "mean":
            if self.pairs:
                raise InputError(
                    "pairs=True needs change='covariance'. Add that, or leave pairs out."
                )
            _check_size(n_obs, n_series, self.threads, "Use")
            return False
        width = SCALES * n_series * (n_series + 1) // 2
        cells = n_obs * width
        affordable = cells <= AFFORDABLE_CELLS and cells * min(n_obs, width) <= AFFORDABLE_PRODUCTS
        pairs = affordable if self.pairs is None else self.pairs
        if pairs:
            _check_size(n_obs, width, self.threads, "Use pairs=False,")
        else:
            _check_size(n_obs, SCALES * n_series, self.threads, "Use")
        return pairs


@dataclass(frozen=True)
class Plan:
    """The settings in force for one panel."""

    options: Options
    min_spacing: int
    pairs: bool
    warnings: Sequence[Notice]


def _check_size(n_obs: int, width: int, threads: int | None, advice: str) -> None:
    """Count the copies of a T × `width` panel and its lagged covariance matrices."""
    copies = 10 + 5 * (threads or available_threads())
    needed = 8 * (copies * n_obs * width + 2 * MOST_LAGS * min(n_obs, width) ** 2) + KEPT_BYTES
    check_memory("double-cusum", needed, f"{advice} fewer series or fewer threads.")
