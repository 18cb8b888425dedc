"""The CUSUM, double CUSUM and Haar transforms, straight from the papers' formulas."""

import numpy as np


def cusum(values):
    n = len(values)
    return np.array(
        [
            np.sqrt(b * (n - b) / n) * (values[:b].mean(axis=0) - values[b:].mean(axis=0))
            for b in range(1, n)
        ]
    )


def double_cusum_array(values, phi=0.5):
    """D at every split (rows) and every m (columns)."""
    n = values.shape[1]
    if phi == "combined":
        return np.log(n) * double_cusum_array(values, 0) + double_cusum_array(values, 0.5)
    ordered = -np.sort(-np.abs(cusum(values)), axis=1)
    return np.column_stack(
        [
            (m * (2 * n - m) / (2 * n)) ** phi
            * (ordered[:, :m].sum(axis=1) / m - ordered[:, m:].sum(axis=1) / (2 * n - m))
            for m in range(1, n + 1)
        ]
    )


def wavelet_panel(values, n_scales, pairs):
    n_obs, n = values.shape
    columns = []
    for scale in range(1, n_scales + 1):
        wavelet = 2 ** (-scale / 2) * np.repeat([1, -1], 2 ** (scale - 1))
        d = np.array(
            [wavelet @ values[t - np.arange(2**scale)] for t in range(2**n_scales - 1, n_obs)]
        )
        columns += [np.abs(d[:, i]) for i in range(n)]
        if pairs:
            signs = -np.sign(np.corrcoef(values.T))
            columns += [
                np.abs(d[:, i] + signs[i, j] * d[:, j]) for i in range(n) for j in range(i + 1, n)
            ]
    panel = np.column_stack(columns)
    return panel / np.sqrt((panel**2).mean(axis=0))
