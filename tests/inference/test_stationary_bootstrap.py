import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.stattools import acovf

from factorbreaks.inference.stationary_bootstrap import mean_block_lengths, stationary_indices


def plain_length(x):
    n = len(x)
    r = np.append(acovf(x), np.zeros(n))
    widest = int(np.ceil(np.sqrt(n)))
    quiet = np.abs(r / r[0]) <= 2 * np.sqrt(np.log10(n) / n)
    m = next((m for m in range(1, widest) if quiet[m + 1 : m + 6].all()), widest)
    k = np.abs(np.arange(-2 * m, 2 * m + 1))
    taper = np.where(k <= m, 1, 2 * (1 - k / (2 * m)))
    length = ((taper * k * r[k]).sum() ** 2 / (taper * r[k]).sum() ** 2) ** (1 / 3) * n ** (1 / 5)
    return np.clip(length, 2, min(3 * np.sqrt(n), n / 3))


@given(st.integers(0, 10**6), st.integers(20, 300), st.floats(-0.9, 0.95))
def test_block_lengths_equal_the_formula(seed, n_obs, rho):
    values = lfilter([1], [1, -rho], np.random.default_rng(seed).normal(size=(n_obs, 3)), axis=0)
    assert mean_block_lengths(values) == pytest.approx([plain_length(x) for x in values.T])


def test_a_constant_series_gets_the_shortest_blocks():
    assert mean_block_lengths(np.ones((50, 1))) == [2]


def test_blocks_are_geometric_with_uniform_starts_and_wrap_round():
    rng, n_obs = np.random.default_rng(0), 50
    draws = np.array([stationary_indices(rng, n_obs, np.array([2.0, 8.0])) for _ in range(2000)])
    jumps = np.diff(draws, axis=1) % n_obs != 1
    expected = np.array([1 / 2, 1 / 8]) * (1 - 1 / n_obs)
    assert jumps.mean(axis=(0, 1)) == pytest.approx(expected, rel=0.03)
    assert (jumps[:, 1:] & jumps[:, :-1]).mean(axis=(0, 1)) == pytest.approx(expected**2, rel=0.1)
    assert np.bincount(draws.ravel()) / draws.size == pytest.approx([1 / n_obs] * n_obs, rel=0.06)
    assert abs(np.corrcoef(draws[:, 0].T)[0, 1]) < 0.07
