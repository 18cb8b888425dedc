from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from factorbreaks.methods.double_cusum.statistic import cusum, double_cusum
from factorbreaks.methods.wavelet_dcbs.scan import WaveletScan
from factorbreaks.search.haar import wavelet_panel
from tests.plain import double_cusum as plain

seeds = st.integers(0, 10**6)


def panel(seed, n_obs, n_series):
    """Heavy tails, and a change of scale in a random share of the series."""
    rng = np.random.default_rng(seed)
    values = rng.standard_t(3, size=(n_obs, n_series))
    values[n_obs // 2 :, : rng.integers(n_series + 1)] *= rng.uniform(1, 10)
    return values.astype(np.float32)


@given(seeds, st.integers(2, 14), st.integers(1, 3), st.booleans(), st.integers(1, 5))
def test_maxima_equal_the_formulas(seed, n_series, n_scales, pairs, trim):
    values, lag = panel(seed, 90, n_series), 2**n_scales - 1
    stored = plain.wavelet_panel(values.astype(float), n_scales, pairs)
    segments = [(0, 90), (0, 40), (31, 77)]
    scan = WaveletScan.of_series(values, tuple(range(1, n_scales + 1)), pairs)
    for (start, end), maxima, positions in zip(segments, *scan.maxima(segments, trim), strict=True):
        start = max(start, lag)
        rows = stored[start - lag : end - lag]
        moduli = np.abs(plain.cusum(rows))
        curves = [plain.double_cusum_array(rows).max(1), moduli.max(1), moduli.mean(1)]
        curves = np.array(curves)[:, trim : len(rows) - trim]
        assert_allclose(maxima, curves.max(axis=1), rtol=2e-5)
        assert list(positions) == list(start + trim + 1 + curves.argmax(axis=1))


@pytest.mark.parametrize(("n_obs", "n_series", "pairs"), [(60, 150, True), (5000, 30, False)])
def test_profile_of_a_large_panel_equals_the_sorted_one(n_obs, n_series, pairs):
    values = panel(1, n_obs, n_series)
    positions, profile = WaveletScan.of_series(values, (1, 2), pairs).profile(4)
    expected = double_cusum(wavelet_panel(values.astype(float), 2, pairs)).statistic
    # Running sums in single precision err in proportion to the largest of them.
    assert_allclose(profile, expected[positions - 4], atol=5e-4 * expected.max())
    assert profile.max() == pytest.approx(expected.max(), rel=1e-5)


@given(seeds, st.floats(0.8, 1.2))
def test_a_floor_changes_nothing_above_it(seed, share):
    scan = WaveletScan.of_series(panel(seed, 80, 12), (1, 2), pairs=True)
    exact = scan.maxima([(0, 80)], 3)[0][0, 0]
    floored = scan.maxima([(0, 80)], 3, np.array([share * exact]))[0][0, 0]
    assert floored == pytest.approx(max(exact, share * exact), rel=1e-6)


@pytest.mark.parametrize("share", [0.5, 0.99, 1.01, 4])
@given(seeds, st.integers(2, 12))
def test_the_double_cusum_alone_equals_the_formula_even_at_a_sudden_peak(share, seed, n_series):
    """The rows before the peak are far below the floor, so the sweep meets it with squares only."""
    values = np.random.default_rng(seed).normal(size=(150, n_series)).astype(np.float32)
    values[146:] *= 30
    curve = plain.double_cusum_array(plain.wavelet_panel(values.astype(float), 1, True)).max(1)
    floor = share * curve[4:-3].max()
    scan = WaveletScan.of_series(values, (1,), pairs=True)
    maxima, positions = scan.maxima([(0, 150)], 4, np.array([floor]), rivals=False)
    assert maxima[0].tolist() == pytest.approx([max(floor, curve[4:-3].max()), 0, 0], rel=2e-5)
    assert share > 1 or positions[0, 0] == 6 + curve[4:-3].argmax()


@given(seeds, st.lists(st.integers(1, 20), min_size=1, max_size=3))
def test_filtering_the_factors_equals_filtering_the_series(seed, counts):
    factors, loadings = panel(seed, 70, 20), panel(seed + 1, 20, 40)
    scans = WaveletScan.of_factors(factors, loadings, counts, (1, 2))
    for k, scan in zip(counts, scans, strict=True):
        positions, profile = scan.profile(2)
        stored = plain.wavelet_panel(factors[:, :k].astype(float) @ loadings[:k], 2, False)
        assert_allclose(profile, double_cusum(stored).statistic[positions - 4], rtol=1e-4)


@given(seeds, st.integers(3, 8))
def test_strongest_orders_the_columns_by_their_cusum(seed, n_series):
    values = panel(seed, 50, n_series)
    names = [(i, i) for i in range(n_series)] + list(combinations(range(n_series), 2))
    size = np.abs(cusum(wavelet_panel(values.astype(float), 2, True)[7:]))[14].reshape(2, -1).max(0)
    found = WaveletScan.of_series(values, (1, 2), True).strongest((10, 50), 25, 4)
    assert found == [names[i] for i in np.argsort(-size)[:4]]


def test_equal_and_constant_series_are_harmless():
    values = np.tile(panel(0, 40, 1), 6)
    values[:, 5] = 1
    positions, profile = WaveletScan.of_series(values, (1,), True).profile(2)
    expected = double_cusum(wavelet_panel(values.astype(float), 1, True)).statistic
    assert_allclose(profile, expected[positions - 2], rtol=1e-4)


@pytest.mark.parametrize("tails", [3, 30])
@pytest.mark.parametrize("share", [0.0, 0.97, 0.999])
def test_the_bounds_hide_no_maximum_where_all_splits_are_nearly_equal(tails, share):
    """Without a break, thousands of columns give a flat profile, which only tight bounds prune."""
    values = np.random.default_rng(tails).standard_t(tails, size=(300, 50)).astype(np.float32)
    stored = wavelet_panel(values.astype(float), 2, True)
    segments = [(0, 300), *((start, start + 140) for start in range(10, 161, 15))]
    curves = [double_cusum(stored[max(a - 3, 0) : b - 3]).statistic[5:-4] for a, b in segments]
    expected = np.array([curve.max() for curve in curves])
    scan = WaveletScan.of_series(values, (1, 2), pairs=True)
    maxima, positions = scan.maxima(segments, 5, share * expected)
    assert_allclose(maxima[:, 0], expected, rtol=2e-5)
    first = np.array([max(start, 3) + 6 for start, _ in segments])
    assert list(positions[:, 0]) == list(first + [curve.argmax() for curve in curves])


@given(seeds, st.lists(st.integers(0, 8), min_size=1, unique=True))
def test_leaving_segments_out_changes_no_bit_of_the_others(seed, only):
    """Which segments of a tree are still wanted depends on the timing of the threads."""
    scan = WaveletScan.of_series(panel(seed, 300, 6), (1, 2), pairs=True)
    segments = [(0, 300), *((start, start + 140) for start in range(10, 160, 20))]
    every, some = scan.maxima(segments, 5), scan.maxima(segments, 5, only=np.array(only))
    assert [part.tolist() for part in some] == [part[only].tolist() for part in every]
