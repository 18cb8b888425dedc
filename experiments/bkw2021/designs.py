"""The simulation studies of section 5."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.random import Generator

from experiments.bkw2021 import processes
from experiments.bkw2021.readings import run_tests
from factorbreaks._core.arrays import Floats
from factorbreaks.factors.number import Criterion, count_factors
from factorbreaks.factors.pca import principal_components, spectrum
from factorbreaks.methods.factor_moments.method import factor_moments
from factorbreaks.methods.factor_moments.sup_f import SupFProcedure
from factorbreaks.montecarlo import ByScale, Design, Estimator, Sample
from factorbreaks.montecarlo.design import Cell

MAX_PSEUDO_FACTORS = 12
MAX_REGIME_FACTORS = 8
REGIME_CRITERIA: dict[str, Criterion] = {"ic_p2": "ic2", "gr": "gr", "er": "er"}
TRIMS = (0.05, 0.1, 0.15, 0.2, 0.25)
Outcome = dict[str, Any]


def dates_and_factors(sample: Sample, rng: Generator) -> Outcome:
    """Sections 5.2 and 5.3: two breaks, and the number of factors between them."""
    procedure = SupFProcedure(sample.values, _pseudo_factors(sample.values, "ic1"), trim=0.1)
    breaks = procedure.partitions("joint", 2)[2]
    regimes = [(spectrum(x), x.shape) for x in np.split(sample.values, breaks)]
    counts = {
        name: [count_factors(*regime, criterion, MAX_REGIME_FACTORS) for regime in regimes]
        for name, criterion in REGIME_CRITERIA.items()
    }
    return {"breaks": breaks, "sequential": procedure.partitions("sequential", 2)[2], **counts}


def papers_tests(sample: Sample, rng: Generator) -> list[Outcome]:
    """Section 5.4, which takes IC₁ in the one case where IC₃ overestimates too much."""
    criterion: Criterion = "ic1" if sample.cell["T"] == 100 and sample.cell["alpha"] else "ic3"
    return run_tests(sample.values, _pseudo_factors(sample.values, criterion), sample.cell["trim"])


def default_test(sample: Sample, rng: Generator) -> Outcome:
    """`factor_moments` as users get it, but for the cell's trimming."""
    seed = int(rng.integers(2**63))
    result = factor_moments(sample.values, trim=sample.cell["trim"], seed=seed, threads=1)
    return {"breaks": result.breaks["position"].tolist()}


def _pseudo_factors(values: Floats, criterion: Criterion) -> Floats:
    components = principal_components(values, MAX_PSEUDO_FACTORS)
    count = count_factors(components.eigenvalues, values.shape, criterion, MAX_PSEUDO_FACTORS, 1)
    return components.factors[:, :count]


def _test_cells(lengths: Iterable[int]) -> list[Cell]:
    """The paper leaves out a trimming that would allow regimes of under 10 observations."""
    return [
        {"N": 100, "T": T, "rho": rho, "alpha": errors, "beta": errors, "trim": trim}
        for rho, errors in [(0.0, 0.0), (0.7, 0.0), (0.7, 0.3)]
        for T in lengths
        for trim in TRIMS
        if trim * T >= 10
    ]


_DATING_CELLS = [
    {"N": N, "T": T, "rho": rho, "alpha": alpha, "beta": beta}
    for rho, alpha, beta in [(0.0, 0.0, 0.0), (0.7, 0.0, 0.0), (0.0, 0.3, 0.0), (0.0, 0.0, 0.3)]
    for N, T in [(100, 100), (100, 200), (200, 200), (200, 300)]
]
_TESTS = [
    Estimator("paper", papers_tests, seconds=0.02),
    Estimator("default", default_test, seconds=0.06, replications=ByScale(3, 10, 1000)),
]
_RUNS = ByScale(smoke=3, quick=50, full=1000)

SETUP1 = Design("setup1", processes.setup1, _test_cells((100, 200)), _TESTS, _RUNS)
SETUP2 = Design(
    "setup2",
    processes.setup2,
    ByScale(_DATING_CELLS[:2], _DATING_CELLS, _DATING_CELLS),
    [Estimator("joint", dates_and_factors, seconds=0.012)],
    ByScale(smoke=3, quick=100, full=1000),
)
SETUP3 = Design("setup3", processes.setup3, _test_cells((100, 140, 200)), _TESTS, _RUNS)
