import numpy as np
import pytest
from scipy.signal import lfilter

from factorbreaks.inference.diagnostics import (
    constant_stretches,
    outlying_stretches,
    volatility_clusters,
)


def panel(seed=0, n_obs=200):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n_obs, 2)) @ rng.normal(size=(2, 30)) + rng.normal(size=(n_obs, 30))


@pytest.mark.parametrize("rows", [(0, 1), (199, 200), (90, 95), (196, 200)])
def test_outlying_rows_are_found_wherever_they_lie(rows):
    values = panel()
    values[slice(*rows)] *= 12
    assert [found[:2] for found in outlying_stretches(values)] == [rows]


@pytest.mark.parametrize("rows", [np.s_[:0], np.s_[150:], np.s_[:40], np.s_[80:120]])
def test_neither_chance_nor_a_turbulent_regime_is_outlying(rows):
    for seed in range(30):
        values = panel(seed)
        values[rows] *= 8
        assert outlying_stretches(values) == []


def test_a_row_that_a_long_sample_can_absorb_is_not_named():
    for n_obs, count in ((100, 1), (5000, 0)):
        values = np.random.default_rng(0).normal(size=(n_obs, 30))
        values[50] *= 7
        assert len(outlying_stretches(values)) == count


def test_constant_stretches_need_five_rows_and_half_of_the_series():
    values = panel()
    values[:20] = 0
    values[50:54] = 0
    values[100:110, :15] = values[100, :15]
    values[150:180, :14] = 0
    assert constant_stretches(values) == [(0, 20, 30), (100, 110, 15)]


def test_clustered_volatility_is_told_from_persistence_heavy_tails_and_a_break():
    rng = np.random.default_rng(0)
    shocks = rng.normal(size=(600, 3))
    volatility = np.exp(lfilter([0.25], [1, -0.9], rng.normal(size=(600, 3)), axis=0))
    assert volatility_clusters(volatility * shocks, [300])
    assert not volatility_clusters(lfilter([1], [1, -0.9], shocks, axis=0), [300])
    assert not volatility_clusters(rng.standard_t(3, (600, 3)), [300])
    assert not volatility_clusters(shocks * np.repeat([[1], [5]], 300, axis=0), [300])
