"""The restricted likelihood of binned scores that wander, with and without a step.

Each entry of the G bins' sums has the mean μr and the covariance σ²(I + θ rr′∘R), where R holds the
correlations of the wander. A step after bin k adds τ cc′, where c is r up to k and 0 after it.
In the eigenvectors of rr′∘R that are orthogonal to r, μ drops out and the terms are independent.
σ² and τ are then maximised in closed form, and θ on a grid.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from factorbreaks._core.arrays import Floats, Ints

N_MEMORIES = 4
SHORTEST_MEMORY = 0.6
"""In bins."""
# Values of √log(1 + θλ), where λ is the largest eigenvalue. The likelihood is computed at the
# coarse ones and interpolated to the fine ones, since in many dimensions its peak is sharp.
_COARSE = np.linspace(0.0, 3.0, 11)
FINE = np.linspace(0.0, 3.0, 121)


@dataclass(frozen=True, eq=False)
class Fit:
    """−2 log-likelihood for each dimension of the scores, up to a constant."""

    without_step: float
    with_step: Floats
    """At each candidate."""
    steps: Floats
    precisions: Floats
    """Of the terms, at the best θ without a step."""

    def closeness(self) -> Floats:
        """1 less the correlation between the estimated steps at neighbouring candidates."""
        information = self.steps**2 @ self.precisions
        overlap = (self.steps[1:] * self.steps[:-1]) @ self.precisions
        return 1 - overlap / np.sqrt(information[1:] * information[:-1])


@dataclass(frozen=True, eq=False)
class Wander:
    """A wander of one memory."""

    basis: Floats
    steps: Floats
    """c for a step after each bin, in that basis."""
    precisions: Floats
    """1/(1 + θλ) of each term, at each coarse θ."""

    def fit(self, gram: Floats, candidates: Ints, is_scalar: bool) -> Fit:
        """`gram` holds the bins' inner products, and has rank one if the scores are scalar."""
        steps, terms = self.steps[candidates - 1], self.basis.shape[1]
        if is_scalar:
            largest = gram.diagonal().argmax()
            rotated = gram[largest] @ self.basis / np.sqrt(gram[largest, largest] + 1e-300)
            squares, along = rotated**2, ((self.precisions * rotated) @ steps.T) ** 2
        else:
            rotated = self.basis.T @ gram @ self.basis
            squares = rotated.diagonal()
            weighted = (precision * steps for precision in self.precisions)
            along = np.array([np.vecdot(each @ rotated, each) for each in weighted])
        total = self.precisions @ squares + 1e-300
        in_step = along / (self.precisions @ (steps**2).T) / total[:, None]
        in_step = np.clip(in_step, 1e-9, 1 - 1e-9)

        fine = _interpolation()
        null = fine @ (terms * np.log(total) - np.log(self.precisions).sum(axis=1))
        log_share = fine @ np.log(in_step * terms)
        change = log_share + (terms - 1) * (fine @ np.log((1 - in_step) * terms / (terms - 1)))
        change = np.minimum(change, 0.0) * (log_share > 0)  # τ cannot be negative
        nearest = np.abs(_COARSE - FINE[null.argmin()]).argmin()
        stepped = (null[:, None] + change).min(axis=0)
        return Fit(float(null.min()), stepped, steps, self.precisions[nearest])


@lru_cache(maxsize=8)
def wanders_up_to(reach: tuple[float, ...], longest: float) -> list[Wander]:
    """`reach` is r, and `longest` the longest memory in bins. The shortest comes first."""
    level = np.array(reach) / np.linalg.norm(reach)
    others = np.linalg.qr(level[:, None], mode="complete")[0][:, 1:]
    moved = level[:, None] * others
    wanders = []
    for memory in memories_up_to(longest):
        covariance = moved.T @ binned_autoregression(len(level), memory) @ moved
        variances, vectors = np.linalg.eigh(covariance)
        basis = others @ vectors
        relative = np.maximum(variances, 0.0) / variances[-1]
        precisions = 1 / (1 + np.outer(np.expm1(_COARSE**2), relative))
        wanders.append(Wander(basis, np.cumsum(level[:, None] * basis, axis=0)[:-1], precisions))
    return wanders


def memories_up_to(longest: float) -> Floats:
    return np.geomspace(SHORTEST_MEMORY, max(longest, 2 * SHORTEST_MEMORY), N_MEMORIES)


def binned_autoregression(n_bins: int, memory: float) -> Floats:
    """Covariances of the bins' means of a process whose correlation falls by e in `memory` bins."""
    rate, lags = 1 / memory, np.abs(np.subtract.outer(np.arange(n_bins), np.arange(n_bins)))
    between = np.exp(-rate * lags) * (np.sinh(rate / 2) / (rate / 2)) ** 2
    return np.where(lags > 0, between, 2 * (rate + np.expm1(-rate)) / rate**2)


@cache
def _interpolation() -> Floats:
    return CubicSpline(_COARSE, np.eye(len(_COARSE)))(FINE)
