"""The dates alone, with the paper's settings: what a simulation needs of `wavelet_dcbs`."""

from typing import NamedTuple

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import Components, principal_components, spectrum
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, IdiosyncraticPart
from factorbreaks.methods.wavelet_dcbs.settings import checked_search, factor_range
from factorbreaks.methods.wavelet_dcbs.tree import TreeSettings, positions, screened, segment
from factorbreaks.panel.scaling import standardized


class Found(NamedTuple):
    """k*, and the positions of the breaks in each part."""

    n_factors: int
    common: list[int]
    idiosyncratic: list[int]


def paper_search(n_obs: int, draws: int, min_spacing: int | None = None) -> TreeSettings:
    """Section 6.2's settings, on one thread."""
    return checked_search(n_obs, None, min_spacing, None, 0.05, draws, False, 1)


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
    values, components, candidates = decompose(values)
    common = segment(CommonPart(components.factors, components.loadings, seed), candidates, search)
    chosen = screened(common)
    residuals = IdiosyncraticPart(values - components.common(chosen), True, seed)
    idiosyncratic = segment(residuals, [chosen], search)
    return Found(chosen, positions(common[chosen]), positions(idiosyncratic[chosen]))
