"""The date of a step, and how far it can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.methods.diagnose.scores import MOST_ROWS, Scores
from factorbreaks.methods.diagnose.step_test import N_BINS, bin_edges, effective_dimension

_NOISE_BINS = 32


@dataclass(frozen=True, eq=False)
class Dating:
    """The log-likelihood of each position from `first` on."""

    first: int
    log_likelihood: Floats

    @property
    def position(self) -> int:
        """The median of the likelihood, which errs less than its peak."""
        mass = np.exp(self.log_likelihood - self.log_likelihood.max()).cumsum()
        return self.first + int(np.searchsorted(mass, mass[-1] / 2))

    def interval(self, confidence: float, position: int) -> tuple[int, int]:
        """The positions that a likelihood-ratio test accepts (Siegmund, 1988), and `position`."""
        least = self.log_likelihood.max() + np.log(1 - np.sqrt(confidence))
        accepted = self.first + np.flatnonzero(self.log_likelihood >= least)
        return min(int(accepted[0]), position), max(int(accepted[-1]), position)


def date_step(signals: Sequence[Scores], first: int, last: int) -> Dating:
    """The position from `first` to `last` of a step that all the `signals` share.

    A long stretch is cut into bins, and the bins around the best position are cut again.
    """
    n_obs, positions = len(signals[0]), np.arange(first, last + 1)
    curves = [_Curve(scores) for scores in signals]
    edges = np.arange(n_obs + 1) if n_obs <= MOST_ROWS else bin_edges(n_obs)
    width = int(np.diff(edges).max())
    while True:
        total = np.sum([curve.refined(edges, positions) for curve in curves], axis=0)
        if width == 1:
            return Dating(first, total)
        best = int(positions[total.argmax()])
        start, end = max(0, best - max(2 * width, 32)), min(n_obs, best + max(2 * width, 32))
        edges = np.unique([0, *(start + bin_edges(end - start, N_BINS)), n_obs])
        width = -((start - end) // N_BINS)


class _Curve:
    """The squared CUSUM of one signal at the positions seen so far."""

    def __init__(self, scores: Scores) -> None:
        self.scores, self.squares = scores, np.full(len(scores) + 1, np.nan)
        self.dimension = 1.0
        if not scores.is_scalar:
            self.dimension = effective_dimension(scores.gram(bin_edges(len(scores))))

    def refined(self, edges: Ints, positions: Ints) -> Floats:
        """The log-likelihood ratio of a step of random size at each of `positions`."""
        self.squares[edges[1:-1]] = squared_cusums(self.scores, edges)
        known = np.flatnonzero(~np.isnan(self.squares))
        squares = np.interp(positions, known, self.squares[known])
        ratio = np.maximum(squares / self._noise(int(positions[squares.argmax()])), 1.0)
        return self.dimension / 2 * (ratio - 1 - np.log(ratio))

    def _noise(self, position: int) -> float:
        """The long-run variance on either side of `position`, from the sums over long bins."""
        edges = bin_edges(len(self.scores), _NOISE_BINS, through=position)
        gram, exposure = self.scores.gram(edges), self.scores.exposures(edges)
        in_step = squared_cusums(self.scores, edges)[np.searchsorted(edges, position) - 1]
        total = np.sum(gram.diagonal() / exposure)
        return float(max(total - in_step, 1e-9 * total, 1e-300) / (len(gram) - 2))


def squared_cusums(scores: Scores, edges: Ints) -> Floats:
    """‖CUSUM‖² at the inner `edges`, scaled to the same mean at each where there is no step."""
    squares = scores.gram(edges).cumsum(axis=0).cumsum(axis=1).diagonal()[:-1]
    elapsed = np.cumsum(scores.exposures(edges))
    before, after = elapsed[:-1], elapsed[-1] - elapsed[:-1]
    return squares * elapsed[-1] / np.maximum(before * after, 1e-300)
