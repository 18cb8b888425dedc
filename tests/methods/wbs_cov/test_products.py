import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factorbreaks.methods.wbs_cov.product_kernels import median
from factorbreaks.methods.wbs_cov.products import products_of
from factorbreaks.methods.wbs_cov.wild import draw_intervals
from tests.plain import wbs_cov as plain

seeds = st.integers(0, 2**32 - 1)


@settings(max_examples=300)
@given(
    st.lists(st.floats(-1e100, 1e100) | st.integers(-2, 2).map(float), min_size=1, max_size=60),
    st.floats(-1e6, 1e6),
    st.floats(1e-12, 1e12),
)
def test_median_is_exact_with_ties_and_any_guess(values, guess, spread):
    assert median(np.array(values), guess, spread) == np.median(values)


@given(seeds, st.integers(1, 6), st.booleans(), st.sampled_from([1.0, 2.0, np.inf]))
def test_norms_equal_the_formula(seed, n_series, scaled, power):
    rng = np.random.default_rng(seed)
    x = rng.standard_t(3, (70, n_series))
    intervals = draw_intervals(70, 3, 40, rng)
    fast = products_of(x, scaled=scaled, power=power).norms(intervals, 3)
    for (start, end), norms in zip(intervals, fast, strict=True):
        expected = plain.norms(plain.vech(x[start:end]), 3, scaled, power)
        np.testing.assert_allclose(norms, expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("power", [1.0, 2.0, np.inf])
def test_blocks_of_pairs_add_up_alike_on_any_threads(power):
    x = np.random.default_rng(0).standard_normal((40, 70))
    intervals = np.array([[0, 40], [5, 31]])
    one, three = (
        list(products_of(x, scaled=True, power=power, threads=threads).norms(intervals, 2))
        for threads in (1, 3)
    )
    np.testing.assert_array_equal(np.concatenate(one), np.concatenate(three))
    np.testing.assert_allclose(one[1], plain.norms(plain.vech(x[5:31]), 2, True, power))


@given(seeds, st.integers(0, 5), st.sampled_from([(), (20,), (12, 33)]))
def test_peaks_equal_the_formula(seed, margin, breaks):
    x = np.random.default_rng(seed).standard_normal((60, 4))
    z = plain.demeaned(plain.vech(x[4:55]), [position - 4 for position in breaks])
    expected = np.abs(plain.scaled_cusum(z))[margin : len(z) - margin].max(axis=0)
    np.testing.assert_allclose(products_of(x).peaks([4, *breaks, 55], margin), expected)


@pytest.mark.parametrize("pairs", [True, False])
def test_cusums_at_one_split_equal_the_formula(pairs):
    x = np.random.default_rng(1).standard_normal((50, 4))
    z = plain.vech(x) if pairs else x**2
    np.testing.assert_allclose(
        products_of(x, pairs=pairs).cusums(5, 20, 45), plain.cusum(z[5:45])[14]
    )


def test_a_vanishing_median_deviation_leaves_finite_statistics():
    x = np.random.default_rng(2).standard_normal((100, 2))
    x[:70] = 0.0
    products = products_of(x, scaled=True)
    mostly_zero, all_zero = products.norms(np.array([[0, 100], [0, 60]]), 5)
    assert np.isfinite(mostly_zero).all() and mostly_zero.max() > 0
    assert not all_zero.any()
    assert not products.peaks([0, 60]).any()


def test_norms_equal_those_of_the_authors_package(shared):
    x = pd.read_csv(shared / "peers/small.csv").to_numpy()
    expected = json.loads((shared / "peers/values.json").read_text())["cov_cusum_l2"]
    (norms,) = products_of(x).norms(np.array([[0, 40]]), 1)
    np.testing.assert_allclose(norms, expected[1:], rtol=1e-11)
