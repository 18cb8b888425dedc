"""Breaks in a large covariance matrix: Li, Li and Fryzlewicz (2022)."""

import numpy as np

from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.methods.scaling import working_values
from factorbreaks.methods.wbs_cov.findings import result_of
from factorbreaks.methods.wbs_cov.settings import Options
from factorbreaks.methods.wbs_cov.steps import common_breaks, decompose, idiosyncratic_breaks
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.results.result import Result


def wbs_cov(
    panel: PanelLike,
    *,
    factor_model: bool | None = None,
    n_factors: int | None = None,
    max_factors: int | None = None,
    intervals: int = 400,
    min_spacing: int | None = None,
    max_breaks: int = 20,
    norm: str = "l2",
    penalty: float | None = None,
    look_ahead: bool = True,
    threshold: float | None = None,
    pairs: bool | None = None,
    standardize: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Result:
    """Find breaks in the covariance of a panel's common and idiosyncratic components.

    Principal components split the panel into factors and residuals. The product Zₜ of two factors,
    or of two residuals, has on the rows l, …, u the CUSUM

        C(s) = √((s − l + 1)(u − s)/(u − l + 1)) · (mean of Zₗ…Zₛ − mean of Zₛ₊₁…Zᵤ).

    The candidate break maximises the norm of the CUSUMs over s and over random intervals (WBS-Cov,
    2.10). For residuals each CUSUM is divided by the median absolute deviation of Zₜ₊₁ − Zₜ, and
    only pairs that pass a threshold count (WSBS-Cov, 2.12 and 2.13). Candidates are taken strongest
    first, while the gain (T/2) log(σ̂²(k)/σ̂²(k + 1)) of some product reaches the penalty (4.1).

    Parameters
    ----------
    panel
        T × N, rows in the order of time. At least 30 rows.
    factor_model
        False searches the series themselves with WBS-Cov, as suits a few series; their breaks are
        reported as common. Default: False below 10 series, unless one of its settings is given.
    n_factors
        The number of factors of the whole sample, to which breaks in loadings add. With 0 every
        break is idiosyncratic. Default: chosen by Bai and Ng's IC₂ (2.8).
    max_factors
        The most that IC₂ may choose. Default: 20, or a quarter of min(N, T) if that is less.
    intervals
        The number of random intervals, M, at most 100,000. With 0 each segment is its own interval
        (BS-Cov).
    min_spacing
        Δ: the fewest observations between a break and the next, or an end of the sample. Only
        stretches longer than 4Δ are searched. Default: ⌊min(log²T, T^(6/7)/4)⌋.
    max_breaks
        The most breaks in each component.
    norm
        How CUSUMs are aggregated over pairs: "l1", "l2" or "linf".
    penalty
        The gain that a break must reach; the paper takes √T. Default, for each of the P products:
        max(√T/2, κ (log P + 6)), where κ ≥ 1 measures the persistence of its two series.
    look_ahead
        Keep a candidate that falls short if the mean of its gain and the next one's reaches the
        penalty; that mean is then its statistic. The paper does not, and so can miss both ends of
        a passing episode.
    threshold
        ξ, which the scaled CUSUM of a pair of residuals must pass. Default: the largest CUSUM that
        remains after the breaks of a preliminary BS-Cov are removed.
    pairs
        True searches all variances and covariances of the residuals, False the variances alone.
        Default: True, unless N(N + 1)T/2 is above 7 × 10⁸; and of the pairs that pass, at most
        the strongest 4 × 10⁹/(MT) count. Either saving brings a warning.
    standardize
        Give each series variance 1 first. Series are always centred.
    seed
        Fixes the random intervals.
    threads
        Default: all cores. The result does not depend on it.

    Returns
    -------
    Result
        A break's `statistic` is its gain and its `threshold` the penalty; the method has no
        p-values. `cusum` is the norm that located it, from `n_pairs` products. `series` names the
        pairs that moved most (a single name is a variance), and ``tables["pairs"]`` gives their
        second moments before and after, and the share of their variation that the break explains.

    Notes
    -----
    The authors' R package BSCOV differs from the paper, which is followed here: it limits the depth
    of the search, has another scale, screens only the pairs that passed in the enclosing segment,
    and shuffles the rows before it computes a threshold. Its penalty is √T/2.

    References
    ----------
    Li, Y.-N., Li, D. and Fryzlewicz, P. (2022). Detection of multiple structural breaks in large
    covariance matrices. Journal of Business & Economic Statistics.
    doi:10.1080/07350015.2022.2076686
    """
    data = as_panel(panel)
    options = Options(
        factor_model=factor_model,
        n_factors=n_factors,
        max_factors=max_factors,
        intervals=intervals,
        min_spacing=min_spacing,
        max_breaks=max_breaks,
        norm=norm,
        penalty=penalty,
        look_ahead=look_ahead,
        threshold=threshold,
        pairs=pairs,
        standardize=standardize,
        seed=seed,
        threads=threads,
    )
    plan = options.plan(data)
    values = working_values(data, standardize, centre=True)
    rng = np.random.default_rng(seed)

    with single_threaded_blas():
        if plan.model is None:
            return result_of(data, plan, common_breaks(values, plan.tuning, rng))
        # Algorithm 1: factors and residuals.
        factors, residuals = decompose(values, n_factors, plan.model.max_factors)
        # Algorithm 2: WBS-Cov on the factors.
        common = common_breaks(factors, plan.tuning, rng) if factors.size else None
        # Algorithm 3: WSBS-Cov on the residuals.
        idiosyncratic = idiosyncratic_breaks(
            residuals, plan.tuning, rng, threshold, plan.model.pairs, plan.model.most_pairs
        )
        return result_of(data, plan, common, idiosyncratic)
