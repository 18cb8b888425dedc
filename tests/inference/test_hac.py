import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.sandwich_covariance import S_hac_simple

from factorbreaks.inference.hac import KERNELS, long_run_covariance
from tests.plain import factor_moments as plain


@given(st.integers(0, 10**6), st.integers(2, 40), st.floats(0.5, 50), st.sampled_from(KERNELS))
def test_equals_the_sum_over_lags(seed, n_obs, bandwidth, kernel):
    scores = np.random.default_rng(seed).standard_normal((n_obs, 3))
    expected = plain.hac(scores, bandwidth, kernel)
    assert long_run_covariance(scores, bandwidth, kernel) == pytest.approx(expected, abs=1e-10)


def test_bartlett_equals_statsmodels():
    scores = np.random.default_rng(0).standard_normal((80, 4))
    assert long_run_covariance(scores, 6) == pytest.approx(S_hac_simple(scores, nlags=5) / 80)
