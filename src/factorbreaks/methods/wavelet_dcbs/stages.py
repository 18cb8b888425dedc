"""Figure 1 of Barigozzi, Cho and Fryzlewicz (2018), on arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, IdiosyncraticPart, Part, capped
from factorbreaks.methods.wavelet_dcbs.tree import (
    TreeSettings,
    WaveletSplit,
    contenders,
    screened,
    segment,
)


@dataclass(frozen=True, eq=False)
class Segmented:
    """One part of the panel, and every test that was made of it."""

    part: Part
    splits: Sequence[WaveletSplit]


@dataclass(frozen=True, eq=False)
class Stages:
    """What the screening chose, and what each part showed with that number of factors, k*."""

    screening: Mapping[int, Sequence[WaveletSplit]]
    n_factors: int
    common: Segmented
    idiosyncratic: Segmented | None
    """None where the factors leave no residuals."""


def segment_both_parts(
    values: Floats,
    candidates: Sequence[int],
    search: TreeSettings,
    seed: int,
    *,
    pairs: bool = True,
    cap: bool = False,
    thresholds: bool = True,
) -> Stages:
    """Without `thresholds` the same breaks come sooner, but the screening is partial."""
    # Stage 1: principal components, for the largest number of factors to be screened.
    components = principal_components(values, candidates[-1])
    factors, loadings = components.factors, components.loadings
    if cap:
        factors, loadings = capped(values, components, candidates[0])

    # Stage 2: segment the common part for each number, and keep k* (section 4.3).
    common = CommonPart(factors, loadings, seed)
    if thresholds or search.sequential:
        screening = segment(common, candidates, search, thresholds and len(candidates) == 1)
    else:
        screening = contenders(common, candidates, search)
    chosen = screened(screening)
    splits = screening[chosen]
    if thresholds and len(candidates) > 1:
        splits = segment(common, [chosen], search, thresholds)[chosen]

    # Then segment what k* factors leave.
    idiosyncratic = None
    if chosen < np.count_nonzero(components.eigenvalues):
        rest = IdiosyncraticPart(values - factors[:, :chosen] @ loadings[:, :chosen].T, pairs, seed)
        idiosyncratic = Segmented(rest, segment(rest, [chosen], search, thresholds)[chosen])
    return Stages(screening, chosen, Segmented(common, splits), idiosyncratic)
