"""The test for a step in the mean of scores that may also wander.

The scores are summed over G bins. Each entry of the sums is taken to be a constant, plus white
noise, plus a stationary AR(1), the wander, which stands for serial correlation, clustered
volatility and drift. The alternative adds a step of random size. The statistic is the ratio of the
two restricted likelihoods, each maximised over the wander's memory and variance.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.methods.diagnose.scores import Scores
from factorbreaks.methods.diagnose.tails import Tail

N_BINS = 64
_N_MEMORIES = 4
_SHORTEST_MEMORY = 0.6
_TINY = 1e-14
# The likelihood is computed at a few variances of the wander, and interpolated between them.
_COARSE = np.linspace(0.0, 3.0, 11)
_FINE = np.linspace(0.0, 3.0, 121)


@dataclass(frozen=True, eq=False)
class Scan:
    """The evidence for a step at each candidate position."""

    positions: Ints
    statistics: Floats
    """Twice the logarithm of the likelihood ratio."""
    tail: Tail
    drift: float
    """The same statistic for a wander of long memory against one of short memory, given a step."""

    @property
    def best(self) -> int:
        return int(self.positions[self.statistics.argmax()])

    @property
    def log_p(self) -> float:
        """The logarithm of the p-value of the largest statistic."""
        return self.tail.log_p_of_maximum(float(self.statistics.max()))


def bin_edges(n_obs: int, n_bins: int = N_BINS, through: int | None = None) -> Ints:
    """The edges of at most `n_bins` nearly equal bins, one of which may have to be `through`."""
    n_bins = min(n_bins, n_obs)
    if through is None:
        return np.linspace(0, n_obs, n_bins + 1).round().astype(np.int64)
    before = int(np.clip(round(n_bins * through / n_obs), 1, n_bins - 1))
    after = through + bin_edges(n_obs - through, n_bins - before)
    return np.concatenate([bin_edges(through, before), after[1:]])


def scan(scores: Scores, edges: Ints, candidates: Ints, memory: float) -> Scan:
    """Test for a step at the `edges` numbered `candidates`. `memory` is in rows."""
    gram, counts = scores.gram(edges), np.diff(edges)
    exposure = scores.exposures(edges)
    # Each bin is divided by its own length, so that volatile stretches weigh no more than others.
    own = np.sqrt(counts if scores.is_scalar else np.maximum(gram.diagonal(), _TINY))
    gram = gram / np.outer(own, own)
    reach = np.sqrt(counts) if scores.exposure is None else exposure / own + _TINY
    wander = _wander(tuple(reach), memory / counts.mean())
    dimension = 1.0 if scores.is_scalar else effective_dimension(gram)
    null, stepped, closeness = wander.deviances(gram, candidates)
    statistics = dimension * np.maximum(null.min() - stepped.min(axis=0), 0.0)
    drift = dimension * (stepped[0].min() - stepped.min())
    return Scan(edges[candidates], statistics, Tail(dimension, closeness), float(drift))


def effective_dimension(gram: Floats) -> float:
    """(tr Σ)²/tr Σ² of the scores, from slow cosines, less the slowest, which a step would fill."""
    size = len(gram)
    frequencies = np.arange(max(1, size // 16), max(size // 2, min(size, 8)))
    cosines = np.cos(np.pi * np.outer(frequencies, np.arange(size) + 0.5) / size)
    inner = cosines @ gram @ cosines.T
    norms = np.sqrt(np.maximum(inner.diagonal(), _TINY))
    pairs = len(inner) * (len(inner) - 1)
    mean_square = (np.square(inner / np.outer(norms, norms)).sum() - len(inner)) / pairs
    return float(1 / np.clip(mean_square, 1e-6, 1.0)) if mean_square > 0 else 1.0


@dataclass(frozen=True, eq=False)
class _Wander:
    """For each memory, the basis in which the wander's terms are independent, less the constant."""

    bases: Floats
    steps: Floats
    """A step after each bin, in those bases."""
    precisions: Floats
    """Of each term, by memory and coarse variance."""

    def deviances(self, gram: Floats, candidates: Ints) -> tuple[Floats, Floats, Floats]:
        """−2 log-likelihood for each dimension of the scores: by memory, without and with a step.

        Also 1 less the correlation of the statistics at neighbouring candidates.
        """
        rotated = self.bases.mT @ gram @ self.bases
        terms = rotated.shape[1]
        steps = self.steps[:, candidates - 1]
        total = np.einsum("mvj,mjj->mv", self.precisions, rotated) + _TINY
        spread = -np.log(self.precisions).sum(axis=2)
        weighted = self.precisions[:, :, None, :] * steps[:, None]
        information = self.precisions @ (steps**2).mT
        projected = (weighted.reshape(len(steps), -1, terms) @ rotated).reshape(weighted.shape)
        in_step = np.einsum("mvkj,mvkj->mvk", projected, weighted) / information
        in_step = np.clip(in_step / total[..., None], 1e-9, 1 - 1e-9)

        fine = _interpolation()
        null = (terms * np.log(total) + spread) @ fine.T
        gain = terms * np.log(terms) - (terms - 1) * np.log(terms - 1)
        log_share = fine @ np.log(in_step)
        change = gain + (terms - 1) * (fine @ np.log1p(-in_step)) + log_share
        # A step's variance cannot be negative.
        stepped = null[..., None] + np.where(log_share > -np.log(terms), np.minimum(change, 0), 0)

        memory, variance = np.unravel_index(null.argmin(), null.shape)
        nearest = int(np.abs(_COARSE - _FINE[variance]).argmin())
        at_null = information[memory, nearest]
        overlap = np.einsum("kj,kj->k", weighted[memory, nearest, 1:], steps[memory, :-1])
        closeness = 1 - overlap / np.sqrt(at_null[1:] * at_null[:-1])
        return null.min(axis=1), stepped.min(axis=1), closeness


@lru_cache(maxsize=4)
def _wander(reach: tuple[float, ...], longest: float) -> _Wander:
    """`reach` is what a constant adds to each bin, and `longest` the longest memory in bins."""
    level = np.array(reach) / np.linalg.norm(reach)
    others = np.linalg.qr(level[:, None], mode="complete")[0][:, 1:]
    moved = level[:, None] * others
    memories = np.geomspace(_SHORTEST_MEMORY, max(longest, 2 * _SHORTEST_MEMORY), _N_MEMORIES)
    covariances = np.array([binned_autoregression(len(level), memory) for memory in memories])
    variances, vectors = np.linalg.eigh(moved.T @ covariances @ moved)
    bases = others @ vectors
    relative = np.maximum(variances, 0.0) / variances[:, -1:]
    precisions = 1 / (1 + np.expm1(_COARSE**2)[:, None] * relative[:, None, :])
    return _Wander(bases, np.cumsum(level[:, None] * bases, axis=1)[:, :-1], precisions)


def binned_autoregression(n_bins: int, memory: float) -> Floats:
    """Covariances of the bins' means of a process whose correlation falls by e in `memory` bins."""
    rate, lags = 1 / memory, np.abs(np.subtract.outer(np.arange(n_bins), np.arange(n_bins)))
    between = np.exp(-rate * lags) * (np.sinh(rate / 2) / (rate / 2)) ** 2
    return np.where(lags > 0, between, 2 * (rate + np.expm1(-rate)) / rate**2)


@cache
def _interpolation() -> Floats:
    return CubicSpline(_COARSE, np.eye(len(_COARSE)))(_FINE)
