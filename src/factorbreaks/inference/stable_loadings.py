"""Telling a break in the loadings from a change in the factors' own volatility.

A test on the factors' second moments rejects for both, and GARCH factors bring the second kind
without any break.
"""

from collections.abc import Iterable

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import spectrum
from factorbreaks.panel.scaling import standardized

MAX_FACTORS = 8


def with_stable_loadings(values: Floats, common_breaks: Iterable[int]) -> list[int]:
    """The common breaks across which the loadings seem to stay, in order of time."""
    positions = sorted(set(common_breaks))
    if not positions:
        return []
    regimes = np.split(standardized(values), positions)
    return [
        position
        for position, before, after in zip(positions, regimes, regimes[1:], strict=False)
        if loadings_persist(before, after)
    ]


def loadings_persist(before: Floats, after: Floats) -> bool:
    """Whether Hannan and Quinn's criterion prefers one set of loadings for two regimes to two.

    With r the larger of the regimes' IC₂, a second set has r(N − r) parameters. It must lower the
    squared residuals by 2 log log T times their variance for each. False under four series.
    """
    parts = [part - part.mean(axis=0) for part in (before, after)]
    pooled = np.vstack(parts)
    n_obs, n_series = pooled.shape
    most = min(MAX_FACTORS, n_series // 4, max(map(len, parts)) // 4)
    if most < 1:
        return False
    spectra = [spectrum(part) * part.size for part in parts]
    r = max(
        count_factors(own, part.shape, "ic2", min(most, max(len(part) // 4, 1)), 1)
        for own, part in zip(spectra, parts, strict=True)
    )
    apart = sum(own[r:].sum() for own in spectra)
    together = spectrum(pooled)[r:].sum() * pooled.size
    return bool((together - apart) * (n_obs - 2 * r) < apart * r * 2 * np.log(np.log(n_obs)))
