"""The kernels of `low_rank_split`, which gives the notation and the bounds.

Side 0 of a split is the rows before it, and side 1 those after it. The panel is scaled so that its
squares sum to 1, which makes each allowance for rounding a constant.
"""

from typing import NamedTuple

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import vector_kernel

TOLERANCE = 1e-11
_RESIDUAL_ROUNDING = 1e-14
_SINGLE_PRECISION = 1.01
ANCHORS_SPENT, SOLVED = 2, 3
"""Values of `Bounds.visits`: the side is to be solved next, or its bounds are exact."""

# These affect the speed alone.
_BLOCKS = 8
_WANTED_GAP = 0.7
_MOST_SQUARINGS = 3
_PATIENCE = 5
_LONGEST_UNHALVED = 8


class Bounds(NamedTuple):
    """What is known of each side (first axis) of each split (second axis)."""

    lower: Floats
    upper: Floats
    ceilings: Floats
    """Upper bounds on the leading eigenvalues, one by one."""
    visits: Ints


@vector_kernel
def start(
    values: Floats, first: int, ranks: Ints, factors: Floats, noise: float, bounds: Bounds
) -> Floats:
    """Bound every side in the basis of the loadings on `factors`, and return that basis.

    `noise` is the whole sample's d, or infinite where it is not known.
    """
    n_obs, count = len(values), bounds.lower.shape[1]
    basis = _orthonormal(factors @ values)
    scores = values @ basis.T
    image = scores.T @ values
    # The d of blocks of rows add up to a d for their union: loose, but cheap for every side.
    by_side, of_all, blocks = np.zeros((2, count)), 0.0, min(_BLOCKS, n_obs)
    for block in range(blocks):
        begin, end = block * n_obs // blocks, (block + 1) * n_obs // blocks
        own = _noise_ceiling(values[begin:end], scores[begin:end], basis, np.inf)
        of_all += own
        for index in range(count):
            by_side[0, index] += own * (begin < first + index)
            by_side[1, index] += own * (end > first + index)
    weakest = _dot(image[-1], basis[-1])
    if noise == np.inf and of_all > weakest / 2:
        noise = _noise_ceiling(values, scores, basis, _WANTED_GAP * weakest)
    for side in range(2):
        origin, own_noise = (0 if side else n_obs), np.minimum(by_side[side], noise)
        _spread(values, first, side, origin, ranks[side], basis, image, own_noise, n_obs, bounds)
    return basis


@vector_kernel
def narrow(
    values: Floats, first: int, ranks: Ints, basis: Floats, bounds: Bounds
) -> tuple[int, int, float]:
    """Anchor until a side needs solving. Returns it, its split and the work spent.

    Once the best split is known, that is returned with the side −1.
    """
    work = 0.0
    while True:
        side, index = _next_side(bounds)
        if side < 0 or bounds.visits[side, index] >= ANCHORS_SPENT:
            return side, index, work
        work += anchor(values, first, side, index, ranks[side], basis, bounds)
        bounds.visits[side, index] += 1


@vector_kernel
def anchor(
    values: Floats, first: int, side: int, index: int, rank: int, basis: Floats, bounds: Bounds
) -> float:
    """Fit the basis to one side by subspace iteration, bound the sides near it, return the work."""
    position, size, count = first + index, len(basis), bounds.lower.shape[1]
    rows = values[position:] if side else values[:position]
    steps = 4 if bounds.visits[side, index] else 1
    for _ in range(steps):
        basis = _orthonormal((basis @ rows.T) @ rows)
    scores = rows @ basis.T
    image = scores.T @ rows
    work = (4.0 * steps + 8) * size * rows.size

    noise, weakest = np.full(count, np.inf), max(min(rank, size) - 1, 0)
    wanted = _WANTED_GAP * _dot(image[weakest], basis[weakest])
    if bounds.visits[side, index] != SOLVED and bounds.ceilings[side, index, size] > wanted:
        ceiling = _noise_ceiling(rows, scores, basis, wanted)
        work += 2 * rows.size * min(rows.shape)
        for shorter in range(index if side else 0, count if side else index + 1):
            noise[shorter] = ceiling
            for i in range(size, bounds.ceilings.shape[2]):
                bounds.ceilings[side, shorter, i] = min(bounds.ceilings[side, shorter, i], ceiling)
    _spread(values, first, side, position, rank, basis, image, noise, _PATIENCE, bounds)
    return work


@vector_kernel
def _leader(lower: Floats) -> tuple[int, float]:
    """The split with the highest lower bound, and what an upper bound must reach to survive."""
    leader, best = 0, -np.inf
    for index in range(lower.shape[1]):
        if lower[0, index] + lower[1, index] > best:
            leader, best = index, lower[0, index] + lower[1, index]
    return leader, best - TOLERANCE


@vector_kernel
def _next_side(bounds: Bounds) -> tuple[int, int]:
    """The looser side of a promising split; or −1 and the best split, if that is settled."""
    lower, upper, _, visits = bounds
    (leader, bar), count = _leader(lower), lower.shape[1]
    index, highest, survivors, is_open = -1, -np.inf, 0, np.zeros(count, np.bool_)
    for k in range(count):
        reach = upper[0, k] + upper[1, k]
        if reach >= bar:
            survivors += 1
            is_open[k] = min(visits[0, k], visits[1, k]) < SOLVED
            if is_open[k] and reach > highest:
                index, highest = k, reach
    if survivors <= 1 or index < 0:
        return -1, leader
    left = right = index
    while left > 0 and is_open[left - 1]:
        left -= 1
    while right < count - 1 and is_open[right + 1]:
        right += 1
    if right - left >= _LONGEST_UNHALVED:
        # The highest bound tends to lie at the end of its run of survivors, and would only creep.
        index = (left + right + 2 * index) // 4
    if visits[0, index] == SOLVED or visits[1, index] == SOLVED:
        return int(visits[0, index] == SOLVED), index
    return int(upper[1, index] - lower[1, index] > upper[0, index] - lower[0, index]), index


@vector_kernel
def _noise_ceiling(rows: Floats, scores: Floats, basis: Floats, wanted: float) -> float:
    """A d for these rows: (Σλᵖ)^(1/p) of D, where p doubles from 4 until that is below `wanted`."""
    fitted, outside = scores @ basis, np.empty(rows.shape, np.float32)
    for t in range(rows.shape[0]):
        for n in range(rows.shape[1]):
            outside[t, n] = rows[t, n] - fitted[t, n]
    power = outside @ outside.T if len(rows) < rows.shape[1] else outside.T @ outside
    ceiling = 1.0
    for squarings in range(_MOST_SQUARINGS + 1):
        entries, squares = power.ravel(), 1e-60
        for i in range(len(entries)):
            squares += np.float64(entries[i]) ** 2
        ceiling *= squares ** (0.5 ** (squarings + 1))
        if squarings == _MOST_SQUARINGS or (squarings and ceiling < wanted):
            break
        for i in range(len(entries)):
            entries[i] *= np.float32(squares**-0.5)
        power = power @ power
    return float(ceiling * _SINGLE_PRECISION + TOLERANCE)


@vector_kernel
def _spread(
    values: Floats,
    first: int,
    side: int,
    origin: int,
    rank: int,
    basis: Floats,
    image: Floats,
    noise: Floats,
    patience: int,
    bounds: Bounds,
) -> None:
    """Bound the survivors both ways from `origin`, until `patience` splits in a row gain nothing.

    `image` is (CV)′ at the origin, and `noise` each split's d. `once` and `twice` are V′CV and
    V′C²V, both turned by `frame` to keep the former nearly diagonal.
    """
    lower, upper, ceilings, visits = bounds
    size, bar, count = len(basis), _leader(lower)[1], lower.shape[1]
    scratch = np.empty((4, size))
    for step in (-1, 1):
        running, frame = image.copy(), np.eye(size)
        once, twice = image @ basis.T, image @ image.T
        idle = 0
        for position in range(origin, first + count if step > 0 else first - 1, step):
            if position != origin:
                t, sign = position - (step > 0), (-step if side else step)
                _add_row(values, t, sign, basis, running, frame, once, twice, scratch)
            index, idle = position - first, idle + 1
            if idle > patience:
                break
            if not 0 <= index < count or upper[0, index] + upper[1, index] < bar:
                continue
            if visits[side, index] == SOLVED:
                continue
            # A trace needs no exact eigenvalues; a sum of some of them does.
            rough = size <= rank and position != origin
            _diagonalise(once, twice, frame, 0.02 if rough else 1e-9)
            low, high = _bounds_at(once, twice, rank, noise[index], ceilings[side, index], scratch)
            lower[side, index] = max(lower[side, index], low)
            if high < upper[side, index]:
                upper[side, index], idle = high, 0


@vector_kernel
def _add_row(
    values: Floats,
    t: int,
    sign: int,
    basis: Floats,
    image: Floats,
    frame: Floats,
    once: Floats,
    twice: Floats,
    scratch: Floats,
) -> None:
    """Add row t to C, or with the sign −1 take it out."""
    size, n_series = basis.shape
    for i in range(size):
        score = product = square = 0.0
        for n in range(n_series):
            score += basis[i, n] * values[t, n]
            product += image[i, n] * values[t, n]
            square += values[t, n] * values[t, n]
        weight = sign * score
        for n in range(n_series):
            image[i, n] += weight * values[t, n]
        scratch[0, i], scratch[1, i] = score, sign * product + square * score / 2
    for i in range(size):
        score = cross = 0.0
        for j in range(size):
            score += frame[i, j] * scratch[0, j]
            cross += frame[i, j] * scratch[1, j]
        scratch[2, i], scratch[3, i] = score, cross
    for i in range(size):
        for j in range(size):
            once[i, j] += sign * scratch[2, i] * scratch[2, j]
            twice[i, j] += scratch[2, i] * scratch[3, j] + scratch[3, i] * scratch[2, j]


@vector_kernel
def _bounds_at(
    once: Floats, twice: Floats, rank: int, noise: float, ceilings: Floats, scratch: Floats
) -> tuple[float, float]:
    """The lower and upper bound of one side. It also lowers that side's `ceilings`.

    What is left off the diagonal of `once` moves each θ by at most its Gershgorin radius.
    """
    size, widest, low = len(once), 0.0, 0.0
    for i in range(size):
        radius = 0.0
        for j in range(size):
            radius += abs(once[i, j]) if i != j else 0.0
        scratch[0, i], widest = once[i, i] - radius, max(widest, radius)
        if i < rank:
            residual = _residual(once, twice, i, min(rank, size)) - 2 * _RESIDUAL_ROUNDING
            low += once[i, i] + max(residual, 0.0) / (once[i, i] + radius + TOLERANCE)

    high = np.inf
    if noise < np.inf:
        for i in range(len(ceilings)):
            ceilings[i] = min(ceilings[i], noise + (once[i, i] + widest if i < size else 0.0))
        high = rank * widest if size > rank else (rank - size) * noise
        for i in range(size):
            half = (scratch[0, i] - noise) / 2
            high += np.sqrt(half**2 + _residual(once, twice, i, size)) - half
            high += once[i, i] * (i < rank)
    for block in range(size, -1, -1):
        total = rank * widest if block > rank else 0.0
        for i in range(block, rank):
            total += ceilings[i]
        for i in range(block):
            gap = scratch[0, i] - ceilings[block]
            total += _residual(once, twice, i, block) / gap if gap > TOLERANCE else np.inf
            total += once[i, i] * (i < rank)
        high = min(high, total)
        if block <= rank and once[block - 1, block - 1] > 2 * ceilings[block]:
            break  # a smaller block cannot beat so clear a gap
    return low, high


@vector_kernel
def _residual(once: Floats, twice: Floats, i: int, block: int) -> float:
    """The squared length of Cvᵢ outside the first `block` vectors, rounded up."""
    total = twice[i, i] + _RESIDUAL_ROUNDING
    for j in range(block):
        total -= once[i, j] ** 2
    return float(max(total, 0.0))


@vector_kernel
def _diagonalise(once: Floats, twice: Floats, frame: Floats, threshold: float) -> None:
    """Jacobi rotations, until `once` is nearly diagonal and its diagonal descends."""
    size, turned = len(once), True
    while turned:
        turned = False
        for i in range(size - 1):
            for j in range(i + 1, size):
                half, off = (once[i, i] - once[j, j]) / 2, once[i, j]
                if not (half < -1e-16 or abs(off) > threshold * abs(once[j, j]) + 1e-16):
                    continue
                turned = True
                far = abs(half) + np.sqrt(half**2 + off**2)
                length = np.sqrt(far**2 + off**2)
                cos, sin = (
                    (far / length, off / length) if half >= 0 else (off / length, far / length)
                )
                for k in range(size):
                    once[i, k], once[j, k] = _turned(once[i, k], once[j, k], cos, sin)
                    twice[i, k], twice[j, k] = _turned(twice[i, k], twice[j, k], cos, sin)
                    frame[i, k], frame[j, k] = _turned(frame[i, k], frame[j, k], cos, sin)
                for k in range(size):
                    once[k, i], once[k, j] = _turned(once[k, i], once[k, j], cos, sin)
                    twice[k, i], twice[k, j] = _turned(twice[k, i], twice[k, j], cos, sin)


@vector_kernel
def _turned(x: float, y: float, cos: float, sin: float) -> tuple[float, float]:
    return cos * x + sin * y, cos * y - sin * x


@vector_kernel
def _orthonormal(vectors: Floats) -> Floats:
    """Gram–Schmidt, twice over and in place. A vector that depends on earlier ones becomes zero."""
    size, n_series = vectors.shape
    for i in range(size):
        before = _dot(vectors[i], vectors[i])
        for j in range(2 * i):
            overlap = _dot(vectors[i], vectors[j % i])
            for n in range(n_series):
                vectors[i, n] -= overlap * vectors[j % i, n]
        after = _dot(vectors[i], vectors[i])
        factor = after**-0.5 if after > 1e-20 * before + 1e-200 else 0.0
        for n in range(n_series):
            vectors[i, n] *= factor
    return vectors


@vector_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for s in range(len(left)):
        total += left[s] * right[s]
    return total
