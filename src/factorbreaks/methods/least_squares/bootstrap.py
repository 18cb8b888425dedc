"""The bootstrap of Bai, Han and Shi (2020) for the date of a break."""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.parallel import map_threads
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.least_squares.dating import candidate_range
from factorbreaks.methods.least_squares.low_rank_split import Split, best_split, clear_factors

PAPER_DRAWS = 1000
_FEWEST_DRAWS = 39  # the fewest that give a 95% interval
_BUDGET = 1.5e12  # in the units of `Split.work`: about a minute of one core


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

    def affordable_draws(self, on_data: Split) -> int:
        """The paper's number, or as many as the budget allows, or none if those are too few."""
        # The work of one draw is counted, unless the data's own search shows that one is too slow.
        if on_data.work > 4 * _BUDGET / _FEWEST_DRAWS:
            return 0
        draws = int(_BUDGET / max(self.split(0).work, 1))
        return min(draws, PAPER_DRAWS) if draws >= _FEWEST_DRAWS else 0
