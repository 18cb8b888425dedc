"""Telling a break in the loadings from a change in the factors' own volatility.

A test on the factors' second moments rejects for both, and GARCH factors bring the second kind
without any break.
"""

from collections.abc import Iterable

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import spectrum
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized

MAX_FACTORS = 8


def volatility_warnings(panel: Panel, common_breaks: Iterable[int]) -> list[str]:
    """A warning that names the common breaks at which the loadings seem to stay, if any."""
    positions = sorted(set(common_breaks))
    regimes = np.split(standardized(panel.values), positions)
    dates = [
        str(panel.labels[position - 1])
        for position, before, after in zip(positions, regimes, regimes[1:], strict=False)
        if loadings_persist(before, after)
    ]
    if not dates:
        return []
    return [
        f"There is little sign that the loadings change at {', '.join(dates)}: perhaps only the "
        "factors' volatility or dynamics do. Where volatility clusters, as in returns, a calm or "
        "turbulent spell is often taken for a break."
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
