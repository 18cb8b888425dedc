"""The split of a matrix's rows that two low-rank fits explain best, found exactly.

Side 0 of a split is the rows before it, and side 1 those after it. A fit of rank r explains S, the
sum of the r largest eigenvalues λ of a side's Gram matrix C. The search keeps a lower and an upper
bound on S for both sides of every split, and drops a split once its upper bound is below another's
lower bound.

Take an orthonormal basis V of m vectors. Let A = V′CV and R = V′C²V − A², and let d bound the
eigenvalues of D, the part of C outside V. With L(c) = tr A + tr (A − c)⁻¹R for the first r vectors:

- S is at least L(0).
- If A exceeds c, and c ≥ λᵣ₊₁, then S is at most L(c). This is Lehmann's bound, and needs a gap.
- Each λᵢ is at most the larger of d and the i-th eigenvalue of B = [A, √R; √R, d], gap or no gap.
- A d holds for every shorter side too, and where m = r it is a c.

One more row updates A and R in O(mN), so one basis bounds a whole stretch of splits. An anchor is a
side that gets a basis of its own, which is tight for its neighbours. A narrow anchor has r vectors
from subspace iteration, and a wide one a few more. An exact one has eigenvectors, and settles its
own side. A side gets the next kind when it is anchored again, or when a neighbour found no gap.

The panel is scaled so that its squares sum to 1, which makes the allowances for rounding constants.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.lanes import aligned_doubles, aligned_empty, whole_lanes
from factorbreaks.factors.pca import spectrum
from factorbreaks.methods.least_squares import anchor_kernels as kernels
from factorbreaks.methods.least_squares.anchor_kernels import CEILING, EXACT, LOWER, UPPER, WORK
from factorbreaks.methods.least_squares.bordered import bordered_bounds, bordered_work
from factorbreaks.methods.least_squares.spectra import Grams, is_thin, leading_pairs, side_spectra

# These affect the speed alone.
_SPARE_VECTORS = 3
_FIRST_STOPS = 256
_REACH = 0.9


@dataclass(frozen=True)
class Split:
    position: int
    work: float
    """A rough count of the operations spent: unlike a time, it is the same on every machine."""


def best_split(
    values: Floats, ranks: tuple[int, int], first: int, last: int, near: int | None = None
) -> Split:
    """The k from `first` to `last` that minimises the residuals of values[:k] and values[k:].

    The search starts at `near`, which affects the speed alone.
    """
    values = compressed(values)
    search = SplitSearch(values.shape, ranks, first, last, near)
    np.multiply(values, (np.vdot(values, values) or 1.0) ** -0.5, out=search.values)
    return search.run()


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


class SplitSearch:
    """`best_split` for one panel after another, each of them written into `values`.

    A panel's squares must sum to 1. `compiled` chooses `narrow_compiled`.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        ranks: tuple[int, int],
        first: int,
        last: int,
        near: int | None = None,
        compiled: bool = False,
    ) -> None:
        self.state = _empty_state(shape, ranks, first, last, near or (first + last) // 2)
        self.values, self._ranks = self.state.values, ranks
        self._narrow = kernels.narrow_compiled if compiled else kernels.narrow

    def run(self) -> Split:
        self._begin()
        while (position := self._advance()) is None:
            pass
        return Split(int(position), float(self.state.tally[WORK]))

    def _begin(self) -> None:
        """Forget the last panel."""
        state, n_series = self.state, self.values.shape[1]
        self._most_stops = [_FIRST_STOPS, _FIRST_STOPS]
        self._wide_bases: dict[int, Floats] = {}
        self._grams: Grams | None = None
        kernels.measure_rows(self.values, state.row_squares, state.squares, state.single)
        state.bounds[LOWER], state.bounds[UPPER:] = 0.0, state.squares
        state.starts[:] = _arbitrary_basis(len(state.basis), n_series)
        state.kinds.fill(kernels.NARROW)
        state.gram_rows.fill(-1)
        state.tally[:] = 2e6 + 60.0 * self.values.size, 0
        for side, rank in enumerate(self._ranks):
            state.unsettled[side, state.first : state.last + 1] = 0 < rank < n_series
            if not 0 < rank < n_series:
                state.bounds[LOWER:CEILING, side] = state.squares[side] if rank else 0.0

    def _advance(self) -> int | None:
        """Tighten the bounds. Returns the best split once they single it out."""
        state = self.state
        if is_thin(state.values):
            return self._solve_grid()
        side, position, left, right = self._narrow(state)
        if side < 0:
            return position
        # The other kinds of anchor bound only shorter sides.
        longest = left if side else right
        chosen = (position + longest) // 2 if side in self._wide_bases else longest
        self._wide_anchor(side, chosen, int(state.kinds[side, [position, chosen]].max()))
        return None

    def _wide_anchor(self, side: int, position: int, kind: int) -> None:
        state = self.state
        (n_obs, n_series), rank = state.values.shape, self._ranks[side]
        length, size = n_obs - position if side else position, min(rank + _SPARE_VECTORS, n_series)
        start = _arbitrary_basis(size, n_series)
        basis = aligned_doubles(*start.shape)
        if kind == EXACT:
            weakest, noise = self._solve(side, position, basis)
        else:
            if side in self._wide_bases:
                start = self._wide_bases[side] + 1e-6 * start  # which revives a vector of zeros
            gram = kernels.side_gram(state, side, position)
            weakest, noise = kernels.fit_basis(state, gram, start, basis, rank, math.inf)
            radius = length // 4 if noise > kernels.NO_GAP * weakest else 0
            state.kinds[side, max(position - radius, 0) : position + radius + 1] = EXACT
        self._wide_bases[side] = basis

        # The eigenvalues shrink with the side and d does not, so the bound from B soon gets loose.
        reach = int(length * (1 - _REACH * noise / max(weakest, noise)))
        begin, end = (position, position + reach) if side else (position - reach, position)
        # It is costly too, so it starts on a grid that gets finer. `weigh` fills in between.
        most = min(self._most_stops[side], kernels.MOST_MOMENTS // size**2)
        stops = kernels.stops_in(state, side, begin, end, most)
        if 2 * len(stops) >= most:
            self._most_stops[side] = 2 * most
        if len(stops):
            self._bound_without_gap(side, stops, basis, weakest, noise)

    def _bound_without_gap(
        self, side: int, stops: Ints, basis: Floats, weakest: float, noise: float
    ) -> None:
        state, rank = self.state, self._ranks[side]
        rows, vectors = self._rows(side, stops[0]), basis[:, : self.values.shape[1]]
        image = np.matmul(vectors @ rows.T, rows, out=aligned_doubles(*vectors.shape))
        once = image @ vectors.T
        outside = image - once @ vectors
        known = np.array([once, outside @ outside.T])
        moments = kernels.bound_sides(state, side, stops, basis, image, known, len(rows))
        upper = state.bounds[UPPER, side]
        found = bordered_bounds(moments, rank, noise, weakest, top=upper[stops[-1]])
        upper[stops] = np.minimum(upper[stops], found)
        state.tally[WORK] += 2e6 + bordered_work(len(stops), len(basis), rank)

    def _rows(self, side: int, position: int) -> Floats:
        return self.values[position:] if side else self.values[:position]

    def _solve(self, side: int, position: int, basis: Floats) -> tuple[float, float]:
        """Settle one side, and put its eigenvectors in `basis`. Returns λᵣ and d."""
        state, size, rank = self.state, len(basis), self._ranks[side]
        if self._grams is None:
            self._grams = Grams(self.values, state.near)
            state.tally[WORK] += self.values.size * self.values.shape[1]
        rows, (gram, added) = self._rows(side, position), self._grams.of(side, position)
        basis.fill(0.0)
        eigenvalues, basis[:, : len(gram)] = leading_pairs(rows, size, gram)
        state.bounds[LOWER:CEILING, side, position] = eigenvalues[:rank].sum()
        state.unsettled[side, position] = False
        state.tally[WORK] += 2e6 + added * gram.size + solve_work(min(rows.shape), min(rows.shape))
        return eigenvalues[rank - 1], eigenvalues[size] + kernels.TOLERANCE

    def _solve_grid(self) -> int | None:
        """For a thin panel, solving a grid of splits costs less than one walk along the rows."""
        state, (n_obs, n_series) = self.state, self.state.values.shape
        stops = np.flatnonzero(state.unsettled.any(axis=0))
        stride = max(len(stops) // self._most_stops[0], 1)
        stops = stops[stride // 2 :: stride]
        self._most_stops[0] = min(2 * self._most_stops[0], kernels.MOST_MOMENTS // 16**2)
        spectra = side_spectra(state.values, stops)
        for side, rank in enumerate(state.ranks):
            state.bounds[LOWER:CEILING, side, stops] = spectra[side, :, :rank].sum(axis=1)
        state.unsettled[:, stops] = False
        state.tally[WORK] += n_obs * (40 * n_series + 300) + len(stops) * (1e5 + 2500 * n_series**2)
        side, position, _, _ = kernels.weigh(
            state.bounds, state.squares, state.unsettled, state.first, state.last
        )
        return position if side < 0 else None


def _empty_state(
    shape: tuple[int, ...], ranks: tuple[int, int], first: int, last: int, near: int
) -> kernels.State:
    n_obs, n_series = shape
    width, sides = whole_lanes(n_series), (2, n_obs + 1)
    state = kernels.State(
        values=aligned_doubles(n_obs, n_series),
        row_squares=np.empty(n_obs),
        single=aligned_empty(n_obs * width),
        squares=np.empty(sides),
        bounds=np.empty((3, *sides)),
        unsettled=np.zeros(sides, np.bool_),
        kinds=np.empty(sides, np.int8),
        grams=aligned_empty(kernels.SLOTS * width**2).reshape(kernels.SLOTS, -1),
        gram_rows=np.empty((kernels.SLOTS, 2), np.int64),
        starts=np.empty((2, max(ranks), width)),
        basis=aligned_doubles(max(ranks), width),
        image=aligned_doubles(max(ranks), width),
        ranks=np.array(ranks, np.int64),
        first=int(first),
        last=int(last),
        near=int(near),
        tally=np.empty(2),
    )
    state.single.fill(0)
    state.grams[kernels.EMPTY] = 0
    return state


@lru_cache(maxsize=64)
def _arbitrary_basis(size: int, n_series: int) -> Floats:
    """Padded rows that are orthogonal to no eigenvector, and the same in every run."""
    basis = np.zeros((size, whole_lanes(n_series)))
    basis[:, :n_series] = np.random.default_rng(0).standard_normal((size, n_series))
    return basis
