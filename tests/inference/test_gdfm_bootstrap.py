import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from factorbreaks.factors.pca import spectrum
from factorbreaks.inference.dynamic_factors import DynamicFactors, count_shocks, dynamic_factors
from factorbreaks.inference.gdfm_bootstrap import GdfmBootstrap
from factorbreaks.inference.local_bootstrap import LocalBootstrap
from tests.plain import gdfm_bootstrap as plain

SEEDS = st.integers(0, 2**32)


def lagged_factor_panel(rng, n_obs, n_series):
    """Half the series follow one shock at once and half a period later; the noise is AR(1)."""
    shock = rng.standard_normal(n_obs + 1)
    late = np.arange(n_series) % 2 == 1
    common = np.where(late, shock[:-1, None], shock[1:, None]) * rng.uniform(1, 2, n_series)
    values = common + lfilter([0.7], [1, -0.4], rng.standard_normal((n_obs, n_series)), axis=0)
    return values - values.mean(axis=0), common


def covariances(values, lag):
    return values[lag:].T @ values[: len(values) - lag] / len(values)


@given(SEEDS, st.integers(20, 50), st.integers(8, 50))
def test_number_of_shocks_equals_step_2(seed, n_obs, n_series):
    values, _ = lagged_factor_panel(np.random.default_rng(seed), n_obs, n_series)
    assert count_shocks(spectrum(values), values.shape) == plain.count_shocks(values)


@given(SEEDS, st.integers(1, 3), st.integers(1, 4))
def test_responses_give_the_leading_part_of_the_spectral_density(seed, n_shocks, n_lags):
    values, _ = lagged_factor_panel(np.random.default_rng(seed), 40, 6)
    responses = dynamic_factors(values, n_shocks, n_lags).responses.reshape(-1, n_shocks, 6)
    lags = np.arange(-n_lags, n_lags + 1)
    for angle in 2 * np.pi * lags / len(lags):
        powers, vectors = np.linalg.eigh(plain.spectral_density(values, n_lags, angle))
        leading = vectors[:, -n_shocks:] * np.sqrt(powers[-n_shocks:])
        transfer = np.tensordot(np.exp(-1j * lags * angle), responses, 1).T
        np.testing.assert_allclose(
            transfer @ transfer.conj().T, leading @ leading.conj().T, atol=1e-9
        )


def test_one_dynamic_factor_recovers_a_component_of_static_rank_two():
    values, common = lagged_factor_panel(np.random.default_rng(0), 1000, 40)
    factors = dynamic_factors(values, 1, 8)
    error = factors.common(factors.shocks) - common
    assert error.var() < 0.08 * common.var()
    shock = factors.shocks[:, 0]
    assert shock.var() == pytest.approx(1, abs=0.1)
    assert abs(np.corrcoef(shock[1:], shock[:-1])[0, 1]) < 0.1


@given(SEEDS, st.integers(8, 40), st.integers(1, 3))
def test_local_bootstrap_equals_the_plain_one(seed, n_obs, reach):
    values = np.random.default_rng(seed).standard_normal((n_obs, 3))
    offsets = np.random.default_rng(seed).integers(0, 2 * reach + 1, n_obs // 2) - reach
    sample = LocalBootstrap(values, reach).sample(np.random.default_rng(seed))
    np.testing.assert_allclose(sample, plain.local_bootstrap(values, reach, offsets), atol=1e-5)


@pytest.mark.parametrize(
    ("shape", "n_shocks"), [((600, 20), None), ((600, 20), 0), ((600, 20), 1), ((300, 320), None)]
)
def test_samples_keep_autocovariances_and_cross_covariances(shape, n_shocks):
    rng = np.random.default_rng(0)
    values, _ = lagged_factor_panel(rng, *shape)
    bootstrap = GdfmBootstrap(values, n_shocks)
    samples = [bootstrap.sample(rng) for _ in range(30)]
    for lag in (0, 1):
        observed = covariances(values, lag)
        drawn = np.mean([covariances(sample, lag) for sample in samples], axis=0)
        assert np.linalg.norm(drawn - observed) < 0.15 * np.linalg.norm(observed)
        assert np.diag(drawn).mean() == pytest.approx(np.diag(observed).mean(), abs=0.15)
    assert abs(np.corrcoef(samples[0][:, 0], samples[1][:, 0])[0, 1]) < 0.3


def test_a_wide_panel_is_resampled_as_it_would_be_without_the_rotation():
    values, _ = lagged_factor_panel(np.random.default_rng(0), 30, 45)
    factors = dynamic_factors(values, 2, 2)
    rng = np.random.default_rng(1)
    shocks = np.take_along_axis(factors.shocks, rng.integers(0, 30, (30, 2)), axis=0)
    rest = LocalBootstrap(values - factors.common(factors.shocks), 1).sample(rng)
    sample = GdfmBootstrap(values, 2, 2).sample(np.random.default_rng(1))
    np.testing.assert_allclose(sample, factors.common(shocks) + rest, atol=1e-4)


@given(SEEDS, st.integers(2, 20), st.integers(0, 3), st.integers(0, 4))
def test_common_component_equals_the_plain_filter(seed, n_obs, n_shocks, n_lags):
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((n_shocks, n_obs)).T
    responses = rng.standard_normal((2 * n_lags + 1, n_shocks, 5))
    found = DynamicFactors(shocks, responses.reshape(-1, 5)).common(shocks)
    np.testing.assert_allclose(found, plain.common_component(shocks, responses), atol=1e-12)
