"""Times of `double_cusum`. Run ``python -m benchmarks.double_cusum [--large]``."""

import sys
from functools import partial

import numpy as np

from benchmarks.timing import cpu_seconds, report
from factorbreaks.arrays import Floats
from factorbreaks.methods.double_cusum import double_cusum
from factorbreaks.methods.double_cusum_bootstrap import Scaling
from factorbreaks.methods.double_cusum_search import best_split, largest_statistic
from factorbreaks.search.double_cusum import double_cusum_weights
from tests.plain.double_cusum import double_cusum_array
from tests.plain.gdfm_bootstrap import flat_top_variance, tree_residuals


def panel_with_breaks(n_obs: int, n_series: int) -> Floats:
    """Three factors and noise; a quarter of the series shift at each of three dates."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(n_obs, 3)) @ rng.normal(0, 0.3, (3, n_series))
    values += rng.normal(size=(n_obs, n_series))
    for fraction in (0.3, 0.6, 0.8):
        values[int(fraction * n_obs) :, rng.choice(n_series, n_series // 4, replace=False)] += 1
    return values


def main() -> None:
    values = panel_with_breaks(250, 250)
    single, weights = values.astype(np.float32), double_cusum_weights(250, "combined")
    report(
        "one bootstrap statistic, 250 × 250",
        cpu_seconds(lambda: largest_statistic(single, weights, 1), repeats=21),
        unscreened=cpu_seconds(lambda: best_split(values, weights, 1), repeats=21),
        plain=cpu_seconds(lambda: double_cusum_array(values, "combined").max()),
    )
    report(
        "long-run variances, 250 × 250",
        cpu_seconds(lambda: Scaling(2).deviations(values), repeats=21),
        plain=cpu_seconds(
            lambda: [flat_top_variance(tree_residuals(x, 2)) for x in values.T], 1, warm_up=False
        ),
    )
    analyse = partial(double_cusum, threads=1)
    report("analysis, 250 × 250", cpu_seconds(lambda: analyse(values)))
    report("the same, as in the paper", cpu_seconds(lambda: analyse(values, bootstrap="paper")))
    if "--large" in sys.argv:
        for n_obs, n_series in ((800, 120), (5000, 500)):
            work = partial(analyse, panel_with_breaks(n_obs, n_series))
            report(f"analysis, {n_obs} × {n_series}", cpu_seconds(work, 1, warm_up=False))
        work = partial(analyse, panel_with_breaks(252, 92), change="covariance")
        report("covariances of 92 series, T = 252", cpu_seconds(work, 1, warm_up=False))


if __name__ == "__main__":
    main()
