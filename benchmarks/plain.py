"""Each method beside its plain NumPy version from tests/plain/, on the same panel."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.panels import loadings_break, mean_shifts
from benchmarks.timing import figure, timed, typical
from experiments.bhs2020.processes import dgp1
from experiments.bkw2021.processes import setup3
from experiments.llf2022.processes import example_5_1
from factorbreaks import wavelet_dcbs, wbs_cov
from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.double_cusum.bootstrap import Scaling
from factorbreaks.methods.double_cusum.search import largest_statistic
from factorbreaks.methods.double_cusum.statistic import double_cusum_weights
from factorbreaks.methods.factor_moments.sup_f import SupFProcedure
from factorbreaks.methods.least_squares.bootstrap import BreakBootstrap
from factorbreaks.methods.least_squares.dating import candidate_range
from factorbreaks.methods.least_squares.low_rank_split import best_split
from factorbreaks.methods.wbs_cov.steps import decompose
from factorbreaks.methods.wbs_cov.wild import draw_intervals
from tests.plain import double_cusum as plain_cusum
from tests.plain import factor_moments as plain_moments
from tests.plain import gdfm_bootstrap as plain_bootstrap
from tests.plain import least_squares as plain_squares
from tests.plain import wavelet_dcbs as plain_wavelet
from tests.plain import wbs_cov as plain_cov

HEADER = ("method", "work", "seconds", "plain", "times faster")
Pair = tuple[str, Callable[[], object], Callable[[], object]]
"""What is computed, then our way and the plain way of computing it."""

LLF_SETTINGS: dict[str, Any] = {
    "min_spacing": 35,
    "penalty": 20.0,
    "look_ahead": False,
    "standardize": False,
}
"""The paper's, for its Example 5.1."""


def _wavelet_dcbs() -> Iterator[Pair]:
    values = loadings_break(500, 100)
    settings: dict[str, Any] = {"scales": 3, "pairs": True, "draws": 20}
    yield (
        "500 × 100, k = 6 to 8, all pairs, 20 draws",
        partial(
            wavelet_dcbs, values, min_factors=6, max_factors=8, max_depth=4, threads=1, **settings
        ),
        partial(plain_wavelet.wavelet_dcbs, values, [6, 7, 8], trim=38, depth=4, **settings),
    )


def _factor_moments() -> Iterator[Pair]:
    values = setup3(np.random.default_rng(0), 100, 200, 0.0, 0.0, 0.0).values
    factors = principal_components(values, 9).factors
    yield (
        "sup-F for two breaks, T = 200, q = 45",
        lambda: SupFProcedure(values, factors, 0.1).sup_f(2),
        lambda: plain_moments.sup_f(factors, 20, 2, 200 ** (1 / 3)),
    )


def _double_cusum() -> Iterator[Pair]:
    values = mean_shifts(250, 250)
    single, weights = values.astype(np.float32), double_cusum_weights(250, "combined")
    yield (
        "one statistic, 250 × 250",
        lambda: largest_statistic(single, weights, 1),
        lambda: plain_cusum.double_cusum_array(values, "combined").max(),
    )
    yield (
        "long-run variances, 250 × 250",
        lambda: Scaling(2).deviations(values),
        lambda: [
            plain_bootstrap.flat_top_variance(plain_bootstrap.tree_residuals(x, 2))
            for x in values.T
        ],
    )


def _least_squares() -> Iterator[Pair]:
    def sweeps(work: str, values: Floats, rank: int, near: int | None = None) -> Pair:
        search = (values, (rank, rank), *candidate_range(len(values), 0.1))
        return work, partial(best_split, *search, near), partial(plain_squares.best_split, *search)

    small, large = (
        dgp1(np.random.default_rng(0), 3, N, T, 0.25).values for T, N in ((100, 50), (500, 200))
    )
    bootstrap = BreakBootstrap(large, 250, 3, 0.1, np.random.default_rng(0))
    yield sweeps("one date, 100 × 50, 3 factors", small, 3)
    yield sweeps("one date, 500 × 200, 3 factors", large, 3)
    yield sweeps("one bootstrap date on that panel", bootstrap.sample(0), 3, 250)
    yield sweeps("one date with a factor too many", large, 4)


def _wbs_cov() -> Iterator[Pair]:
    values = example_5_1(np.random.default_rng(0), 0.5).values

    def plain() -> None:
        factors, residuals = decompose(values, None, 20)
        intervals = draw_intervals(400, 35, 400, np.random.default_rng(0))
        plain_cov.segment(plain_cov.vech(factors), intervals, 35, 20.0)
        products = plain_cov.vech(residuals)
        threshold = plain_cov.threshold(products, 35, 20.0)
        plain_cov.segment(products, intervals, 35, 20.0, scaled=True, threshold=threshold)

    ours = partial(wbs_cov, values, pairs=True, threads=1, **LLF_SETTINGS)
    yield "400 × 200, all pairs, 400 intervals", ours, plain


def rows() -> Iterator[tuple[str, ...]]:
    for pairs in (_wavelet_dcbs, _factor_moments, _double_cusum, _least_squares, _wbs_cov):
        method = pairs.__name__.strip("_").replace("_", "-")
        for work, ours, plain in pairs():
            fast, slow = typical(ours, repeats=5)[0], timed(plain)[0]
            yield f"`{method}`", work, figure(fast), figure(slow), figure(slow / fast)
