"""The single-break tests of section 7.1, and the oracle of section 7.2."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components, spectrum
from factorbreaks.methods.wavelet_dcbs.dates import Found, decompose, paper_search
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, IdiosyncraticPart, Part
from factorbreaks.methods.wavelet_dcbs.tree import TreeSettings, positions, segment
from factorbreaks.panel.scaling import standardized

TESTS = ("DC", "MAX", "AVG")
"""In the order of the columns of `WaveletScan.maxima`."""


class Verdict(NamedTuple):
    """One test of the whole sample."""

    n_factors: int
    rejected: bool
    position: int
    statistic: float


def single_break_tests(values: Floats, draws: int, seed: int) -> dict[tuple[str, str], Verdict]:
    """Every test of both parts, by (test, part), and DC-NFA on the "panel" itself.

    Each test screens for its own k*: the largest k at which it rejects, or else the largest k.
    """
    search = paper_search(len(values), draws)
    values, components, candidates = decompose(values)
    common = CommonPart(components.factors, components.loadings, seed)
    chosen = first_split(common, candidates[-1:], TESTS, search)[candidates[-1]]
    undecided = [test for test in TESTS if not chosen[test].rejected]
    if undecided and len(candidates) > 1:
        for verdicts in first_split(common, candidates[:-1], undecided, search).values():
            chosen |= {test: verdict for test, verdict in verdicts.items() if verdict.rejected}
    found = {(test, "common"): verdict for test, verdict in chosen.items()}
    for k in {verdict.n_factors for verdict in chosen.values()}:
        residuals = IdiosyncraticPart(values - components.common(k), True, seed)
        tests = [test for test in TESTS if chosen[test].n_factors == k]
        for test, verdict in first_split(residuals, [k], tests, search)[k].items():
            found[test, "idiosyncratic"] = verdict
    whole = IdiosyncraticPart(values, True, seed)
    found["DC-NFA", "panel"] = first_split(whole, [0], ["DC"], search)[0]["DC"]
    return found


def first_split(
    part: Part, candidates: Sequence[int], tests: Collection[str], search: TreeSettings
) -> dict[int, dict[str, Verdict]]:
    """The first step of the segmentation. The tests share their draws until all are decided."""
    whole, trim = [(0, search.n_obs)], search.min_spacing
    scans = part.scans(candidates, search.scales)
    observed = {k: scan.maxima(whole, trim) for k, scan in zip(candidates, scans, strict=True)}
    allowance = {
        k: np.where([test in tests for test in TESTS], search.tolerated, -1) for k in observed
    }
    for draw in range(search.draws):
        undecided = {k: (left >= 0) & (left < search.draws - draw) for k, left in allowance.items()}
        going = [k for k in candidates if undecided[k].any()]
        if not going:
            break
        for k, scan in zip(going, part.scans(going, search.scales, draw), strict=True):
            statistics = observed[k][0][0]
            floor = np.array([statistics[0] if undecided[k][0] else np.inf])
            allowance[k] -= scan.maxima(whole, trim, floor)[0][0] > statistics
    return {
        k: {
            test: Verdict(k, bool(allowance[k][i] >= 0), int(at[0, i]), float(statistics[0, i]))
            for i, test in enumerate(TESTS)
            if test in tests
        }
        for k, (statistics, at) in observed.items()
    }


def oracle_breaks(common: Floats, idiosyncratic: Floats, draws: int, seed: int) -> Found:
    """The segmentation of the true parts. All the common part's components are resampled."""
    search = paper_search(len(common), draws)
    centred = common - common.mean(axis=0)
    rank = int(np.count_nonzero(spectrum(centred)))
    components = principal_components(centred, rank)
    parts: tuple[Part, Part] = (
        CommonPart(components.factors, components.loadings, seed),
        IdiosyncraticPart(standardized(idiosyncratic), True, seed),
    )
    return Found(rank, *(positions(segment(part, [rank], search)[rank]) for part in parts))
