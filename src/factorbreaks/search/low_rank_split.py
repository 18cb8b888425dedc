"""The split of a matrix's rows that two low-rank fits explain best, found exactly.

A rank-r fit of some rows explains the sum of the r largest eigenvalues of their Gram matrix C. The
search keeps a lower and an upper bound on that sum for both sides of every split, and drops a split
once its upper bound is below another's lower bound. Three steps tighten the bounds, each dearer
than the last and applied only to the splits that are left:

1. Screen. In the basis of the whole sample's m leading eigenvectors and their complement,
   C = [[A, B′], [B, D]] with D ⪯ dI, where d is the whole sample's next eigenvalue. Replacing D by
   dI raises every eigenvalue, and leaves a problem of size 2m that running sums supply. Where m
   and T are small, a sharper screen gives D the eigenvalues 0 and d, in the mix that keeps B′DB.
2. Refine. Subspace iteration gives Ritz values θ, which are lower bounds. If θ_q > ρ ≥ λ_{q+1}, the
   first q of them fall short by at most Σ ‖residual‖²/(θ − ρ) in all (Lehmann's bound).
3. Solve. A full eigendecomposition. Each eigenvalue and the fit's residual grow with the sample, so
   it bounds the splits on either side too.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from factorbreaks.arrays import Floats, Ints
from factorbreaks.factors.pca import spectrum
from factorbreaks.search.low_rank_kernels import running_coupling, running_moments

_ROUNDING = 1e-11
_BATCH = 64
_LONGEST_UNHALVED = 8
_LARGEST_SCREEN = 16
_LARGEST_SHARP_SCREEN = 4
_LONGEST_SHARP_SCREEN = 1000


@dataclass(frozen=True)
class Split:
    position: int
    work: float
    """A rough count of the operations spent: unlike a time, it is the same on every machine."""


def best_split(values: Floats, ranks: tuple[int, int], first: int, last: int) -> Split:
    """The k from `first` to `last` that minimises the residuals of values[:k] and values[k:]."""
    search = _Search(compressed(values), ranks, np.arange(first, last + 1))
    if search.screen():
        leader = search.upper.sum(axis=0).argmax()
        search.refine(np.array([leader]), steps=1)
        for steps in (1, 3):
            if len(left := search.survivors()) > 1:
                search.refine(left, steps)
    while len(left := search.survivors()) > 1 and search.solve_one(left):
        pass
    winner = left[search.lower[:, left].sum(axis=0).argmax()]
    return Split(int(search.positions[winner]), search.work)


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


class _Search:
    """Arrays of bounds have one row a side: 0 before the split, 1 after it."""

    def __init__(self, values: Floats, ranks: tuple[int, int], positions: Ints) -> None:
        self.values, self.ranks, self.positions = values, ranks, positions
        running = np.cumsum(np.einsum("tn,tn->t", values, values))
        before = running[positions - 1]
        self.squares = np.array([before, running[-1] - before])
        self.tolerance = _ROUNDING * running[-1]
        self.lower = np.zeros_like(self.squares)
        self.upper = self.squares * (np.array(ranks) > 0)[:, None]
        self.solved = self.upper == 0
        self.ceilings = np.full((2, len(positions), max(ranks)), np.inf)
        self.work = 0.0

    def survivors(self) -> Ints:
        best = self.lower.sum(axis=0).max()
        return np.flatnonzero(self.upper.sum(axis=0) >= best - self.tolerance)

    def screen(self) -> bool:
        """Bound every split from running sums. False where the ranks leave no room for it."""
        n_obs, n_series = self.values.shape
        rank = max(self.ranks)
        # A large break doubles the number of factors in the whole sample.
        most = min(2 * rank + 4, n_series - 1, _LARGEST_SCREEN)
        if not 0 < rank <= most:
            return False
        eigenvalues, vectors = scipy.linalg.eigh(
            self.values.T @ self.values,
            subset_by_index=(n_series - most - 1, n_series - 1),
            check_finite=False,
        )
        eigenvalues, vectors = eigenvalues[::-1], vectors[:, ::-1]
        size = max(rank, int(np.sum(eigenvalues > 2 * eigenvalues[-1] + self.tolerance)))
        basis = np.ascontiguousarray(vectors[:, :size])
        self.floor = np.full_like(self.squares, eigenvalues[size] + self.tolerance)
        self.inside = self.values @ basis
        poles = self._poles(self.values - self.inside @ basis.T)

        running = np.cumsum(self.inside[:, :, None] * self.inside[:, None, :], axis=0)
        order = size * (len(poles) + 1)
        reduced = np.zeros((2, len(self.positions), order, order))
        reduced[0, :, :size, :size] = running[self.positions - 1]
        reduced[1, :, :size, :size] = running[-1] - running[self.positions - 1]
        for number, (value, root) in enumerate(poles, start=1):
            block = np.arange(number * size, (number + 1) * size)
            reduced[:, :, block, :size] = root.swapaxes(-1, -2)
            reduced[:, :, block, block] = value[:, :, None]
        ceilings = np.linalg.eigvalsh(reduced)[:, :, ::-1][:, :, : size + 1]
        self.ceilings = np.maximum(ceilings, self.floor[:, :, None])
        for side, own_rank in enumerate(self.ranks):
            explained = self.ceilings[side, :, :own_rank].sum(axis=1)
            np.minimum(self.upper[side], explained, out=self.upper[side])
        self.work += 2 * solve_work(n_obs, n_series) + 8000 * n_obs * size**2
        return True

    def _poles(self, outside: Floats) -> list[tuple[Floats, Floats]]:
        """The values that stand in for D's eigenvalues, each with a root of its part of B′B."""
        n_obs, size = self.inside.shape
        # B is the same on both sides but for its sign, as it vanishes on the whole sample.
        coupling = running_coupling(self.inside, outside)[self.positions]
        jitter = 1e-10 * np.trace(coupling, axis1=1, axis2=2) + self.tolerance**2 + 1e-300
        margin = jitter[:, None, None] * np.eye(size)
        if size > _LARGEST_SHARP_SCREEN or n_obs > _LONGEST_SHARP_SCREEN:
            return [(self.floor, np.linalg.cholesky(coupling + margin))]
        moments, norms = running_moments(self.inside, outside @ outside.T)
        self.floor = np.minimum(self.floor, np.sqrt(norms[:, self.positions]) + self.tolerance)
        at_floor = moments[:, self.positions] / np.maximum(self.floor, 1e-300)[:, :, None, None]
        return [
            (self.floor, np.linalg.cholesky(at_floor + margin)),
            (np.zeros_like(self.floor), np.linalg.cholesky(coupling - at_floor + margin)),
        ]

    def refine(self, indices: Ints, steps: int) -> None:
        """Tighten both bounds at these splits, on the sides whose eigenvalues have a gap."""
        for side, rank in enumerate(self.ranks):
            if rank == 0:
                continue
            clear = self.ceilings[side, :, rank - 1] > 1.5 * self.floor[side]
            gapped = indices[clear[indices]]
            for start in range(0, len(gapped), _BATCH):
                self._iterate(side, gapped[start : start + _BATCH], steps)

    def _iterate(self, side: int, indices: Ints, steps: int) -> None:
        positions, rank, size = self.positions[indices], self.ranks[side], self.inside.shape[1]
        span = slice(positions.min(), None) if side else slice(positions.max())
        rows, times = self.values[span], np.arange(len(self.values))[span]
        member = (times >= positions[:, None] if side else times < positions[:, None])[:, None, :]

        def times_gram(scores: Floats) -> Floats:
            masked = (scores * member).reshape(-1, len(rows))
            return (masked @ rows).reshape(len(indices), size, -1)

        image = times_gram(self.inside[span].T)
        for _ in range(steps):
            basis = np.linalg.qr(image.transpose(0, 2, 1))[0].transpose(0, 2, 1)
            scores = basis.reshape(-1, rows.shape[1]) @ rows.T
            image = times_gram(scores.reshape(len(indices), size, -1))
        projected = image @ basis.transpose(0, 2, 1)
        ritz, rotation = np.linalg.eigh(projected)
        ritz, rotation = ritz[:, ::-1], rotation[:, :, ::-1]
        residuals = np.square(rotation.transpose(0, 2, 1) @ (image - projected @ basis)).sum(axis=2)

        shortfall = np.full(len(indices), np.inf)
        for block in range(rank, size + 1):
            gaps = ritz[:, :block] - self.ceilings[side, indices, block, None]
            bound = (residuals[:, :block] / np.maximum(gaps, self.tolerance)).sum(axis=1)
            shortfall = np.minimum(shortfall, np.where(gaps[:, -1] > self.tolerance, bound, np.inf))
        explained = ritz[:, :rank].sum(axis=1)
        self.lower[side, indices] = np.maximum(self.lower[side, indices], explained)
        self.upper[side, indices] = np.minimum(self.upper[side, indices], explained + shortfall)
        self.work += (4 * steps + 2) * rows.size * size * len(indices)

    def solve_one(self, survivors: Ints) -> bool:
        """Solve the most promising split, or one near it. False if all survivors are solved."""
        unsolved = survivors[~self.solved[:, survivors].all(axis=0)]
        if len(unsolved) == 0:
            return False
        index = unsolved[self.upper[:, unsolved].sum(axis=0).argmax()]
        run = unsolved[unsolved - np.arange(len(unsolved)) == index - unsolved.searchsorted(index)]
        if len(run) > _LONGEST_UNHALVED:
            # Bounds are loosest next to a solved split, so the most promising one would only creep.
            index = run[len(run) // 2]
            for side in np.flatnonzero(~self.solved[:, index]):
                self._solve(int(side), index)
        else:
            slack = self.upper[:, index] - self.lower[:, index]
            self._solve(int(np.where(self.solved[:, index], -np.inf, slack).argmax()), index)
        return True

    def _solve(self, side: int, index: int) -> None:
        position = self.positions[index]
        rows = self.values[position:] if side else self.values[:position]
        rank = self.ranks[side]
        eigenvalues = np.pad(spectrum(rows) * rows.size, (0, rank))
        left_over = eigenvalues[rank:].sum()
        earlier, later = slice(index + 1), slice(index, None)
        shorter, longer = (later, earlier) if side else (earlier, later)
        ceilings = self.ceilings[side, shorter, :rank]
        np.minimum(ceilings, eigenvalues[:rank], out=ceilings)
        self.upper[side, shorter] = np.minimum(self.upper[side, shorter], ceilings.sum(axis=1))
        self.upper[side, longer] = np.minimum(
            self.upper[side, longer], self.squares[side, longer] - left_over
        )
        self.lower[side, index] = self.upper[side, index] = self.squares[side, index] - left_over
        self.solved[side, index] = True
        self.work += solve_work(*rows.shape)
