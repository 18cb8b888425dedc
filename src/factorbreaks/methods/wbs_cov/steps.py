"""The steps of Li, Li and Fryzlewicz (2022) on arrays, shared by `wbs_cov` and the simulations."""

from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.wbs_cov.products import Products, products_of
from factorbreaks.methods.wbs_cov.schwarz import (
    JudgedSplit,
    accepted_positions,
    guarded_penalties,
    select_splits,
)
from factorbreaks.methods.wbs_cov.wild import (
    SplitFinder,
    draw_intervals,
    sparsified_search,
    strongest_first,
    wild_search,
)


@dataclass(frozen=True)
class Tuning:
    """The choices of section 4."""

    margin: int
    """Δₙ."""
    n_intervals: int
    """Mₙ; 0 gives BS-Cov."""
    penalty: float | None
    """p(n), which the paper sets to √n; None gives `guarded_penalties`."""
    max_breaks: int = 20
    power: float = 2.0
    threads: int | None = 1
    look_ahead: bool = False
    """Not in the paper: see `select_splits`."""


@dataclass(frozen=True, eq=False)
class Segmentation:
    """What the search of one component found."""

    products: Products
    judged_splits: list[JudgedSplit]
    threshold: float = np.nan
    """ξₙᵉ, in the sparsified search."""
    leftover: Floats | None = None
    """Each pair's CUSUM without the breaks, if the largest of them served as the threshold."""

    @property
    def positions(self) -> list[int]:
        return accepted_positions(self.judged_splits)


def decompose(values: Floats, n_factors: int | None, max_factors: int) -> tuple[Floats, Floats]:
    """The factors and residuals of Algorithm 1; (2.8) chooses a number that is not given."""
    components = principal_components(values, max_factors if n_factors is None else n_factors)
    if n_factors is None:
        n_factors = count_factors(components.eigenvalues, values.shape, "ic2", max_factors)
    residuals = values - components.common(n_factors)
    # The scaled CUSUM would magnify the rounding error of a series that the factors span.
    spanned = np.linalg.norm(residuals, axis=0) <= 1e-9 * np.linalg.norm(values, axis=0)
    residuals[:, spanned] = 0.0
    return components.factors[:, :n_factors], residuals


def common_breaks(factors: Floats, tuning: Tuning, rng: np.random.Generator) -> Segmentation:
    """WBS-Cov (Algorithm 2), stopped by the Schwarz criterion."""
    products = products_of(factors, power=tuning.power, threads=tuning.threads)
    intervals = _intervals(len(factors), tuning, rng)
    if factors.size == 0:
        return Segmentation(products, [])
    search = wild_search(products, intervals, tuning.margin)
    return Segmentation(products, _select(products, search, tuning))


def idiosyncratic_breaks(
    residuals: Floats,
    tuning: Tuning,
    rng: np.random.Generator,
    threshold: float | None = None,
    pairs: bool = True,
    most_pairs: int | None = None,
) -> Segmentation:
    """WSBS-Cov (Algorithm 3), stopped by the Schwarz criterion."""
    products = products_of(
        residuals, pairs=pairs, scaled=True, power=tuning.power, threads=tuning.threads
    )
    intervals = _intervals(len(residuals), tuning, rng)
    leftover = None
    if threshold is None:
        leftover = _leftover_cusums(products, tuning)
        threshold = float(leftover.max())
    search = sparsified_search(products, intervals, tuning.margin, threshold, most_pairs)
    return Segmentation(products, _select(products, search, tuning), threshold, leftover)


def _leftover_cusums(products: Products, tuning: Tuning) -> Floats:
    """Section 4: each pair's largest CUSUM once the breaks that BS-Cov finds are removed."""
    preliminary = _select(products, wild_search(products, None, tuning.margin), tuning)
    bounds = [0, *accepted_positions(preliminary), products.n_obs]
    return products.peaks(bounds, tuning.margin)


def _intervals(n_obs: int, tuning: Tuning, rng: np.random.Generator) -> Ints | None:
    if tuning.n_intervals == 0:
        return None
    return draw_intervals(n_obs, tuning.margin, tuning.n_intervals, rng)


def _select(products: Products, search: SplitFinder, tuning: Tuning) -> list[JudgedSplit]:
    given = tuning.penalty
    penalty = guarded_penalties(products, tuning.margin) if given is None else given
    splits = strongest_first(products.n_obs, search)
    return select_splits(products, splits, penalty, tuning.max_breaks, tuning.look_ahead)
