"""The largest sum of squares that breaks explain in one path of a random walk."""

import numpy as np

from factorbreaks._core.arrays import Floats32, Ints
from factorbreaks._core.jit import vector_kernel


@vector_kernel
def largest_gains(
    walk: Floats32, dimensions: Ints, min_lengths: Ints, max_breaks: Ints
) -> Floats32:
    """max Σ‖S(end) − S(start)‖²/(end − start) over partitions, by dimension, trimming and breaks.

    `walk` has one row a coordinate and starts at 0. The walk in q dimensions is its first q rows,
    so the increasing `dimensions` share one pass, as do all the trimmings.
    """
    n_obs, shortest, most = walk.shape[1] - 1, min_lengths.min(), max_breaks.max()
    shape = (len(dimensions), len(min_lengths), most + 1)
    # best[…, b, t]: the first t steps cut into b whole segments.
    best = np.full((*shape, n_obs + 1), -np.inf, dtype=np.float32)
    best[:, :, 0, 0] = 0.0
    gains = np.full(shape, -np.inf, dtype=np.float32)
    inverse = np.empty(n_obs, dtype=np.float32)
    for t in range(n_obs):
        inverse[t] = 1.0 / (shortest + t)
    squares = np.empty(n_obs, dtype=np.float32)
    for start in range(n_obs - shortest + 1):
        if 0 < start < shortest:
            continue
        n_ends = n_obs - start - 2 * shortest + 1 if start == 0 or most > 1 else 0
        squares[:] = 0.0
        to_end, done = 0.0, 0
        for d in range(len(dimensions)):
            for coordinate in range(done, dimensions[d]):
                origin, ahead = walk[coordinate, start], walk[coordinate, start + shortest :]
                to_end += (walk[coordinate, n_obs] - origin) ** 2 / (n_obs - start)
                for t in range(n_ends):
                    squares[t] += (ahead[t] - origin) * (ahead[t] - origin) * inverse[t]
            done = dimensions[d]
            for m in range(len(min_lengths)):
                length = min_lengths[m]
                segment = squares[length - shortest :]
                for b in range(min(max_breaks[m], start // length) + 1):
                    before = best[d, m, b, start]
                    if before == -np.inf or start + length > n_obs:
                        continue
                    gains[d, m, b] = max(gains[d, m, b], before + to_end)
                    if b < max_breaks[m]:
                        after = best[d, m, b + 1, start + length :]
                        for t in range(n_obs - start - 2 * length + 1):
                            total, known = before + segment[t], after[t]
                            after[t] = total if total > known else known
    return gains
