"""A screen that spares most sorts when only the largest double CUSUM of a panel is wanted.

For any level c, the m largest moduli sum to at most m·c + Σ(a − c)₊, with equality where exactly m
exceed c. A few levels so give each split an upper bound, and the panel a lower one.
"""

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks._core.jit import vector_kernel

LEVELS = (0.6, 1.2, 1.9, 2.8)
"""As multiples of a split's mean modulus. They affect the speed alone."""
ROUNDING = 1e-4


@vector_kernel
def contending_moduli(panel: Floats32, first: int, weights: Floats) -> Floats32:
    """The CUSUMs' moduli at those splits from `first` to T − `first` that may hold the maximum."""
    n_obs, n_series = panel.shape
    # D(m) = on_head[m − 1] · (sum of the m largest) − on_total[m − 1] · (sum of all).
    on_head, on_total = np.empty(n_series, np.float32), np.empty(n_series, np.float32)
    for i in range(n_series):
        on_total[i] = weights[i] / (2 * n_series - i - 1)
        on_head[i] = weights[i] / (i + 1) + on_total[i]
    mean = np.zeros(n_series, np.float32)
    for t in range(n_obs):
        for i in range(n_series):
            mean[i] += panel[t, i]
    for i in range(n_series):
        mean[i] /= n_obs

    partial, heads = np.zeros(n_series, np.float32), np.empty(n_series, np.float32)
    contends, attained = np.zeros(n_obs, np.bool_), 0.0
    for t in range(n_obs - first):
        for i in range(n_series):
            partial[i] += panel[t, i] - mean[i]
        if t + 1 >= first:
            weight = np.sqrt(n_obs / ((t + 1.0) * (n_obs - t - 1.0)))
            lower, contends[t] = _screen(partial, on_head, on_total, attained / weight, heads)
            attained = max(attained, weight * lower)

    moduli, row = np.empty((contends.sum(), n_series), np.float32), 0
    partial[:] = 0
    for t in range(n_obs - first):
        for i in range(n_series):
            partial[i] += panel[t, i] - mean[i]
        if contends[t]:
            weight = np.sqrt(n_obs / ((t + 1.0) * (n_obs - t - 1.0)))
            if _screen(partial, on_head, on_total, attained / weight, heads)[1]:
                for i in range(n_series):
                    moduli[row, i] = weight * abs(partial[i])
                row += 1
    return moduli[:row]


@vector_kernel
def _screen(
    partial: Floats32, on_head: Floats32, on_total: Floats32, bar: float, heads: Floats32
) -> tuple[float, bool]:
    """A value that D attains on these sums, and whether it may reach `bar`. `heads` is scratch."""
    n_series = len(partial)
    # The bits of non-negative floats are ordered like the floats, and that maximum vectorises.
    total, top_bits = np.float32(0), np.int32(0)
    for i in range(n_series):
        modulus = np.float32(abs(partial[i]))
        total += modulus
        top_bits = max(top_bits, modulus.view(np.int32))
    top = np.int32(top_bits).view(np.float32)
    lower = on_head[0] * top - on_total[0] * total
    for i in range(n_series):
        heads[i] = np.float32(np.int32(i + 1)) * top
    for multiple in LEVELS:
        level, head, count = np.float32(multiple * total / n_series), np.float32(0), np.int32(0)
        for i in range(n_series):
            modulus = abs(partial[i])
            head += modulus if modulus > level else np.float32(0)
            count = np.int32(count + (modulus > level))
        if count > 0:
            lower = max(lower, on_head[count - 1] * head - on_total[count - 1] * total)
        for i in range(n_series):
            heads[i] = min(heads[i], head + np.float32(np.int32(i + 1 - count)) * level)
    reach, safe_bar = np.int32(0), np.float32(bar * (1 - ROUNDING))
    for i in range(n_series):
        bound = on_head[i] * heads[i] - on_total[i] * total
        reach = np.int32(reach + (bound >= safe_bar))
    return float(lower), bool(reach > 0)
