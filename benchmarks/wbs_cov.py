"""Time `wbs_cov` beside the plain formulas: ``python -m benchmarks.wbs_cov [--large]``."""

import resource
import sys

import numpy as np

from benchmarks.timing import cpu_seconds, report
from experiments.llf2022.processes import example_5_1
from factorbreaks.arrays import Floats
from factorbreaks.methods.wbs_cov import wbs_cov
from factorbreaks.methods.wbs_cov_steps import decompose
from factorbreaks.search.wild import draw_intervals
from tests.plain import wbs_cov as plain


def paper_analysis(values: Floats, margin: int, intervals: int) -> None:
    wbs_cov(
        values,
        intervals=intervals,
        min_spacing=margin,
        penalty=np.sqrt(len(values)),
        look_ahead=False,
        pairs=True,
        standardize=False,
        threads=1,
    )


def plain_analysis(values: Floats) -> None:
    factors, residuals = decompose(values, None, 20)
    intervals = draw_intervals(400, 35, 400, np.random.default_rng(0))
    plain.segment(plain.vech(factors), intervals, 35, 20.0)
    products = plain.vech(residuals)
    threshold = plain.threshold(products, 35, 20.0)
    plain.segment(products, intervals, 35, 20.0, scaled=True, threshold=threshold)


def stock_like_panel() -> Floats:
    """The application's size, with heavy tails and three breaks in each component."""
    rng = np.random.default_rng(0)
    factors, errors = rng.standard_t(6, (5322, 9)), rng.standard_t(6, (5322, 375))
    for rows in (slice(0, 700), slice(2190, 2350)):
        factors[rows] *= 3
        errors[rows] *= 2.5
    return factors @ rng.standard_normal((9, 375)) + errors


def main() -> None:
    if "--large" in sys.argv:
        large = stock_like_panel()
        paper_analysis(large[:400, :20], 20, 10)
        seconds = cpu_seconds(lambda: paper_analysis(large, 20, 1000), repeats=1, warm_up=False)
        report("5,322 × 375, all pairs, 1,000 intervals", seconds)
        unit = 1 if sys.platform == "darwin" else 1024
        print(
            f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB"
        )
        return
    values = example_5_1(np.random.default_rng(0), 0.5).values
    report(
        "Example 5.1, all pairs, 400 intervals",
        cpu_seconds(lambda: paper_analysis(values, 35, 400)),
        plain=cpu_seconds(lambda: plain_analysis(values), repeats=1, warm_up=False),
    )


if __name__ == "__main__":
    main()
