"""The paper's settings on a bare array: what a simulation needs of `wavelet_dcbs`."""

from typing import NamedTuple

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import Components, principal_components, spectrum
from factorbreaks.methods.wavelet_dcbs.settings import Options, factor_range
from factorbreaks.methods.wavelet_dcbs.stages import segment_both_parts
from factorbreaks.methods.wavelet_dcbs.tree import TreeSettings, positions
from factorbreaks.panel.scaling import standardized


class Found(NamedTuple):
    """k*, and the positions of the breaks in each part."""

    n_factors: int
    common: list[int]
    idiosyncratic: list[int]


def paper_search(n_obs: int, draws: int, min_spacing: int | None = None) -> TreeSettings:
    """Section 6.2's settings, on one thread."""
    return Options(draws=draws, min_spacing=min_spacing).search(n_obs)


def decompose(values: Floats) -> tuple[Floats, Components, range]:
    """The standardised panel, its components, and the numbers of factors to screen."""
    values = standardized(values)
    candidates = factor_range(spectrum(values), values.shape)
    return values, principal_components(values, candidates[-1]), candidates


def find_breaks(
    values: Floats, *, draws: int = 200, seed: int = 0, min_spacing: int | None = None
) -> Found:
    """The breaks of `wavelet_dcbs` with all pairs and every k, faster for having no thresholds."""
    search = paper_search(len(values), draws, min_spacing)
    values = standardized(values)
    candidates = factor_range(spectrum(values), values.shape)
    stages = segment_both_parts(values, candidates, search, seed, thresholds=False)
    rest = stages.idiosyncratic.splits if stages.idiosyncratic else []
    return Found(stages.n_factors, positions(stages.common.splits), positions(rest))
