"""Kernels of the flat-top long-run variance."""

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import vector_kernel

# The rows of `lanes`, which describe the piece that each series is in.
_ORIGIN, _PIECE, _START, _END, _MEAN, _SUM, _BEST, _BEST_SPLIT, _BEST_SUM = range(9)
LANE_ROWS = 9
# The rows of `pieces`. _NEXT links those that start at the same time.
_SERIES, _FIRST, _STOP, _NEXT = range(4)
PIECE_ROWS = 4


@vector_kernel
def centre_between_splits(
    values: Floats,
    depth: int,
    min_spacing: int,
    residuals: Floats,
    lanes: Floats,
    pieces: Ints,
    means: Floats,
    starting: Ints,
) -> None:
    """Split each column `depth` times over at its largest CUSUM, and centre the pieces.

    `residuals` gets one series a row. A level of the trees is one pass down the rows, in which the
    vector instructions run across the series. The other arrays are scratch: `lanes` is zero,
    `pieces` and `means` have room for each piece and one more a series, and `starting`, the first
    piece that starts at each of the T + 1 times, is −1.
    """
    n_obs, n_series = values.shape
    for j in range(n_series):
        lanes[_ORIGIN, j] = values[0, j]  # Taking it out spares a large level its rounding.
    for t in range(n_obs):
        for j in range(n_series):
            lanes[_SUM, j] += values[t, j] - lanes[_ORIGIN, j]
    # Each series starts with one piece, and an empty one after it that closes its last.
    n_pieces = 2 * n_series
    for piece in range(n_pieces):
        j, first = piece // 2, piece % 2 * n_obs
        pieces[_SERIES, piece], pieces[_FIRST, piece], pieces[_STOP, piece] = j, first, n_obs
        pieces[_NEXT, piece], starting[first] = starting[first], piece
        means[piece], lanes[_BEST, j] = lanes[_SUM, j] / n_obs, -1.0

    for _ in range(depth):
        for t in range(n_obs + 1):
            piece = starting[t]
            while piece >= 0:
                j = pieces[_SERIES, piece]
                if lanes[_BEST, j] >= 0:  # The piece that ends here has a split.
                    left, split = np.int64(lanes[_PIECE, j]), np.int64(lanes[_BEST_SPLIT, j])
                    right, n_pieces = n_pieces, n_pieces + 1
                    pieces[_SERIES, right], pieces[_FIRST, right] = j, split
                    pieces[_STOP, left], pieces[_STOP, right] = split, t
                    pieces[_NEXT, right], starting[split] = starting[split], right
                    means[right] = means[left] - lanes[_BEST_SUM, j] / (t - split)
                    means[left] += lanes[_BEST_SUM, j] / (split - pieces[_FIRST, left])
                lanes[_PIECE, j], lanes[_START, j], lanes[_END, j] = piece, t, pieces[_STOP, piece]
                lanes[_MEAN, j], lanes[_SUM, j], lanes[_BEST, j] = means[piece], 0.0, -1.0
                piece = pieces[_NEXT, piece]
            for j in range(n_series if t < n_obs else 0):
                total = lanes[_SUM, j] + (values[t, j] - lanes[_ORIGIN, j] - lanes[_MEAN, j])
                before, after = t + 1 - lanes[_START, j], lanes[_END, j] - (t + 1)
                squared = total * total / (before * after)
                lanes[_SUM, j] = total
                if (squared > lanes[_BEST, j]) & (before >= min_spacing) & (after >= min_spacing):
                    lanes[_BEST, j], lanes[_BEST_SUM, j] = squared, total
                    lanes[_BEST_SPLIT, j] = t + 1

    for piece in range(n_pieces):
        j, mean = pieces[_SERIES, piece], means[piece]
        origin = lanes[_ORIGIN, j]
        for t in range(max(pieces[_FIRST, piece], 0), pieces[_STOP, piece]):
            residuals[j, t] = values[t, j] - origin - mean


@vector_kernel
def flat_top_sums(
    series: Floats, negligible: float, floor: float, variances: Floats, covariance: Floats
) -> None:
    """Equation (8) for each row; an autocorrelation below `negligible` counts as zero.

    `covariance` is scratch. A row that needs more lags than it has room for gets NaN.
    """
    n_series, n_obs = series.shape
    for j in range(n_series):
        lag, quiet, tau = 0, 0, 0
        while (tau == 0 or lag < 2 * tau) and max(lag + 1, 2 * tau) <= len(covariance):
            total = 0.0
            for t in range(n_obs - lag):
                total += series[j, t] * series[j, np.uint64(t + lag)]
            covariance[lag] = total / n_obs
            if tau == 0 and lag > 1:
                small = abs(covariance[lag]) < negligible * covariance[0] or total == 0
                quiet = quiet + 1 if small else 0
                tau = lag - 3 if quiet == 3 else 0
            lag += 1
        if tau == 0 or lag < 2 * tau:
            variances[j] = np.nan
            continue
        total = covariance[0]
        for k in range(1, 2 * tau):
            total += 2 * min(1.0, 2 - k / tau) * covariance[k]
        variances[j] = max(total, floor * covariance[0])
