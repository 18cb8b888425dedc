"""The date of a step, and how far it can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Bools, Floats, Ints
from factorbreaks.methods.diagnose.scores import MOST_ROWS, Scores
from factorbreaks.methods.diagnose.step_test import bin_edges, effective_dimension

ZOOM_BINS = 64
_NOISE_BINS = 32
_TINY = 1e-100


@dataclass(frozen=True, eq=False)
class Dating:
    """The log-likelihood of each position from `first` on."""

    first: int
    log_likelihood: Floats
    supported: Bools | None = None
    """Where the test saw the step. This likelihood ignores the wander, which can peak elsewhere."""

    @property
    def position(self) -> int:
        """The median of the likelihood, which errs less than its peak."""
        curve = self.log_likelihood
        if self.supported is not None:
            curve = np.where(self.supported, curve, -np.inf)
        mass = np.exp(curve - curve.max()).cumsum()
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
        reach = max(2 * width, ZOOM_BINS // 2)
        start, end = max(0, best - reach), min(n_obs, best + reach)
        edges = np.unique([0, *(start + bin_edges(end - start, ZOOM_BINS)), n_obs])
        width = -((start - end) // ZOOM_BINS)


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
        noise, along_step = self._noise(int(positions[squares.argmax()]))
        ratio = np.maximum(squares / noise, 1.0)
        # Scores that are noisier in the step's own direction date it less well.
        return min(self.dimension, noise / along_step) / 2 * (ratio - 1 - np.log(ratio))

    def _noise(self, position: int) -> tuple[float, float]:
        """The long-run variance around a step at `position`: in all, and in its direction."""
        edges = bin_edges(len(self.scores), _NOISE_BINS, through=position)
        root = np.sqrt(self.scores.exposures(edges))
        gram = self.scores.gram(edges) / np.outer(root, root)
        step = root * (edges[1:] <= position)
        step -= root * (step @ root) / (root @ root)
        step /= np.linalg.norm(step)
        along = gram @ step
        in_step = max(float(along @ step), _TINY)
        floor = max(1e-9 * gram.trace(), _TINY)
        total = max(gram.trace() - in_step, floor)
        directed = max(np.sum((along - in_step * step) ** 2) / in_step, floor / self.dimension)
        return total / (len(gram) - 2), directed / (len(gram) - 2)


def squared_cusums(scores: Scores, edges: Ints) -> Floats:
    """‖CUSUM‖² at the inner `edges`, scaled to the same mean at each where there is no step."""
    squares = scores.gram(edges).cumsum(axis=0).cumsum(axis=1).diagonal()[:-1]
    elapsed = np.cumsum(scores.exposures(edges))
    before, after = elapsed[:-1], elapsed[-1] - elapsed[:-1]
    return squares * elapsed[-1] / np.maximum(before * after, _TINY)
