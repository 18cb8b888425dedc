"""The test for a step in the mean of scores that may also wander.

The scores are summed over G bins. Each entry of the sums is taken to be a constant, plus white
noise, plus a stationary AR(1), the wander, which stands for serial correlation, clustered
volatility and drift. The alternative adds a step of random size. The statistic is the ratio of the
two restricted likelihoods, each maximised over the wander's memory and variance.
"""

from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks.methods.diagnose.scores import Scores
from factorbreaks.methods.diagnose.tails import Tail
from factorbreaks.methods.diagnose.wander import wanders_up_to

N_BINS = 48
_TINY = 1e-14


@dataclass(frozen=True, eq=False)
class Scan:
    """The evidence for a step at each candidate position."""

    positions: Ints
    statistics: Floats
    """Twice the logarithm of the likelihood ratio."""
    tail: Tail
    drift: float
    """The same statistic for a wander of long memory against one of the shortest."""
    drift_beside_step: float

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
    own = np.sqrt(
        counts if scores.is_scalar or scores.smooth else np.maximum(gram.diagonal(), _TINY)
    )
    gram = gram / np.outer(own, own)
    reach = np.sqrt(counts) if scores.exposure is None else exposure / own + _TINY
    dimension = 1.0 if scores.is_scalar else effective_dimension(gram)
    wanders = wanders_up_to(tuple(reach), memory / counts.mean())
    fits = [wander.fit(gram, candidates, scores.is_scalar) for wander in wanders]
    null = min(fits, key=lambda fit: fit.without_step)
    stepped = np.array([fit.with_step for fit in fits])
    statistics = dimension * np.maximum(null.without_step - stepped.min(axis=0), 0.0)
    return Scan(
        positions=edges[candidates],
        statistics=statistics,
        tail=Tail(dimension, null.closeness()),
        drift=dimension * (fits[0].without_step - null.without_step),
        drift_beside_step=dimension * float(stepped[0].min() - stepped.min()),
    )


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
