"""The bootstrap of Bai, Han and Shi (2020) for the date of a break."""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.parallel import available_threads, map_threads
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.least_squares.dating import candidate_range
from factorbreaks.methods.least_squares.folding_kernels import add_columns, fold_loadings
from factorbreaks.methods.least_squares.low_rank_split import Split, SplitSearch

PAPER_DRAWS = 1000
_FEWEST_DRAWS = 39  # the fewest that give a 95% interval
_BUDGET = 1.5e12  # in the units of `Split.work`: about a minute of one core
_RIDGE = 1e-13  # outweighs rounding, and adds the same to the fit of every split
_VECTOR_WIDTH = 8
_BATCH_VALUES = 2**21


class Fold(NamedTuple):
    """A draw in few columns: their loadings, and the first ones' residual series and weights."""

    loadings: Floats
    series: Ints
    weights: Floats


class BreakBootstrap:
    """Algorithm 1: add to the fitted common part the residuals of series drawn with replacement."""

    def __init__(
        self, values: Floats, position: int, n_factors: int, trim: float, rng: np.random.Generator
    ) -> None:
        fits = [principal_components(x, n_factors) for x in (values[:position], values[position:])]
        self.factors = block_diag(*(fit.factors for fit in fits))
        self.loadings = np.ascontiguousarray(np.vstack([fit.loadings.T for fit in fits]))
        self.common = self.factors @ self.loadings
        self.errors = np.ascontiguousarray(values - self.common)
        self.common_squares = np.vdot(self.common, self.common)
        self.error_squares = np.einsum("tn,tn->n", self.errors, self.errors)
        self.position, self.ranks = position, (n_factors, n_factors)
        self.searched = candidate_range(len(values), trim)
        self.entropy = int(rng.integers(2**63))

    def sample(self, number: int) -> Floats:
        return self.common + self.errors[:, self._drawn_series(number)]

    def dates(self, draws: int, threads: int | None = 1, *, compiled: bool = False) -> Ints:
        """`compiled` speeds up the draws of a small panel, after a longer wait for the compiler."""
        share = math.ceil(draws / (threads or available_threads()))
        size = max(min(_BATCH_VALUES // self.errors.size, share), 1)
        batches = [range(draws)[begin : begin + size] for begin in range(0, draws, size)]
        splits = map_threads(partial(self.splits, compiled=compiled), batches, threads, "bootstrap")
        return np.array([split.position for batch in splits for split in batch], dtype=np.int64)

    def splits(self, numbers: Iterable[int], compiled: bool = False) -> list[Split]:
        """The best split of each of these draws. They share their work space."""
        n_obs, splits = len(self.errors), []
        searches: dict[int, SplitSearch] = {}
        for fold in [self.fold(number) for number in numbers]:
            width = min(fold.loadings.shape[1], n_obs)
            if width not in searches:
                shape, start = (n_obs, width), self.position
                searches[width] = SplitSearch(shape, self.ranks, *self.searched, start, compiled)
            search = searches[width]
            if width == fold.loadings.shape[1]:
                self.folded(fold, search.values)
            else:
                search.values[:] = _square_root(self.folded(fold))
            splits.append(search.run())
        return splits

    def fold(self, number: int) -> Fold:
        """Only about 63% of the series are drawn, and the copies of one need a single column.

        What that leaves of the common part needs one more for each factor of each regime.
        """
        series = self._drawn_series(number)
        counts = np.bincount(series, minlength=len(series))
        # The residuals are orthogonal to the factors, so their squares add up.
        scale = (self.common_squares + counts.dot(self.error_squares) or 1.0) ** -0.5
        distinct = counts.nonzero()[0]
        width = len(distinct) + len(self.loadings)
        width += -width % _VECTOR_WIDTH
        if width >= len(series):
            return Fold(self.loadings * scale, series, np.full(len(series), scale))
        loadings, roots = np.zeros((len(self.loadings), width)), np.sqrt(counts[distinct])
        fold_loadings(self.loadings * scale, distinct.searchsorted(series), roots, loadings)
        return Fold(loadings, distinct, roots * scale)

    def folded(self, fold: Fold, out: Floats | None = None) -> Floats:
        """Rows with the inner products of `sample`, scaled so that their squares sum to 1."""
        panel: Floats = self.factors.dot(fold.loadings, out)
        add_columns(self.errors, fold.series, fold.weights, panel)
        return panel

    def affordable_draws(self, on_data: Split) -> int:
        """The paper's number, or as many as the budget allows, or none if those are too few."""
        # The work of one draw is counted, unless the data's own search shows that one is too slow.
        if on_data.work > 4 * _BUDGET / _FEWEST_DRAWS:
            return 0
        draws = int(_BUDGET / max(self.splits([0])[0].work, 1))
        return min(draws, PAPER_DRAWS) if draws >= _FEWEST_DRAWS else 0

    def _drawn_series(self, number: int) -> Ints:
        n_series = self.errors.shape[1]
        rng = np.random.default_rng([self.entropy, number])
        return np.asarray(rng.integers(n_series, size=n_series))


def _square_root(panel: Floats) -> Floats:
    """A square matrix whose rows have the same inner products; faster than `compressed`."""
    products = panel @ panel.T
    products[np.diag_indices_from(products)] += _RIDGE
    return np.linalg.cholesky(products).astype(np.float64, copy=False)
