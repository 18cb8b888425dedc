import numpy as np
import pytest

from factorbreaks.inference.stable_loadings import loadings_persist, with_stable_loadings


def regime(rng, loadings, volatility=1.0, n_obs=80):
    factors = volatility * rng.standard_normal((n_obs, len(loadings)))
    return factors @ loadings + rng.standard_normal((n_obs, loadings.shape[1]))


@pytest.mark.parametrize("seed", range(5))
def test_new_volatility_is_told_from_new_loadings(seed):
    rng = np.random.default_rng(seed)
    loadings, shift = rng.standard_normal((2, 2, 40))
    before = regime(rng, loadings)
    assert loadings_persist(before, regime(rng, loadings, np.array([3.0, 0.6])))
    assert not loadings_persist(before, regime(rng, loadings + 0.5 * shift))


def test_only_the_breaks_in_volatility_have_stable_loadings():
    rng = np.random.default_rng(0)
    old, new = rng.standard_normal((2, 2, 40))
    values = np.vstack([regime(rng, old), regime(rng, old, 2.0), regime(rng, new)])
    assert with_stable_loadings(values, [160, 80]) == [80]
    assert with_stable_loadings(values, []) == []


@pytest.mark.parametrize("shape", [(40, 1), (40, 3), (5, 30), (40, 30)])
def test_tiny_and_constant_regimes_do_not_fail(shape):
    values = np.random.default_rng(0).standard_normal(shape)
    values[:3] = 0
    assert 1 not in with_stable_loadings(values, [1, 3, shape[0] - 1])
