import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from factorbreaks.methods.double_cusum.statistic import cusum, double_cusum
from factorbreaks.search import haar
from tests.plain import double_cusum as plain

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(2, 30), st.integers(1, 12), st.sampled_from([0, 0.3, 0.5, 1, "combined"]))
def test_double_cusum_equals_the_formula(seed, n_obs, n_series, phi):
    values = np.random.default_rng(seed).normal(size=(n_obs, n_series))
    expected = plain.double_cusum_array(values, phi)
    found = double_cusum(values, phi)
    assert_allclose(cusum(values), plain.cusum(values), atol=1e-12)
    assert_allclose(found.statistic, expected.max(axis=1), atol=1e-12)
    assert list(found.size) == list(expected.argmax(axis=1) + 1)


@given(seeds, st.integers(1, 3), st.integers(2, 6), st.booleans())
def test_wavelet_panel_equals_the_formula(seed, n_scales, n_series, pairs):
    values = np.random.default_rng(seed).normal(size=(25, n_series))
    expected = plain.wavelet_panel(values, n_scales, pairs)
    assert_allclose(haar.wavelet_panel(values, n_scales, pairs), expected, atol=1e-12)


def test_identical_series_give_a_pair_of_zeros():
    values = np.tile(np.random.default_rng(0).normal(size=(20, 1)), 2)
    assert not haar.wavelet_panel(values, 1, pairs=True)[:, 2].any()


@pytest.fixture
def peer(shared):
    values = pd.read_csv(shared / "peers/small.csv").to_numpy()
    return values, json.loads((shared / "peers/values.json").read_text())


@pytest.mark.parametrize(
    ("key", "phi"), [("dc_0", 0), ("dc_half", 0.5), ("dc_combined", "combined")]
)
def test_double_cusum_equals_hdbinseg(peer, key, phi):
    values, expected = peer
    assert_allclose(double_cusum(values, phi).statistic, expected[key], atol=1e-10)


def test_transforms_equal_factorcpt(peer):
    values, expected = peer
    finest = haar.haar_coefficients(values, 1)
    g = haar.g_transform(finest)
    # factorcpt takes the signs from the coefficients, the paper from the series.
    h = haar.h_transform(finest, -np.sign(finest.T @ finest))
    found = {
        "haar_scale1": finest,
        "haar_scale2": haar.haar_coefficients(values, 2),
        "g_scale1": g,
        "dc_half_of_g_scale1": double_cusum(g).statistic,
        "dc_half_of_g_and_h_scale1": double_cusum(np.hstack([g, h])).statistic,
    }
    for key, value in found.items():
        assert_allclose(value, expected[key], atol=1e-10, err_msg=key)
