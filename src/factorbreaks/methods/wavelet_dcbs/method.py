"""Breaks in the second-order structure of a factor model: Barigozzi, Cho and Fryzlewicz (2018)."""

from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.methods.scaling import working_values
from factorbreaks.methods.wavelet_dcbs.findings import result_of
from factorbreaks.methods.wavelet_dcbs.settings import Options
from factorbreaks.methods.wavelet_dcbs.stages import segment_both_parts
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.results.result import Result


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
        Bootstrap samples, at most 100,000.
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
        ``tables["screening"]`` has the common breaks for each number of factors,
        ``tables["break_types"]`` the checks behind each type, and ``tables["components_needed"]``
        k_b(c) of section 8.1.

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
    options = Options(
        n_factors=n_factors,
        min_factors=min_factors,
        max_factors=max_factors,
        pairs=pairs,
        min_spacing=min_spacing,
        max_depth=max_depth,
        level=level,
        draws=draws,
        scales=scales,
        sequential=sequential,
        cap=cap,
        standardize=standardize,
        seed=seed,
        threads=threads,
    )
    values = working_values(data, standardize, centre=True)
    with single_threaded_blas():
        # Section 6.2: the scales, the spacing, and the numbers of factors to screen.
        plan = options.plan(values)
        # Figure 1: segment the common part for each number, then the residuals of the best.
        stages = segment_both_parts(
            values, plan.candidates, plan.search, seed, pairs=plan.pairs, cap=cap
        )
        return result_of(data, values, plan, stages)
