"""Kernels of the flat-top long-run variance. Each row of their arrays is one series."""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.jit import vector_kernel


@vector_kernel
def centre_between_splits(series: Floats, depth: int, min_spacing: int) -> None:
    """Split each row `depth` times over at its largest CUSUM, and centre the pieces in place."""
    n_series, n_obs = series.shape
    bounds, finer = np.empty(n_obs + 1, np.int64), np.empty(n_obs + 1, np.int64)
    for j in range(n_series):
        bounds[0], bounds[1], n_pieces = 0, n_obs, 1
        for level in range(depth + 1):
            n_finer = 0
            for p in range(n_pieces):
                piece = series[j, bounds[p] : bounds[p + 1]]
                length, total = len(piece), 0.0
                for t in range(length):
                    total += piece[t]
                mean = total / length
                for t in range(length):
                    piece[t] -= mean
                finer[n_finer] = bounds[p]
                n_finer += 1
                if level < depth and length >= 2 * min_spacing:
                    finer[n_finer] = bounds[p] + _best_split(piece, min_spacing)
                    n_finer += 1
            finer[n_finer] = n_obs
            bounds, finer, n_pieces = finer, bounds, n_finer


@vector_kernel
def _best_split(centred: Floats, min_spacing: int) -> int:
    length = len(centred)
    partial, best, best_split = 0.0, -1.0, min_spacing
    for t in range(length - min_spacing):
        partial += centred[t]
        span = (t + 1.0) * (length - t - 1.0)
        if partial * partial > best * span and t + 1 >= min_spacing:
            best, best_split = partial * partial / span, t + 1
    return best_split


@vector_kernel
def flat_top_sums(series: Floats, negligible: float, floor: float) -> Floats:
    """Equation (8) for each row; an autocorrelation below `negligible` counts as zero."""
    n_series, n_obs = series.shape
    variances, covariance = np.zeros(n_series), np.empty(2 * n_obs + 8)
    for j in range(n_series):
        covariance[0] = _autocovariance(series[j], 0)
        if covariance[0] == 0:
            continue
        lag, quiet = 0, 0
        while quiet < 3:
            lag += 1
            covariance[lag] = _autocovariance(series[j], lag)
            small = lag > 1 and abs(covariance[lag]) < negligible * covariance[0]
            quiet = quiet + 1 if small else 0
        tau, total = lag - 3, covariance[0]
        for k in range(1, 2 * tau):
            if k > lag:
                covariance[k] = _autocovariance(series[j], k)
            total += 2 * min(1.0, 2 - k / tau) * covariance[k]
        variances[j] = max(total, floor * covariance[0])
    return variances


@vector_kernel
def _autocovariance(row: Floats, lag: int) -> float:
    later, total = row[lag:], 0.0
    for t in range(len(later)):
        total += row[t] * later[t]
    return total / len(row)
