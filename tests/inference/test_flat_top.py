from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from factorbreaks.inference.flat_top import flat_top_variance, tree_residuals
from tests.plain import gdfm_bootstrap as plain

SEEDS = st.integers(0, 2**32)


@given(SEEDS, st.integers(2, 60), st.sampled_from([1, 3, 43]), st.integers(0, 4), st.integers(1, 6))
def test_residuals_equal_the_plain_tree(seed, n_obs, n_series, depth, min_spacing):
    values = np.random.default_rng(seed).standard_normal((n_obs, n_series))
    before = values.copy()
    expected = np.column_stack([plain.tree_residuals(x, depth, min_spacing) for x in values.T])
    np.testing.assert_allclose(tree_residuals(values, depth, min_spacing), expected, atol=1e-12)
    np.testing.assert_array_equal(values, before)


@given(SEEDS, st.integers(2, 120), st.floats(-0.95, 1.0))
def test_variance_equals_equation_8(seed, n_obs, rho):
    noise = np.random.default_rng(seed).standard_normal((n_obs, 4))
    residuals = lfilter([1], [1, -rho], noise, axis=0)
    expected = [plain.flat_top_variance(x) for x in residuals.T]
    np.testing.assert_allclose(flat_top_variance(residuals), expected, rtol=1e-10)


@given(SEEDS, st.integers(2, 120), st.floats(-0.95, 1.0), st.integers(1, 12))
def test_variance_by_fourier_transform_equals_equation_8(seed, n_obs, rho, direct_lags):
    noise = np.random.default_rng(seed).standard_normal((n_obs, 4))
    residuals = lfilter([1], [1, -rho], noise, axis=0)
    expected = [plain.flat_top_variance(x) for x in residuals.T]
    with patch("factorbreaks.inference.flat_top._DIRECT_LAGS", direct_lags):
        np.testing.assert_allclose(flat_top_variance(residuals), expected, rtol=1e-10)


def test_recovers_the_long_run_variance_despite_a_shift():
    values = lfilter([1], [1, -0.5], np.random.default_rng(0).standard_normal((5000, 40)), axis=0)
    values[2000:] += 3
    assert flat_top_variance(tree_residuals(values, 1)).mean() == pytest.approx(4, rel=0.08)


def test_floor_binds_for_overdifferenced_noise_and_zeros_stay_zero():
    residuals = np.diff(np.random.default_rng(0).standard_normal((500, 2)), axis=0) * [1, 0]
    variance = (residuals**2).mean(axis=0)
    np.testing.assert_allclose(flat_top_variance(residuals), variance / 2)
    np.testing.assert_allclose(flat_top_variance(residuals, floor=1.0), variance)
