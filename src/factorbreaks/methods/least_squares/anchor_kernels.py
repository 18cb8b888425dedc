"""Anchors from subspace iteration, in the notation of `low_rank_split`.

The kernels come last, and call no others. The steps before them are Python that numba can compile
too. A user's analysis runs them as Python, which saves compiling everything a second time inside
them, and a long simulation runs `narrow_compiled`.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from factorbreaks._core.arrays import Bools, Floats, Floats32, Ints
from factorbreaks._core.jit import vector_kernel
from factorbreaks._core.lanes import LANES, full, lane_sum, load, multiply_add, spread, store

# Allowances for rounding: in an eigenvalue, in R as a share of A, and in single precision.
TOLERANCE, RESIDUAL_ROUNDING = 1e-11, 1e-13
_SINGLE_ROUNDING, _SQUARING_ROUNDING, _UNDERFLOW = 1e-5, 1.01, 1e-3

LOWER, UPPER, CEILING = range(3)
NARROW, WIDE, EXACT = range(3)
WORK, _GRAMS_MADE = range(2)
EMPTY, _WHOLE, _NEAR, _RECENT, _POWERS, SLOTS = 0, 1, 2, 4, 8, 10
"""The Gram matrices kept: two fixed, the first anchors', four recent ones, and two powers of D."""

# These affect the speed alone. A gap is measured as d/λᵣ.
_MOST_STEPS, _SETTLED = 8, 2e-3
_CLEAR_GAP, _WANTED_GAP, NO_GAP = 0.2, 0.2, 0.9
_LONGEST_UNHALVED = 4
_ROWS_IN_CACHE = 64
MOST_MOMENTS = 2**21


class State(NamedTuple):
    """A search. The last two axes of `squares` to `kinds` are the side and the split's position."""

    values: Floats
    row_squares: Floats
    single: Floats32
    """`values` flat and in single precision, with rows padded to a multiple of `LANES`."""
    squares: Floats
    bounds: Floats
    """The lower and upper bounds on S, and c."""
    unsettled: Bools
    kinds: NDArray[np.int8]
    """The kind of anchor that each side is to get."""
    grams: Floats32
    """One flat Gram matrix in each of the `SLOTS`."""
    gram_rows: Ints
    """The first row of each, and the end of its rows; −1 where a slot is unused."""
    starts: Floats
    """For each side, the whole sample's basis, and at first an arbitrary one."""
    basis: Floats
    image: Floats
    """Room for a narrow anchor's V′ and V′C."""
    ranks: Ints
    first: int
    last: int
    near: int
    """The split whose sides are the first anchors."""
    tally: Floats
    """The work done, and the number of Gram matrices made."""


def narrow(state: State) -> tuple[int, int, int, int]:
    """Place narrow anchors until a side needs another kind. Returns what `weigh` then does."""
    n_obs, opened, whole_has_gap = len(state.values), 2, True
    if state.gram_rows[_WHOLE, 0] < 0:
        opened, whole_has_gap = 0, _fit_whole_sample(state)
    while True:
        is_opening = opened < 2
        if is_opening:
            side, position, opened = opened, state.near, opened + 1
            if not state.unsettled[side, position]:
                continue
        else:
            side, position, left, right = weigh(
                state.bounds, state.squares, state.unsettled, state.first, state.last
            )
            if side < 0 or state.kinds[side, position] != NARROW:
                return side, position, left, right
            # The highest bound tends to lie at the end of its run of survivors, and would creep.
            middle = (left + right) // 2
            if right - left >= _LONGEST_UNHALVED and state.kinds[side, middle] == NARROW:
                position = middle

        length, rank = (n_obs - position if side else position), state.ranks[side]
        gram, basis = side_gram(state, side, position), state.basis[:rank]
        ceiling = state.bounds[CEILING, side, position]
        start = state.starts[0 if rank == state.ranks[0] else 1]
        weakest, noise = fit_basis(state, gram, start, basis, rank, ceiling)
        has_gap = noise == math.inf or noise < NO_GAP * weakest
        # A side with no gap has neighbours with none. If the whole sample has none, few sides do.
        radius = 0 if has_gap else length // 4 if whole_has_gap else n_obs
        _record(state.bounds[CEILING, side], state.kinds[side], side, position, noise, radius)
        if has_gap or whole_has_gap:
            reach = n_obs if is_opening else length
            begin, end = (max(position - reach, 0), n_obs) if side else (0, position + reach)
            stops = stops_in(state, side, begin, end, MOST_MOMENTS // rank**2)
            state.image.fill(0.0)
            bound_sides(state, side, stops, basis, state.image, np.zeros((2, rank, rank)), 0)


narrow_compiled = vector_kernel(narrow)


@register_jitable
def _fit_whole_sample(state: State) -> bool:
    """Give every side the whole sample's basis and c. Returns whether that leaves a gap."""
    n_obs, width, grams = len(state.values), state.basis.shape[1], state.grams
    for side in range(2):
        rows = state.single[state.near * width :] if side else state.single[: state.near * width]
        add_gram(rows, width, 1.0, grams[EMPTY], grams[_NEAR + side])
        state.gram_rows[_NEAR + side, side] = state.gram_rows[_WHOLE, side] = side * n_obs
        state.gram_rows[_NEAR + side, 1 - side] = state.near
    np.add(grams[_NEAR], grams[_NEAR + 1], grams[_WHOLE])
    state.tally[WORK] += n_obs * width**2 / 4
    has_gap, noise = True, math.inf
    for side in range(2):
        rank, start = state.ranks[side], state.starts[side]
        if side == 0 or rank != state.ranks[0]:
            noise = math.inf
            if state.unsettled[side, state.first]:
                weakest, noise = fit_basis(state, grams[_WHOLE], start, start[:rank], rank, noise)
                has_gap = has_gap and noise < NO_GAP * weakest
        state.bounds[CEILING, side].fill(noise)
    return has_gap


@register_jitable
def side_gram(state: State, side: int, position: int) -> Floats32:
    """This side's Gram matrix, which is made from the nearest one that is kept."""
    n_obs, width = len(state.values), state.starts.shape[2]
    source, known = EMPTY, (n_obs if side else 0)
    for slot in range(_WHOLE, _POWERS):
        end = int(state.gram_rows[slot, 1 - side])
        is_same_side = state.gram_rows[slot, side] == (n_obs if side else 0)
        if is_same_side and abs(end - position) < abs(known - position):
            source, known = slot, end
    if known == position:
        return state.grams[source]
    slot = _RECENT + int(state.tally[_GRAMS_MADE]) % (_POWERS - _RECENT)
    state.tally[_GRAMS_MADE] += 1
    state.gram_rows[slot, side], state.gram_rows[slot, 1 - side] = (n_obs if side else 0), position
    rows = state.single[min(known, position) * width : max(known, position) * width]
    sign = -1.0 if (position > known) == (side == 1) else 1.0
    add_gram(rows, width, sign, state.grams[source], state.grams[slot])
    state.tally[WORK] += len(rows) * width / 4
    return state.grams[slot]


@register_jitable
def fit_basis(
    state: State, gram: Floats32, start: Floats, basis: Floats, rank: int, ceiling: float
) -> tuple[float, float]:
    """Iterate from `start` to `basis`. Returns about λᵣ, and d unless `ceiling` is low enough.

    Any basis gives valid bounds, so single precision will do. For any s, the eigenvalues λ outside
    the basis are at most s + (Σ(λ − s)ᵖ)^(1/p). That takes one squaring for p = 4, two for p = 8.
    """
    (size, width), grams = basis.shape, state.grams
    single = np.empty((2 * size, width), np.float32)
    weakest = _iterate_subspace(gram, start, basis, single, rank)
    state.tally[WORK] += 1e6 + 20 * len(state.values) + width**2 * (width / 2 + 20 * size)
    if ceiling < _CLEAR_GAP * weakest:
        return weakest, math.inf
    power, squared = grams[_POWERS], grams[_POWERS + 1]
    shift, scale = _deflate(gram, single, power)
    for exponent in (1 / 4, 1 / 8):
        total = add_gram(power, width, 1.0, grams[EMPTY], squared)
        noise = shift + scale * (total**exponent + _UNDERFLOW)
        if noise < _WANTED_GAP * weakest:
            break
        power, squared = squared, power
    return weakest, noise * _SQUARING_ROUNDING + _SINGLE_ROUNDING


@register_jitable
def stops_in(state: State, side: int, begin: int, end: int, most: int) -> Ints:
    """The unsettled sides from `begin` to `end`, shortest first; evenly spaced if over `most`."""
    stops = state.unsettled[side, begin : end + 1].nonzero()[0] + begin
    stride = 1 + len(stops) // (most + 1)
    return stops[:: -stride if side else stride].copy()


@register_jitable
def bound_sides(
    state: State, side: int, stops: Ints, basis: Floats, image: Floats, known: Floats, lead: int
) -> Floats:
    """Bound the sides at the `stops` by L(0) and L(c) in this basis. Returns their A and R.

    For the side of `lead` rows, `image` is V′C, and `known` holds A and R.
    """
    values, row_squares, rank = state.values, state.row_squares, state.ranks[side]
    (n_obs, n_series), size = values.shape, len(basis)
    moments = np.empty((2, size, size, len(stops)))
    if len(stops):
        length = (n_obs - stops[-1] if side else stops[-1]) - lead
        trail = np.empty((2 * size + 1, length + 1))
        origin, step = (n_obs - lead, -1) if side else (lead, 1)
        _walk(values, row_squares, origin, step, stops, basis, image, known, trail, moments)
        _lehmann(moments, stops, side, state.bounds, np.empty((2, rank + 1, rank, len(stops))))
        walking = 4 * lead * n_series + length * (6 * n_series + 60 * size + 300)
        state.tally[WORK] += size * (walking + 15 * rank**2 * len(stops))
    return moments


@vector_kernel
def measure_rows(values: Floats, row_squares: Floats, squares: Floats, single: Floats32) -> None:
    """Fill these fields of a `State`, whose `single` has its padding already."""
    n_obs, n_series = values.shape
    width, total = len(single) // n_obs, 0.0
    for t in range(n_obs):
        row, own = single[t * width :], 0.0
        for n in range(n_series):
            row[n] = values[t, n]
            own += values[t, n] * values[t, n]
        row_squares[t], squares[0, t] = own, total
        total += own
    squares[0, n_obs] = total
    for t in range(n_obs + 1):
        squares[1, t] = total - squares[0, t]


@vector_kernel
def _record(
    ceilings: Floats, kinds: NDArray[np.int8], side: int, position: int, noise: float, radius: int
) -> None:
    """Pass an anchor's c to the shorter sides, and leave those within `radius` to wide anchors."""
    for k in range(len(kinds)):
        if (k >= position if side else k <= position) and noise < ceilings[k]:
            ceilings[k] = noise
        if abs(k - position) <= radius and kinds[k] == NARROW:
            kinds[k] = WIDE


@vector_kernel
def add_gram(rows: Floats32, width: int, sign: float, base: Floats32, out: Floats32) -> float:
    """Set `out` to `base` plus `sign` times the Gram matrix of `rows`. Returns its sum of squares.

    All are flat, with rows of this `width`. It fills the lower half in tiles of 8 × 16.
    """
    zero, weight, stretch = full(np.float32(0)), full(np.float32(sign)), _ROWS_IN_CACHE * width
    for begin in range(0, len(rows), stretch):
        end = begin + stretch if begin + stretch < len(rows) else len(rows)
        for i in range(0, width, 8):
            for j in range(0, i + 1, LANES):
                a = b = c = d = e = f = g = h = zero
                for t in range(begin, end, width):
                    entries = load(rows, t + j)
                    a = multiply_add(spread(rows, t + i), entries, a)
                    b = multiply_add(spread(rows, t + i + 1), entries, b)
                    c = multiply_add(spread(rows, t + i + 2), entries, c)
                    d = multiply_add(spread(rows, t + i + 3), entries, d)
                    e = multiply_add(spread(rows, t + i + 4), entries, e)
                    f = multiply_add(spread(rows, t + i + 5), entries, f)
                    g = multiply_add(spread(rows, t + i + 6), entries, g)
                    h = multiply_add(spread(rows, t + i + 7), entries, h)
                at = i * width + j
                for sums in (a, b, c, d, e, f, g, h):
                    store(out, at, multiply_add(weight, sums, load(base, at)))
                    at += width
        base = out
    total = 0.0
    for i in range(width):
        for j in range(i - i % LANES + LANES, width):
            out[np.uint64(i * width + j)] = out[np.uint64(j * width + i)]
        squares = zero
        for at in range(i * width, (i + 1) * width, LANES):
            squares = multiply_add(load(out, at), load(out, at), squares)
        total += lane_sum(squares)
    return total


@vector_kernel
def _iterate_subspace(
    gram: Floats32, start: Floats, basis: Floats, single: Floats32, rank: int
) -> float:
    """Multiply the rows of `start` by C and orthonormalise them, until the first `rank` settle.

    Returns the least v′Cv of those, and leaves V′ in `basis`, and above V′C in `single`. A vector
    that depends on earlier ones becomes zero.
    """
    size, width = basis.shape
    steps, trace, gain, weakest = 0, 0.0, 1.0, 0.0
    while steps < _MOST_STEPS and gain > _SETTLED * weakest:
        gain, trace, weakest = -trace, 0.0, math.inf
        for i in range(size):
            vector, image, before, after = single[i], single[size + i], 0.0, 0.0
            for n in range(width):
                entry = basis[i, n] = image[n] if steps else start[i, n]
                before += entry * entry
            for j in range(2 * i):  # Gram–Schmidt, twice over
                earlier, overlap = (j if j < i else j - i), 0.0
                for n in range(width):
                    overlap += basis[i, n] * basis[earlier, n]
                for n in range(width):
                    basis[i, n] -= overlap * basis[earlier, n]
            for n in range(width):
                after += basis[i, n] * basis[i, n]
            factor = 1 / math.sqrt(after) if after > 1e-20 * before + 1e-200 else 0.0
            for n in range(width):
                vector[n] = basis[i, n] = basis[i, n] * factor
            value = zero = full(np.float32(0))
            for n in range(0, width, LANES):
                a = b = c = d = zero
                for row in range(0, width, 4):
                    at = row * width + n
                    a = multiply_add(spread(vector, row), load(gram, at), a)
                    b = multiply_add(spread(vector, row + 1), load(gram, at + width), b)
                    c = multiply_add(spread(vector, row + 2), load(gram, at + 2 * width), c)
                    d = multiply_add(spread(vector, row + 3), load(gram, at + 3 * width), d)
                store(image, n, a + b + c + d)
                value = multiply_add(load(image, n), load(vector, n), value)
            if i < rank:
                own = lane_sum(value)
                trace, weakest = trace + own, (own if own < weakest else weakest)
        steps, gain = steps + 1, gain + trace
    return weakest


@vector_kernel
def _deflate(gram: Floats32, single: Floats32, outside: Floats32) -> tuple[float, float]:
    """Set `outside` to (D − s)/scale. Returns s, near the middle of D's eigenvalues, and the scale.

    D = C − VH′ − HV′, where H = CV − VA/2. `single` comes from `_iterate_subspace`.
    """
    size, width = len(single) // 2, single.shape[1]
    trace, used = 0.0, 1
    for at in range(0, len(gram), width + 1):
        trace, used = trace + gram[at], used + (gram[at] > 0)
    for i in range(size):
        image = single[size + i]
        for j in range(size):
            vector, products = single[j], full(np.float32(0))
            for n in range(0, width, LANES):
                products = multiply_add(load(image, n), load(vector, n), products)
            trace -= lane_sum(products) if i == j else 0.0
            half = full(np.float32(lane_sum(products) / 2))
            for n in range(0, width, LANES):
                store(image, n, load(image, n) - half * load(vector, n))
    shift, scale = 1.3 * abs(trace) / used, abs(trace) / math.sqrt(used) + _SINGLE_ROUNDING
    inverse = full(np.float32(1 / scale))
    for at in range(0, len(gram), LANES):
        store(outside, at, load(gram, at) * inverse)
    for i in range(size):
        vector, image = single[i], single[size + i]
        for row in range(width):
            along, across = spread(vector, row) * inverse, spread(image, row) * inverse
            for n in range(0, width, LANES):
                part = multiply_add(along, load(image, n), across * load(vector, n))
                store(outside, row * width + n, load(outside, row * width + n) - part)
    for at in range(0, len(gram), width + 1):
        outside[at] -= shift / scale if gram[at] > 0 else 0.0  # padding would only add to the sum
    return shift, scale


@vector_kernel
def _walk(
    values: Floats,
    row_squares: Floats,
    origin: int,
    step: int,
    stops: Ints,
    basis: Floats,
    image: Floats,
    known: Floats,
    trail: Floats,
    moments: Floats,
) -> None:
    """Grow a side row by row from `origin`, and store the lower halves of A and R at the `stops`.

    A row x with the scores s = V′x adds ss′ to A, and sp′ + ps′ to R, where p is
    V′Cx − As + (x′x − s′s)s/2. `trail` has a column for each row and one more, and holds s, then p,
    then a running sum.
    """
    n_series, size, length = values.shape[1], len(basis), trail.shape[1] - 1
    previous, sums = 0, 2 * size
    for k in range(length):
        t, outside = (origin + k if step > 0 else origin - 1 - k), 0.0
        for i in range(size):
            # The previous row reaches the image only now, which saves a pass over it.
            weight, score, product = (trail[i, k - 1] if k else 0.0), 0.0, 0.0
            for n in range(n_series):
                entry = image[i, n] = image[i, n] + weight * values[previous, n]
                score += basis[i, n] * values[t, n]
                product += entry * values[t, n]
            trail[i, k], trail[size + i, k] = score, product
            outside += score * score
        previous, trail[sums, k] = t, (row_squares[t] - outside) / 2
    for i in range(size):
        for k in range(length):
            trail[size + i, k] += trail[sums, k] * trail[i, k]
    for moment in range(2):
        for i in range(size):
            for j in range(i + 1):
                total = trail[sums, 0] = known[moment, i, j]
                other = 1.0 if j < i else 0.0
                if moment == 0:
                    for k in range(length):
                        left, right = trail[i, k], trail[j, k]
                        trail[size + i, k] -= total * right
                        trail[size + j, k] -= total * left * other
                        total = trail[sums, k + 1] = total + left * right
                else:
                    for k in range(length):
                        term = trail[i, k] * trail[size + j, k] + trail[j, k] * trail[size + i, k]
                        total = trail[sums, k + 1] = total + term
                for k in range(len(stops)):
                    moments[moment, i, j, k] = trail[sums, np.uint64((stops[k] - origin) * step)]


@vector_kernel
def _lehmann(moments: Floats, stops: Ints, side: int, bounds: Floats, work: Floats) -> None:
    """Raise the lower `bounds` at the `stops` to L(0), and cut the upper ones to L(c).

    `work` has the shape (2, r + 1, r, stops). Its last row holds a divisor or c, and the sum.
    """
    size, rank, count = moments.shape[1], work.shape[2], len(stops)
    for upper in range(2):
        for k in range(count):
            work[0, rank, 0, k] = bounds[CEILING, side, stops[k]] if upper else -TOLERANCE
            work[1, rank, 0, k] = 0.0
        for i in range(rank):
            for j in range(i + 1):
                diagonal = 1.0 if i == j else 0.0
                allowance = diagonal * (2 * upper - 1) * RESIDUAL_ROUNDING
                for k in range(count):
                    work[1, rank, 0, k] += diagonal * moments[0, i, j, k]
                    work[0, i, j, k] = moments[0, i, j, k] - diagonal * work[0, rank, 0, k]
                    work[1, i, j, k] = moments[1, i, j, k] + allowance * moments[0, i, j, k]
                for spare in range(rank, size):
                    for k in range(count):
                        work[1, i, j, k] += moments[0, spare, i, k] * moments[0, spare, j, k]
        # The eliminations that make A − c diagonal, applied to R too, leave a sum of ratios.
        for p in range(rank):
            for k in range(count):
                inverse = work[0, rank, 0, k] = 1 / work[0, p, p, k]
                term = work[1, p, p, k] * inverse
                term = term if term > 0 else 0.0
                work[1, rank, 0, k] += term if work[0, p, p, k] > TOLERANCE / 2 else math.inf
            for i in range(p + 1, rank):
                for j in range(p + 1, i + 1):
                    for k in range(count):
                        left = work[0, i, p, k] * work[0, rank, 0, k]
                        right = work[0, j, p, k] * work[0, rank, 0, k]
                        cross = work[1, j, p, k] - right * work[1, p, p, k]
                        work[1, i, j, k] -= left * cross + right * work[1, i, p, k]
                        work[0, i, j, k] -= left * work[0, j, p, k]
        for k in range(count):
            new, old = work[1, rank, 0, k], bounds[upper, side, stops[k]]
            if new < old if upper else old < new < math.inf:
                bounds[upper, side, stops[k]] = new


@vector_kernel
def weigh(
    bounds: Floats, squares: Floats, unsettled: Bools, first: int, last: int
) -> tuple[int, int, int, int]:
    """Settle the splits that are beaten, and choose a side to bound better.

    That is the looser side of the split with the highest upper bound. Returns it, the split, and
    the ends of its run of unsettled sides; or the side −1 and the best split, once that is known.
    """
    for side in range(2):
        # Both the fit and its residual grow with the sample.
        residual, fit = 0.0, math.inf
        for k in range(first, last + 1):
            growing, shrinking = (first + last - k, k) if side else (k, first + last - k)
            own = squares[side, growing] - bounds[UPPER, side, growing]
            residual = own if own > residual else residual
            bounds[UPPER, side, growing] = squares[side, growing] - residual
            own = bounds[UPPER, side, shrinking]
            fit = bounds[UPPER, side, shrinking] = own if own < fit else fit
    leader, best = first, -math.inf
    for k in range(first, last + 1):
        total = bounds[LOWER, 0, k] + bounds[LOWER, 1, k]
        if total > best:
            leader, best = k, total
    rival, highest, survivors = -1, -math.inf, 0
    for k in range(first, last + 1):
        total = bounds[UPPER, 0, k] + bounds[UPPER, 1, k]
        if total < best - TOLERANCE:
            unsettled[0, k] = unsettled[1, k] = False
        else:
            survivors += 1
            if total > highest and (unsettled[0, k] or unsettled[1, k]):
                rival, highest = k, total
    if survivors <= 1 or rival < 0:
        return -1, leader, leader, leader
    slack = bounds[UPPER, 0, rival] - bounds[LOWER, 0, rival]
    side = 1 if bounds[UPPER, 1, rival] - bounds[LOWER, 1, rival] > slack else 0
    side = side if unsettled[side, rival] else 1 - side
    left = right = rival
    while left > first and unsettled[side, left - 1]:
        left -= 1
    while right < last and unsettled[side, right + 1]:
        right += 1
    return side, rival, left, right
