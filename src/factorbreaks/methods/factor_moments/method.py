"""Several breaks in the loadings, from the second moments of the pseudo factors."""

from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.factors.number import Criterion
from factorbreaks.inference.hac import Kernel
from factorbreaks.methods.factor_moments.counting import by_likelihood, by_sup_f, untested
from factorbreaks.methods.factor_moments.findings import result_of
from factorbreaks.methods.factor_moments.likelihood import LikelihoodProcedure
from factorbreaks.methods.factor_moments.pseudo_factors import pseudo_factors
from factorbreaks.methods.factor_moments.selection import Search
from factorbreaks.methods.factor_moments.settings import Options, Test
from factorbreaks.methods.scaling import working_values
from factorbreaks.panel.core import PanelLike, as_panel
from factorbreaks.results.result import Result


def factor_moments(
    panel: PanelLike,
    *,
    test: Test = "likelihood-ratio",
    search: Search = "joint",
    n_breaks: int | None = None,
    max_breaks: int = 5,
    n_factors: int | None = None,
    max_factors: int = 12,
    criterion: Criterion = "ic1",
    trim: float = 0.1,
    level: float = 0.05,
    draws: int = 499,
    kernel: Kernel = "bartlett",
    bandwidth: float | None = None,
    standardize: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Result:
    """Find and test several breaks in the factor loadings (Baltagi, Kao and Wang, 2021).

    A factor model whose loadings break is also one with stable loadings and more, "pseudo",
    factors gₜ, whose second moments break at the same dates. So the breaks are sought in the
    first r̃ principal components g̃ₜ of the whole sample. Breaks are added while a test of l
    against l + 1 breaks, run on each regime's own factors, rejects.

    Parameters
    ----------
    panel
        T observations of N stationary series; rows are time.
    test
        ``"likelihood-ratio"`` dates by Gaussian likelihood and tests by permutation; it is not the
        paper's (see Notes). ``"sup-f"`` and ``"wdmax"`` are the paper's rules L̂₁ and L̂₂: dates by
        least squares, and a first test by sup-F for one break or by WDmax, then F(l+1|l).
    search
        ``"joint"`` estimates all dates at once, by dynamic programming; ``"sequential"`` adds one
        at a time.
    n_breaks
        Date exactly this many breaks and test nothing. `test` still chooses the way of dating.
    max_breaks
        The most breaks to look for, and the M of UDmax and WDmax.
    n_factors
        r̃, the number of pseudo factors. By default `criterion` chooses it.
    max_factors
        The most that `criterion` may choose; never over N/2 or T/4.
    criterion
        Bai and Ng's ``"ic1"`` to ``"ic3"`` or ``"pc1"`` to ``"pc3"``, or Ahn and Horenstein's
        ``"er"`` or ``"gr"``. A regime is tested on as many factors as IC₂ finds, at most r̃.
    trim
        ε, the least length of a regime as a fraction of T. The likelihood ratio also needs r̃ + 5
        observations. F(l+1|l) trims each regime by ε of its own length.
    level
        Of each test of l against l + 1 breaks, over all regimes together.
    draws
        Permutations for the likelihood ratio, at most 100,000.
    kernel, bandwidth
        Of the HAC matrix in the paper's tests: ``"bartlett"``, ``"parzen"`` or
        ``"quadratic-spectral"``. The default bandwidth is 2·T^(1/5), except T^(1/3) for Bartlett's
        kernel in the tests of no break.
    standardize
        Give each series mean 0 and variance 1 first.
    seed, threads
        Of the permutations. The result does not depend on `threads`.

    Returns
    -------
    Result
        A break of rank l carries the test of l − 1 against l breaks. ``tables["factors"]`` and
        ``tables["loadings"]`` hold each regime's factor space, and ``tables["pseudo_factors"]``
        g̃ₜ.

    Notes
    -----
    The paper's dates minimise Σ‖vech(g̃ₜg̃ₜ′ − Σ̃_κ)‖², equation (5), where Σ̃_κ is the mean of
    g̃ₜg̃ₜ′ in regime κ. Its sup-F statistic is the fall in that sum, weighted by the inverse of a
    HAC matrix, per break. It is reported here without the division by q = r̃(r̃+1)/2, as in Bai and
    Perron's tables, and judged by the limit of Theorem 6 for that q. Since the HAC matrix is
    estimated under the null, the statistic levels off near T/bandwidth however large the breaks,
    and with many factors it has almost no power.

    The default instead takes the innovations of a VAR fitted to the factors, minimises
    Σ n_κ log det Σ̃_κ over partitions, and compares each regime's largest likelihood ratio with
    those of its innovations permuted in short blocks.

    Neither can tell new loadings from a new variance of the factors (the paper's Remark 3).

    References
    ----------
    Baltagi, Kao and Wang (2021), "Estimating and testing high dimensional factor models with
    multiple structural changes", Journal of Econometrics 220, doi:10.1016/j.jeconom.2020.04.005.
    """
    data = as_panel(panel)
    options = Options(
        test=test,
        search=search,
        n_breaks=n_breaks,
        max_breaks=max_breaks,
        max_factors=max_factors,
        criterion=criterion,
        trim=trim,
        level=level,
        draws=draws,
        kernel=kernel,
        bandwidth=bandwidth,
        standardize=standardize,
        seed=seed,
        threads=threads,
    )
    options.check(data)
    values = working_values(data, standardize)

    with single_threaded_blas():
        # Section 3.1.1: the pseudo factors, which ignore the breaks.
        factors, warnings = pseudo_factors(values, n_factors, max_factors, criterion)
        # Sections 3 and 4.4: date l breaks, and add one while some regime rejects.
        procedure = options.procedure(values, factors)
        if n_breaks is not None:
            found = untested(procedure, search, n_breaks)
        elif isinstance(procedure, LikelihoodProcedure):
            found = by_likelihood(procedure, search, max_breaks)
        else:
            found = by_sup_f(procedure, search, max_breaks, start_with_wdmax=test == "wdmax")
        return result_of(data, options, procedure, found, warnings)
