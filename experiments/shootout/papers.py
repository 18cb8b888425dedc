"""One process from each paper, on fewer series, and its twin without a break."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import toeplitz

from experiments.bcf2018 import processes as bcf
from experiments.bhs2020 import processes as bhs
from experiments.bkw2021 import processes as bkw
from experiments.cho2016 import processes as cho
from experiments.llf2022 import processes as llf
from factorbreaks._core.arrays import Floats
from factorbreaks.montecarlo import Sample


def bcf_m2(rng: Generator, N: int, T: int, broken: bool) -> Sample:
    """New loadings, new factor dynamics, a new factor, and new error dynamics; φ = 1."""
    model = "M2" if broken else "none"
    values = bcf.autoregressive_panel(rng, model, T, N, phi=1.0).values
    return _sample(values, **bcf.true_breaks(model, T))


def bkw_setup3(rng: Generator, N: int, T: int, broken: bool) -> Sample:
    """Two breaks in all loadings, with persistent factors and correlated errors."""
    return (bkw.setup3 if broken else bkw.setup1)(rng, N, T, rho=0.7, alpha=0.3, beta=0.3)


def bhs_dgp1(rng: Generator, N: int, T: int, broken: bool) -> Sample:
    """One small break in all loadings. The twin is the first regime of a panel twice as long."""
    sample = bhs.dgp1(rng, r=2, N=N, T=T if broken else 2 * T, alpha=0.5)
    return sample if broken else Sample(sample.values[:T])


def cho_n2(rng: Generator, N: int, T: int, broken: bool) -> Sample:
    """Section 5.2: three shifts in the means of ever fewer series, in noise with a factor."""
    return (cho.three_breaks if broken else cho.no_break)(rng, "N2", 0.5, N, T)


def llf_example_5_1(rng: Generator, N: int, T: int, broken: bool) -> Sample:
    """`llf.example_5_1` with ϱ = 1, which itself has a fixed size and no twin."""
    scales, correlation = rng.uniform(0.5, 1.5, 5), toeplitz(0.5 ** np.arange(5))
    shocks, loadings = rng.standard_normal((T, 5)), rng.uniform(-1, 1, (5, N))
    common = (shocks @ np.linalg.cholesky(correlation).T * scales) @ loadings
    mixing = np.linalg.cholesky(toeplitz((-0.5) ** np.arange(N))).T * rng.uniform(0.5, 1.5, N)
    errors = np.sqrt(0.5) * rng.standard_normal((T, N)) @ mixing
    if not broken:
        return Sample(common + errors)
    correlation[0, 1] = correlation[1, 0] = 0.9
    scales[4] *= 1.3
    factors = shocks @ np.linalg.cholesky(correlation).T * scales
    for position in llf.COMMON_5_1:
        common[position:] = factors[position:] @ loadings
        loadings[:2] = rng.uniform(-1, 1, (2, N))  # in force from the second break
    for position in llf.IDIOSYNCRATIC_5_1:
        swapped = rng.permutation(N)
        errors[position:, swapped] = errors[position:, swapped[::-1]]
    return _sample(common + errors, common=llf.COMMON_5_1, idiosyncratic=llf.IDIOSYNCRATIC_5_1)


def _sample(values: Floats, **breaks: tuple[int, ...]) -> Sample:
    dated = sorted((at, component) for component, dates in breaks.items() for at in dates)
    return Sample(values, [at for at, _ in dated], [component for _, component in dated])
