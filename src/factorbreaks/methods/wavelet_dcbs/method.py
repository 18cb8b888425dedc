"""Breaks in the second-order structure of a factor model: Barigozzi, Cho and Fryzlewicz (2018)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice, check_run
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.factors.pca import principal_components, spectrum
from factorbreaks.factors.volatility import volatility_warnings
from factorbreaks.methods.wavelet_dcbs import regimes
from factorbreaks.methods.wavelet_dcbs import settings as rules
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, IdiosyncraticPart, Part, capped
from factorbreaks.methods.wavelet_dcbs.tree import (
    TreeSettings,
    WaveletSplit,
    positions,
    screened,
    segment,
)
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.records import Break, Component, Profile, Step, build_result
from factorbreaks.results.result import Result

NAMED_SERIES = 10


def wavelet_dcbs(
    panel: PanelLike,
    *,
    n_factors: int | None = None,
    min_factors: int | None = None,
    max_factors: int | None = None,
    pairs: bool | None = None,
    min_spacing: int | None = None,
    max_depth: int | None = None,
    level: float = 0.05,
    draws: int = 200,
    scales: int | None = None,
    sequential: bool = False,
    cap: bool = False,
    standardize: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Result:
    """Find breaks in the variances, covariances and autocovariances of both parts of a panel.

    Principal components split the panel into a common and an idiosyncratic part. With dᵢₜ the
    Haar coefficients of a part, a break in its second moments is one in the means of
    g = |dᵢₜ| and h = |dᵢₜ ± dⱼₜ|. Binary segmentation with the double CUSUM statistic (10) finds
    it, and a stationary bootstrap gives each segment its threshold. The common part is segmented
    for every number of factors in a range, and the largest number with the most breaks is kept.

    Parameters
    ----------
    panel
        Stationary series, such as returns or growth rates, with time in the rows.
    n_factors
        Use this number of factors, and screen no others.
    min_factors, max_factors
        The range to screen. By default from the choice of Bai and Ng's IC₃ to
        max(20, ⌊√min(N, T)⌋), but at most min(N, T)/2. If neither is given, a very large panel
        screens only some evenly spread numbers, and a panel without factors takes one; both warn.
    pairs
        Whether the idiosyncratic part includes h for all pairs, as in the paper. Without them a
        change in correlations alone is missed. By default they are included unless the panel is
        very large, which gives a warning.
    min_spacing
        d_T, the fewest observations between two breaks of one part; a segment is searched only if
        it is over four times as long. Default ⌊min(log² T, T^(6/7)/4)⌋.
    max_depth
        Levels of the binary segmentation, which finds at most 2^max_depth − 1 breaks in a part.
        Default log₂(T)/2, rounded.
    level
        The level of each test. It is not corrected for the number of tests.
    draws
        Bootstrap samples.
    scales
        How many of the finest Haar scales to use. Default ⌊log₂ log₂ T⌋.
    sequential
        Take the scales one at a time, each between the breaks found so far, until one adds none
        (Appendix D.2). `scales` is then the most that are tried, by default ⌊log₂ T⌋ − 2.
    cap
        Cap the entries of the eigenvectors at the largest among the first `min_factors`
        (sections 3.1 and 6.2).
    standardize
        Scale each series to unit variance. Series are always centred.
    seed
        Seed of the bootstrap.
    threads
        Default: all cores. The result does not depend on it.

    Returns
    -------
    Result
        Each break has its ``order`` (its level in the tree) and, if common, its ``type``
        (section 5); ``series`` names the ten series or pairs with the largest CUSUMs.
        ``tables["screening"]`` has the common breaks for each number of factors, and
        ``tables["components_needed"]`` has k_b(c) of section 8.1.

    Notes
    -----
    A p-value is the share of draws above the statistic, and ignores the screening. A coefficient
    spans up to 2^scales observations, so a date can be late by up to one less than that.

    The R package factorcpt screens five numbers of factors, starting from IC₂; takes its bootstrap
    maxima over a coarse grid of untrimmed splits; and takes the signs in h from the coefficients.
    Here all three follow the paper.

    References
    ----------
    Barigozzi, Cho and Fryzlewicz (2018), Simultaneous multiple change-point and factor analysis
    for high-dimensional time series, Journal of Econometrics, doi:10.1016/j.jeconom.2018.05.003.
    """
    data = as_panel(panel)
    check_run(seed, threads)
    check_choice("pairs", pairs, (True, False, None))
    check_choice("cap", cap, (True, False))
    check_choice("standardize", standardize, (True, False))
    search = rules.checked_search(
        data.n_obs, scales, min_spacing, max_depth, level, draws, sequential, threads
    )
    if data.n_series < 2:
        raise InputError("wavelet-dcbs needs at least 2 series. Add series to the panel.")
    if n_factors is not None and (min_factors, max_factors) != (None, None):
        raise InputError("Give either n_factors or a range (min_factors, max_factors), not both.")
    warnings = []
    if pairs is None:
        pairs = rules.pairs_affordable(data.n_series, search)
        if not pairs:
            warnings.append(
                "To save time on this large panel, pairs of series were left out, so a change in "
                "idiosyncratic correlations alone is missed. pairs=True includes them."
            )
    rules.check_size(data.n_series, pairs, search)

    with single_threaded_blas():
        values = standardized(data.values) if standardize else data.values - data.values.mean(0)
        eigenvalues = spectrum(values)
        if n_factors is not None:
            rules.check_factors("n_factors", n_factors, eigenvalues)
            min_factors = max_factors = n_factors
        if (min_factors, max_factors) == (None, None):
            candidates, cautions = rules.default_candidates(eigenvalues, values.shape, search)
            warnings += cautions
        else:
            candidates = list(
                rules.factor_range(eigenvalues, values.shape, min_factors, max_factors)
            )

        components = principal_components(values, candidates[-1])
        factors, loadings = components.factors, components.loadings
        if cap:
            factors, loadings = capped(values, components, candidates[0])
        common = CommonPart(factors, loadings, seed)
        screening = segment(common, candidates, search, thresholds=len(candidates) == 1)
        chosen = screened(screening)
        splits = screening[chosen]
        if len(candidates) > 1:
            splits = segment(common, [chosen], search, thresholds=True)[chosen]

        dates = positions(splits)
        warnings += screening_warnings(screening) + volatility_warnings(data, dates)
        most = max(candidates[-1], rules.factor_range(eigenvalues, values.shape)[-1])
        counts = regimes.regime_factors(values, dates, most)
        types = dict(zip(dates, regimes.break_types(values, dates, counts, most), strict=True))
        findings = _Findings(data.names, chosen, search)
        findings.add("common", common, splits, types)
        if chosen < np.count_nonzero(eigenvalues):
            residuals = values - factors[:, :chosen] @ loadings[:, :chosen].T
            idiosyncratic = IdiosyncraticPart(residuals, pairs, seed)
            splits = segment(idiosyncratic, [chosen], search, thresholds=True)[chosen]
            findings.add("idiosyncratic", idiosyncratic, splits, {})
        else:
            warnings.append(
                f"{chosen} factors fit exactly: there is no idiosyncratic part to test."
            )
        tables = {
            "screening": _screening_table(screening),
            "components_needed": regimes.components_needed(values, dates),
        }

    settings = {
        "n_factors": chosen,
        "min_factors": candidates[0],
        "max_factors": candidates[-1],
        "pairs": pairs,
        "min_spacing": search.min_spacing,
        "max_depth": search.max_depth,
        "level": level,
        "draws": draws,
        "scales": search.n_scales,
        "sequential": sequential,
        "cap": cap,
        "standardize": standardize,
        "seed": seed,
    }
    return build_result(
        "wavelet-dcbs",
        data,
        settings,
        findings.breaks,
        steps=findings.steps,
        profiles=findings.profiles,
        regime_factors=counts,
        tables=tables,
        warnings=warnings,
    )


class _Findings:
    """The tests of both parts, as the records that a result is built from."""

    def __init__(self, names: Sequence[str], n_factors: int, search: TreeSettings) -> None:
        self.names, self.n_factors, self.search = names, n_factors, search
        self.breaks: list[Break] = []
        self.steps: list[Step] = []
        self.profiles: list[Profile] = []

    def add(
        self,
        component: Component,
        part: Part,
        splits: Sequence[WaveletSplit],
        types: Mapping[int, str],
    ) -> None:
        rank = 0
        for split in splits:
            (scan,) = part.scans([self.n_factors], split.scales)
            name = "double CUSUM" + f", scale {split.scales[0]}" * self.search.sequential
            test = (split.statistic, split.threshold, split.p_value)
            bounds = (split.start, split.end)
            self.steps.append(
                Step(name, component, *bounds, split.position, *test, split.significant)
            )
            if split is splits[0]:
                profile = scan.profile(self.search.min_spacing)
                self.profiles.append(Profile(name, component, *profile, split.threshold))
            if split.significant:
                rank += 1
                series = tuple(
                    self.names[i] if i == j else f"{self.names[i]} & {self.names[j]}"
                    for i, j in scan.strongest(bounds, split.position, NAMED_SERIES)
                )
                details = {"order": split.depth, "type": types.get(split.position)}
                self.breaks.append(
                    Break(split.position, component, rank, *test, series=series, details=details)
                )


def screening_warnings(screening: Mapping[int, Sequence[WaveletSplit]]) -> list[str]:
    """Screening tests many times, and its false alarms tend to show at few numbers of factors."""
    agreeing = sum(bool(positions(splits)) for splits in screening.values())
    if not 0 < 2 * agreeing <= len(screening):
        return []
    return [
        f"Only {agreeing} of the {len(screening)} numbers of factors screened show a common break, "
        "so it may be a false alarm, or an idiosyncratic break that spills over. Screening raises "
        "false alarms above the level; n_factors tests with one number alone."
    ]


def _screening_table(screening: Mapping[int, Sequence[WaveletSplit]]) -> pd.DataFrame:
    found = {n_factors: tuple(positions(splits)) for n_factors, splits in screening.items()}
    rows = [(n_factors, len(dates), dates) for n_factors, dates in found.items()]
    return pd.DataFrame(rows, columns=["n_factors", "n_breaks", "positions"])
