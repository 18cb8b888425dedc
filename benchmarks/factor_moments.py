"""Speed of factor-moments: ``python -m benchmarks.factor_moments``."""

import tracemalloc
from importlib.util import find_spec

import numpy as np

from benchmarks.timing import cpu_seconds, report
from experiments.bkw2021.processes import setup3
from experiments.bkw2021.readings import run_tests
from factorbreaks.arrays import Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.factor_moments import factor_moments
from factorbreaks.methods.factor_moments_sup_f import SupFProcedure
from tests.plain import factor_moments as plain


def panel(n_obs: int, n_series: int) -> Floats:
    return setup3(np.random.default_rng(0), n_series, n_obs, 0.0, 0.0, 0.0).values


def main() -> None:
    values = panel(200, 100)
    factors = principal_components(values, 9).factors
    report(
        "sup-F for two breaks, T = 200, q = 45",
        cpu_seconds(lambda: SupFProcedure(values, factors, 0.1).sup_f(2)),
        exhaustive=cpu_seconds(lambda: plain.sup_f(factors, 20, 2, 200 ** (1 / 3)), 1, False),
    )
    report(
        "One replication of Table 3, T = 200, all tests under all readings",
        cpu_seconds(lambda: run_tests(values, principal_components(values, 9).factors, 0.1), 9),
    )

    medium = panel(500, 100)
    peers = {}
    if find_spec("fmbqml"):
        from fmbqml import MultiBreakQML

        peer = MultiBreakQML(medium, max_break=5, max_factors=20, trim_ratio=0.1)
        peers["fmbqml"] = cpu_seconds(
            lambda: peer.estimate_breaks_jointly(classify=False), 1, False
        )
    report(
        "Default analysis, 500 × 100",
        cpu_seconds(lambda: factor_moments(medium, threads=1)),
        **peers,
    )

    large = panel(5000, 500)
    report(
        "Default analysis, 5,000 × 500, r̃ = 10",
        cpu_seconds(lambda: factor_moments(large, n_factors=10, threads=1), 1, False),
    )
    report(
        "The paper's tests on that panel",
        cpu_seconds(lambda: factor_moments(large, test="wdmax", n_factors=10), 1, False),
    )
    tracemalloc.start()
    factor_moments(large, test="wdmax", n_factors=10)
    print(f"Their peak of array memory: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
