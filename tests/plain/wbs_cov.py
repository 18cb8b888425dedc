"""Li, Li and Fryzlewicz (2022), straight from the formulas. `z` has one product series a column."""

from itertools import pairwise

import numpy as np


def vech(x):
    d = x.shape[1]
    return np.column_stack([x[:, i] * x[:, j] for i in range(d) for j in range(i, d)])


def cusum(z):
    """(2.10): row b splits after b + 1 rows."""
    n = len(z)
    s = np.arange(1, n)[:, None]
    left = np.cumsum(z, axis=0)[:-1]
    return np.sqrt(s * (n - s) / n) * (left / s - (z.sum(axis=0) - left) / (n - s))


def scaled_cusum(z):
    """(2.12), with the scale of section 4."""
    differences = np.diff(z, axis=0)
    return cusum(z) / np.median(np.abs(differences - np.median(differences, axis=0)), axis=0)


def norms(z, margin, scaled, power):
    statistics = scaled_cusum(z) if scaled else cusum(z)
    return np.linalg.norm(statistics[margin : len(z) - margin], ord=power, axis=1)


def demeaned(z, breaks):
    bounds = pairwise([0, *sorted(breaks), len(z)])
    return np.vstack([z[start:end] - z[start:end].mean(axis=0) for start, end in bounds])


def ssic(z, breaks, penalty):
    """(4.1), for each column."""
    return len(z) / 2 * np.log((demeaned(z, breaks) ** 2).mean(axis=0)) + len(breaks) * penalty


def best_split(z, start, end, intervals, margin, scaled, power, threshold):
    """One pass of the loop in Algorithm 2, or with a threshold in Algorithm 3."""
    inside = [
        (left, right)
        for left, right in ([(start, end)] if intervals is None else intervals)
        if start <= left and right <= end and right - left > 4 * margin
    ]
    if inside and threshold is not None:
        z = z[:, np.abs(scaled_cusum(z[start:end])).max(axis=0) > threshold]
    if not inside or z.size == 0:
        return []
    profiles = [(left, norms(z[left:right], margin, scaled, power)) for left, right in inside]
    return [max((c.max(), int(left + margin + 1 + c.argmax()), start, end) for left, c in profiles)]


def segment(z, intervals, margin, penalty, scaled=False, power=2, threshold=None):
    """The breaks, in the order found, until (4.2) holds."""
    options = (intervals, margin, scaled, power, threshold)
    breaks, waiting = [], best_split(z, 0, len(z), *options)
    while waiting:
        waiting.sort()
        _, position, start, end = waiting.pop()
        if (ssic(z, [*breaks, position], penalty) > ssic(z, breaks, penalty)).all():
            break
        breaks.append(position)
        waiting += best_split(z, start, position, *options) + best_split(z, position, end, *options)
    return breaks


def threshold(z, margin, penalty, power=2):
    preliminary = segment(z, None, margin, penalty, scaled=True, power=power)
    return np.abs(scaled_cusum(demeaned(z, preliminary))[margin : len(z) - margin]).max()
