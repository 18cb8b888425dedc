"""Bai, Han and Shi (2020): the least-squares date of one break in the factor loadings."""

import logging
import math

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import (
    check_between,
    check_choice,
    check_integer,
    check_memory,
    check_run,
)
from factorbreaks._core.parallel import map_threads, single_threaded_blas
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import principal_components, spectrum
from factorbreaks.factors.regimes import centred_by_regime, factors_by_regime
from factorbreaks.inference.resampling import percentile_interval
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.records import Break, Interval, Profile, build_result
from factorbreaks.results.result import Result
from factorbreaks.search.low_rank_split import (
    Split,
    best_split,
    clear_factors,
    compressed,
    residual,
    solve_work,
)

FACTOR_RULES = ("auto", "rhat", "rhat-1", "rhat/2")
CONFIDENCES = (0.90, 0.95, 0.99)
PAPER_DRAWS = 1000
_FEWEST_DRAWS = 39  # the fewest that give a 95% interval
# In the units of `Split.work`, of which a core does some 2.5e10 a second.
_BOOTSTRAP_BUDGET = 1.5e12
_PROFILE_BUDGET = 2e11
_SLOW_SOLVE = 5e8


def least_squares(
    panel: PanelLike,
    *,
    n_factors: int | str = "auto",
    max_factors: int = 8,
    trim: float = 0.1,
    draws: int | None = None,
    standardize: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Result:
    """Date one break in the factor loadings, with bootstrap confidence intervals.

    The date k minimises SSR(k), the squared residuals of r principal components fitted apart to the
    observations up to k and after it (equations 2.9 and 2.10). There is no test: a break is
    assumed, and the best date is returned even for a panel that has none.

    Parameters
    ----------
    panel
        What `read_panel` returns, a DataFrame or a 2-D array. Rows are time.
    n_factors
        r, or a rule based on r̂, the whole sample's IC₁: "rhat", "rhat-1" or "rhat/2" (Remarks 4
        and 5). "auto" is ours: split with r̂/2, then take the larger of the regimes' own IC₁.
    max_factors
        The largest number that IC₁ may choose.
    trim
        The share of the sample at each end where no break is sought.
    draws
        Bootstrap draws for the 90, 95 and 99% intervals of Algorithm 1; 0 for none. By default the
        paper's 1,000, or fewer, with a warning, where they would take over half a minute.
    standardize
        Give each series mean 0 and variance 1 first.
    seed, threads
        The bootstrap's seed, and the cores to use (default: all). Cores do not affect the result.

    Returns
    -------
    Result
        The statistic is 1 − SSR(k)/SSR₀, where SSR₀ is from one fit to the whole sample.

    References
    ----------
    Bai, Han and Shi (2020), doi:10.1016/j.jeconom.2019.08.013.
    """
    checked = as_panel(panel)
    check_run(seed, threads)
    check_between("trim", trim, 0, 0.5)
    check_integer("max_factors", max_factors, 1)
    if draws is not None:
        check_integer("draws", draws, 0)
    check_memory("least-squares", 80 * checked.values.size, "Use fewer series or a shorter period.")
    first, last = candidate_range(checked.n_obs, trim)
    bearable = _bearable_factors(n_factors, checked.n_series, first)
    values = standardized(checked.values) if standardize else checked.values
    if solve_work(*values.shape) > _SLOW_SOLVE:
        logging.getLogger("factorbreaks").info("Searching for the date; this can take a minute.")

    with single_threaded_blas():
        if isinstance(n_factors, str):
            n_factors = choose_factors(values, n_factors, min(max_factors, bearable), trim)
        split = break_date(values, (n_factors, n_factors), trim)
        position = split.position
        bootstrap = BreakBootstrap(values, position, n_factors, trim, np.random.default_rng(seed))
        draws, warnings = _affordable_draws(bootstrap, split) if draws is None else (draws, [])
        dates = bootstrap.dates(draws, threads)
        profile = _profile(values, n_factors, first, last, position, threads)
    if position in (first, last):
        warnings.append(
            "The best date is at the edge of the dates searched: the break may lie nearer the end "
            "of the sample, or there may be none. Try a smaller trim."
        )
    statistic = float(profile.values[profile.positions == position][0])
    settings = {"n_factors": n_factors, "max_factors": max_factors, "trim": trim, "draws": draws}
    return build_result(
        "least-squares",
        checked,
        settings | {"standardize": standardize, "seed": seed},
        [Break(position, "common", 1, statistic, tested=False)],
        profiles=[profile],
        intervals=[
            Interval(position, confidence, *percentile_interval(dates, confidence))
            for confidence in CONFIDENCES
            if (draws + 1) * (1 - confidence) > 1.99
        ],
        warnings=warnings,
    )


def candidate_range(n_obs: int, trim: float) -> tuple[int, int]:
    """The first and last k searched, ⌊τT⌋ and T − ⌊τT⌋, as the dates in section 5.2 imply."""
    first = math.floor(trim * n_obs + 1e-9)
    return first, n_obs - first


def break_date(values: Floats, n_factors: tuple[int, int], trim: float) -> Split:
    """Equation (2.10), with `n_factors` before and after the break."""
    return best_split(values, n_factors, *candidate_range(len(values), trim))


def choose_factors(values: Floats, rule: str, max_factors: int, trim: float) -> int:
    """The number of factors by one of `FACTOR_RULES`; at least one."""
    estimate = count_factors(spectrum(values), values.shape, "ic1", max_factors, min_factors=1)
    half = (estimate + 1) // 2
    if rule != "auto":
        return {"rhat": estimate, "rhat-1": max(estimate - 1, 1), "rhat/2": half}[rule]
    split = [break_date(values, (half, half), trim).position]
    return max(1, *factors_by_regime(centred_by_regime(values, split), split, "ic1", estimate))


class BreakBootstrap:
    """Algorithm 1: add to the fitted common part the residuals of series drawn with replacement."""

    def __init__(
        self, values: Floats, position: int, n_factors: int, trim: float, rng: np.random.Generator
    ) -> None:
        regimes = (values[:position], values[position:])
        self.common = np.vstack([principal_components(x, n_factors).common() for x in regimes])
        self.errors = values - self.common
        self.ranks, self.searched = (n_factors, n_factors), candidate_range(len(values), trim)
        self.guess = clear_factors(values, n_factors)[0]
        self.entropy = int(rng.integers(2**63))

    def sample(self, number: int) -> Floats:
        n_series = self.errors.shape[1]
        series = np.random.default_rng([self.entropy, number]).integers(n_series, size=n_series)
        sample: Floats = np.take(self.errors, series, axis=1, mode="clip")  # skips a slow check
        sample += self.common
        return sample

    def split(self, number: int) -> Split:
        return best_split(self.sample(number), self.ranks, *self.searched, self.guess)

    def dates(self, draws: int, threads: int | None = 1) -> Ints:
        splits = map_threads(self.split, range(draws), threads, "bootstrap")
        return np.array([split.position for split in splits], dtype=np.int64)


def _bearable_factors(n_factors: int | str, n_series: int, first: int) -> int:
    """The most factors that leave a residual in the shortest regime."""
    bearable = min(n_series, first) - 1
    if n_series < 2:
        raise InputError("least-squares needs at least 2 series to find a factor, and got 1.")
    if bearable < 1:
        raise InputError(
            f"Too few observations for the trimming: a regime could be {first} long, "
            "and needs at least 2. Use a longer sample, or change trim."
        )
    if isinstance(n_factors, str):
        check_choice("n_factors, if not a number,", n_factors, FACTOR_RULES)
        return min(bearable, n_series // 2)
    check_integer("n_factors", n_factors, 1)
    if n_factors > bearable:
        raise InputError(
            f"{n_factors} factors are more than {n_series} series and a shortest regime of {first} "
            f"observations can bear. Set n_factors to at most {bearable}, or raise trim."
        )
    return bearable


def _affordable_draws(bootstrap: BreakBootstrap, on_data: Split) -> tuple[int, list[str]]:
    # One draw is timed, unless the data's own search shows that even one would be slow.
    slow = on_data.work > 4 * _BOOTSTRAP_BUDGET / _FEWEST_DRAWS
    draws = 0 if slow else int(_BOOTSTRAP_BUDGET / max(bootstrap.split(0).work, 1))
    if draws >= PAPER_DRAWS:
        return PAPER_DRAWS, []
    draws = draws if draws >= _FEWEST_DRAWS else 0
    taken = f"The intervals use {draws} bootstrap draws" if draws else "No interval was computed"
    return draws, [f"{taken}, to save time. Set draws={PAPER_DRAWS} for the paper's number."]


def _profile(
    values: Floats, n_factors: int, first: int, last: int, best: int, threads: int | None
) -> Profile:
    """Exact at every date or, for a large panel, at evenly spaced ones and the best."""
    values = compressed(values)
    affordable = max(20, int(_PROFILE_BUDGET / (2 * solve_work(*values.shape))))
    spaced = np.linspace(first, last, min(affordable, last - first + 1)).round().astype(np.int64)
    positions = np.union1d(spaced, [best])

    def ssr(k: int) -> float:
        return residual(values[:k], n_factors) + residual(values[k:], n_factors)

    split = np.array(list(map_threads(ssr, positions.tolist(), threads, "profile")))
    whole = residual(values, n_factors)
    removed = 1 - split / whole if whole > 0 else np.zeros_like(split)
    return Profile("share of residual variance removed", "common", positions, removed)
