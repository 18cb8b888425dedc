import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.bhs2020 import processes
from experiments.bhs2020.comparators import (
    group_lasso,
    leading_loadings,
    second_moment_date,
    shrinkage_factor_numbers,
)


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_the_second_moment_date_minimises_the_plain_sum_of_squares(seed, r):
    x = processes.dgp1(np.random.default_rng(seed), 2, 20, 50, 0.75).values
    g = np.linalg.svd(x)[0][:, :r]
    moments = np.array([np.outer(row, row).ravel() for row in g])
    ssr = {
        k: k * moments[:k].var(0).sum() + (50 - k) * moments[k:].var(0).sum() for k in range(5, 46)
    }
    assert second_moment_date(x, r, 0.1) == min(ssr, key=ssr.get)


@given(st.integers(0, 10**6))
def test_no_step_away_from_the_group_lasso_lowers_its_objective(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.standard_normal((2, 6, 4))
    s, (p, q) = rng.uniform(0.3, 0.7), rng.uniform(0, 0.6, (2, 4))

    def objective(level, change):
        fit = s * ((level - a) ** 2).mean(0) + (1 - s) * ((level + change - b) ** 2).mean(0)
        return fit + p * np.linalg.norm(level, axis=0) + q * np.linalg.norm(change, axis=0)

    best = np.array(group_lasso(a, b, s, p, q))
    for step in 1e-3 * rng.standard_normal((40, 2, 6, 4)) * rng.integers(0, 2, (40, 2, 1, 1)):
        assert (objective(*(best + step)) >= objective(*best) - 1e-10).all()


@pytest.mark.parametrize(("T", "N"), [(30, 50), (60, 100), (150, 50), (40, 20)])
def test_the_leading_loadings_are_those_of_the_singular_value_decomposition(T, N):
    x = processes.dgp1(np.random.default_rng(0), 2, N, T, 0.5).values
    _, lengths, vectors = np.linalg.svd(x, full_matrices=False)
    plain, found = vectors[:8].T * lengths[:8] / np.sqrt(T), leading_loadings(x, 8)
    np.testing.assert_allclose(found * np.sign((found * plain).sum(axis=0)), plain, atol=1e-9)


def test_shrinkage_sees_a_factor_appear():
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((300, 3)) * [2, 1.5, 1]
    factors[:150, 2] = 0
    x = factors @ rng.standard_normal((3, 100)) + rng.standard_normal((300, 100))
    assert shrinkage_factor_numbers(x, 150, 8) == (2, 3)


def test_half_of_the_variance_is_common_before_the_break():
    x = processes.dgp2(np.random.default_rng(0), 3, 400, 4000, 0).values[:2000]
    assert x.var() == pytest.approx(6, rel=0.05)
    assert np.mean(x[1:] * x[:-1]) == pytest.approx(0.5 * 3, rel=0.1)
