"""The split of a matrix's rows that two low-rank fits explain best, found exactly.

A rank-r fit of some rows explains the sum of the r largest eigenvalues λ of their Gram matrix C.
The search keeps a lower and an upper bound on that sum for both sides of every split, and drops a
split once its upper bound is below another's lower bound.

Take an orthonormal basis V of m vectors, turned so that V′CV is diagonal with entries θ. Let ρᵢ be
the squared length of Cvᵢ outside V, and let d bound the eigenvalues of D, the part of C outside V.

- The sum is at least Σ (θ + ρ/θ) over the first r vectors.
- λᵢ ≤ θᵢ + d and λₘ₊₁ ≤ d. Such ceilings hold for every shorter side too.
- The first m of the λ exceed the θ by at most Σ (√(g² + 4ρ) − g)/2 in all, where g = θ − d.
- If θ_q > c ≥ λ_{q+1}, the first q exceed them by at most Σ ρ/(θ − c) (Lehmann's bound).

One more row updates θ and ρ in O(mN), so one basis bounds a whole stretch of splits. The first
basis is the whole sample's. Then a surviving side becomes an anchor: it gets a basis of its own,
which is tight for its neighbours. A side that two anchorings leave loose, for want of a gap in its
eigenvalues, is solved by a full eigendecomposition.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import spectrum
from factorbreaks.methods.least_squares import low_rank_kernels as kernels

_LARGEST_BASIS = 16
_NO_GAP = 1.1


@dataclass(frozen=True)
class Split:
    position: int
    work: float
    """A rough count of the operations spent: unlike a time, it is the same on every machine."""


def best_split(
    values: Floats, ranks: tuple[int, int], first: int, last: int, guess: Floats | None = None
) -> Split:
    """The k from `first` to `last` that minimises the residuals of values[:k] and values[k:].

    `guess` is the `clear_factors` of a similar panel. It affects the speed alone.
    """
    search = _Narrowing(values, ranks, first, last, guess)
    while (index := search.advance()) is None:
        pass
    return Split(first + index, search.work)


def clear_factors(values: Floats, rank: int) -> tuple[Floats, float]:
    """The factors that stand clear of the noise (rows, at least one), and the next eigenvalue."""
    values = compressed(values)
    n_series = values.shape[1]
    # A large break doubles the number of factors in the whole sample.
    most = min(2 * rank + 4, n_series - 1, _LARGEST_BASIS)
    eigenvalues, vectors = scipy.linalg.eigh(
        values.T @ values, subset_by_index=(n_series - most - 1, n_series - 1), check_finite=False
    )
    rounding = kernels.TOLERANCE * eigenvalues[-1]
    size = max(1, np.sum(eigenvalues > 2 * eigenvalues[0] + rounding))
    factors = np.ascontiguousarray(vectors[:, ::-1][:, :size].T) @ values.T
    return factors, float(eigenvalues[max(most - size, 0)] + rounding)


def compressed(values: Floats) -> Floats:
    """A matrix with at most T columns whose rows have the same inner products."""
    if values.shape[1] > values.shape[0]:
        values = np.linalg.qr(values.T, mode="r").T  # type: ignore[attr-defined]
    return np.ascontiguousarray(values)


def residual(rows: Floats, rank: int) -> float:
    """The sum of squared residuals of the best fit of this rank."""
    return float(spectrum(rows)[rank:].sum() * rows.size)


def solve_work(n_obs: int, n_series: int) -> float:
    """The cost of `residual`, in the units of `Split.work`."""
    smaller = min(n_obs, n_series)
    return n_obs * n_series * smaller + 4 * smaller**3 + 1000 * smaller**2


class _Narrowing:
    def __init__(
        self, values: Floats, ranks: tuple[int, int], first: int, last: int, guess: Floats | None
    ) -> None:
        values = compressed(values)
        running = np.einsum("tn,tn->t", values, values).cumsum()
        total = running[-1] or 1.0
        self.values = values * total**-0.5
        self.first, self.ranks = first, np.array(ranks)
        before = running[first - 1 : last]
        self.squares = np.array([before, running[-1] - before]) / total
        self.work = values.size * (2.0 * values.shape[1] + 200)
        noise = np.inf
        if guess is None:
            guess, noise = clear_factors(self.values, max(ranks))
            self.work += solve_work(*values.shape)
        shape = self.squares.shape
        self.bounds = kernels.Bounds(
            lower=np.zeros(shape),
            upper=self.squares.copy(),
            ceilings=np.ones((*shape, max(*ranks, len(guess)) + 1)),
            visits=np.zeros(shape, np.int64),
        )
        self.basis = kernels.start(self.values, first, self.ranks, guess, noise, self.bounds)

    def advance(self) -> int | None:
        """Tighten the bounds. Returns the best split's index once they single it out."""
        side, index, work = kernels.narrow(
            self.values, self.first, self.ranks, self.basis, self.bounds
        )
        self.work += work
        if side < 0:
            return index
        self._solve(side, index)
        return None

    def _solve(self, side: int, index: int) -> None:
        """Each eigenvalue and the fit's residual grow with the sample, which bounds other sides."""
        lower, upper, ceilings, visits = (bound[side] for bound in self.bounds)
        position, rank, squares = self.first + index, self.ranks[side], self.squares[side]
        rows = self.values[position:] if side else self.values[:position]
        eigenvalues = np.concatenate([spectrum(rows) * rows.size, np.zeros(ceilings.shape[1])])
        left_over = eigenvalues[rank:].sum()
        earlier, later = slice(index + 1), slice(index, None)
        shorter, longer = (later, earlier) if side else (earlier, later)
        ceilings[shorter] = np.minimum(ceilings[shorter], eigenvalues[: ceilings.shape[1]])
        upper[shorter] = np.minimum(upper[shorter], ceilings[shorter, :rank].sum(axis=1))
        upper[longer] = np.minimum(upper[longer], squares[longer] - left_over)
        lower[index] = upper[index] = squares[index] - left_over
        if eigenvalues[rank - 1] < _NO_GAP * eigenvalues[rank] or rank > len(self.basis):
            near = visits[max(index - len(rows) // 2, 0) : index + len(rows) // 2]
            np.maximum(near, kernels.ANCHORS_SPENT, out=near)
        visits[index] = kernels.SOLVED
        self.work += solve_work(*rows.shape) + kernels.anchor(
            self.values, self.first, side, index, rank, self.basis, self.bounds
        )
