"""Bai, Han and Shi (2020): the least-squares date of one break in the factor loadings."""

import logging

import numpy as np

from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.methods.least_squares.bootstrap import BreakBootstrap
from factorbreaks.methods.least_squares.dating import break_date, choose_factors, is_slow
from factorbreaks.methods.least_squares.findings import Estimate, result_of
from factorbreaks.methods.least_squares.settings import Options
from factorbreaks.methods.scaling import working_values
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.results.result import Result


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
    assumed, and the best date is returned even for a panel that has none, with a warning.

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
        Bootstrap draws for the 90, 95 and 99% intervals of Algorithm 1; 0 for none, and at most
        100,000. By default the paper's 1,000, or fewer, with a warning, where they would take over
        half a minute.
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
    data = as_panel(panel)
    options = Options(
        n_factors=n_factors,
        max_factors=max_factors,
        trim=trim,
        draws=draws,
        standardize=standardize,
        seed=seed,
        threads=threads,
    )
    options.check(data)
    values = working_values(data, standardize)
    if is_slow(values):
        logging.getLogger("factorbreaks").info("Searching for the date; this can take a minute.")

    with single_threaded_blas():
        # Remarks 4 and 5: the number of factors, where it is not known.
        if isinstance(n_factors, str):
            n_factors = choose_factors(values, n_factors, options.ceiling(data), trim)
        # Equation (2.10): the date.
        split = break_date(values, (n_factors, n_factors), trim)
        # Algorithm 1: date the break again, in panels with resampled residuals.
        rng = np.random.default_rng(seed)
        bootstrap = BreakBootstrap(values, split.position, n_factors, trim, rng)
        draws = bootstrap.affordable_draws(split) if draws is None else draws
        dates = bootstrap.dates(draws, threads)
        return result_of(data, options, Estimate(values, n_factors, split.position, dates))
