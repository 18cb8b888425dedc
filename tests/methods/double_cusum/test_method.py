import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from factorbreaks import InputError, Result, double_cusum
from factorbreaks.methods.double_cusum.search import (
    Segmenter,
    best_split,
    halfway_window,
    largest_statistic,
    neighbour_window,
)
from factorbreaks.methods.double_cusum.statistic import double_cusum_weights
from tests.plain import gdfm_bootstrap as plain
from tests.plain.double_cusum import double_cusum_array

PHIS = st.sampled_from([0.0, 0.3, 0.5, 1.0, "combined"])


def noise(n_obs=150, n_series=20, seed=0):
    return np.random.default_rng(seed).standard_normal((n_obs, n_series))


def shifted():
    values = noise()
    values[50:, :4] += 4
    values[110:, 10:16] -= 4
    return values


def positions(result):
    return result.breaks["position"].tolist()


@given(st.integers(0, 2**32), st.integers(2, 50), st.integers(1, 70), st.integers(1, 8), PHIS)
def test_both_fast_statistics_equal_the_plain_one(seed, n_obs, n_series, min_spacing, phi):
    rng = np.random.default_rng(seed)
    values = rng.standard_t(3, (n_obs, n_series)) + rng.uniform(0, 2) * rng.normal(size=(n_obs, 1))
    first = min(min_spacing, n_obs // 2)
    array = double_cusum_array(values, phi)[first - 1 : n_obs - first]
    row, column = np.unravel_index(array.argmax(), array.shape)
    weights = double_cusum_weights(n_series, phi)
    position, statistic, series = best_split(values, weights, min_spacing)
    assert (position, len(series)) == (first + row, column + 1)
    assert statistic == pytest.approx(array.max(), rel=1e-10)
    screened = largest_statistic(values.astype(np.float32), weights, min_spacing)
    assert screened == pytest.approx(array.max(), rel=1e-4)


@given(st.integers(0, 2**32), st.sampled_from([1, 15, 16, 17, 250]), st.floats(0, 1), PHIS)
def test_the_screen_keeps_the_maximum_among_ties_and_zeros(seed, n_series, density, phi):
    rng = np.random.default_rng(seed)
    values = (rng.random((60, n_series)) < density).astype(np.float32)
    weights = double_cusum_weights(n_series, phi)
    expected = double_cusum_array(values[5:50].astype(float), phi).max()
    assert largest_statistic(values[5:50], weights, 1) == pytest.approx(expected, 1e-4, 1e-5)


@pytest.mark.parametrize(("phi", "key"), [(0, "0"), (0.5, "half"), ("combined", "combined")])
def test_statistics_equal_hdbinsegs(shared, phi, key):
    values = pd.read_csv(shared / "peers/small.csv").to_numpy()
    theirs = json.loads((shared / "peers/values.json").read_text())[f"dc_{key}"]
    position, statistic, _ = best_split(values, double_cusum_weights(6, phi), 1)
    assert (position, statistic) == (np.argmax(theirs) + 1, pytest.approx(max(theirs), rel=1e-10))


def test_finds_the_breaks_that_hdbinseg_finds(shared):
    assert positions(double_cusum(pd.read_csv(shared / "peers/timing_mean.csv"))) == [75, 150, 200]


def test_the_papers_profile_is_the_plain_statistic_of_the_plainly_scaled_panel():
    values = shifted()
    variances = [plain.flat_top_variance(plain.tree_residuals(x, 2)) for x in values.T]
    expected = double_cusum_array(values / np.sqrt(variances), "combined").max(axis=1)
    profile = double_cusum(values, bootstrap="paper", min_spacing=6, draws=19).profiles
    assert profile["position"].tolist() == list(range(6, 145))
    np.testing.assert_allclose(profile["statistic"], expected[5:144], rtol=1e-9)


@pytest.mark.parametrize("options", [{}, {"phi": 0.5}, {"post_process": "paper"}])
def test_dates_the_breaks_and_names_the_series(options):
    dates = pd.period_range("2000-01", periods=150, freq="M")
    frame = pd.DataFrame(shifted(), dates, [f"s{j}" for j in range(20)])
    result = double_cusum(frame, **options)
    assert result.breaks["label"].tolist() == ["2004-02", "2009-02"]
    assert set(result.breaks["component"]) == {"mean"}
    second = result.breaks.set_index("order").loc[2]
    truth = range(4) if second["position"] == 50 else range(10, 16)
    assert set(second["series"]) == {f"s{j}" for j in truth}
    assert second["n_shifted"] == len(truth)
    assert Result.from_json(result.to_json()).breaks.equals(result.breaks)


def test_three_shifts_in_the_same_series_do_not_hide_each_other():
    values = noise(200)
    values[50:100, :5] += 5
    values[150:, :5] += 5
    assert positions(double_cusum(values)) == [50, 100, 150]


@pytest.mark.parametrize("shape", [(150, 20), (40, 60)])
def test_units_order_and_threads_do_not_matter(shape):
    values = noise(*shape)
    values[20:, :5] += 4
    order = np.random.default_rng(1).permutation(shape[1])
    expected = double_cusum(values, threads=1).steps
    assert expected["position"][0] == 20
    for changed in (values * 1e-6, values * 1e6 + 1e9, values[:, order]):
        pd.testing.assert_frame_equal(double_cusum(changed, threads=2).steps, expected, rtol=1e-3)


@pytest.mark.parametrize("rho", [0.0, 0.7])
def test_false_alarms_are_rare_with_heavy_tailed_and_persistent_factors(rho):
    rng = np.random.default_rng(0)
    alarms = 0
    for seed in range(60):
        factors = lfilter([1 - rho], [1, -rho], rng.standard_t(4, (200, 2)), axis=0)
        values = factors @ rng.normal(size=(2, 15)) + rng.normal(size=(200, 15))
        alarms += bool(positions(double_cusum(values, draws=19, seed=seed, threads=1)))
    assert alarms <= 8


def test_warns_when_a_break_may_be_a_slow_swing():
    values = lfilter([1], [1, -0.93], noise(300, 1), axis=0) + noise(300, 10, seed=1)
    values[150:] += 40
    assert any("persistent" in warning for warning in double_cusum(values).warnings)
    assert not any("persistent" in warning for warning in double_cusum(shifted()).warnings)


def test_a_change_in_correlation_alone_needs_pairs_and_names_them():
    values = noise(400, 5)
    values[200:, 1] = 0.99 * values[200:, 0] + np.sqrt(1 - 0.99**2) * values[200:, 1]
    frame = pd.DataFrame(values, columns=list("abcde"))
    result = double_cusum(frame, change="covariance")
    assert positions(result) == [pytest.approx(201, abs=3)]
    assert result.breaks["series"][0] == ("a & b",)
    assert result.steps[["start", "end"]].iloc[0].tolist() == [0, 400]
    assert positions(double_cusum(frame, change="covariance", pairs=False)) == []
    assert positions(double_cusum(frame)) == []


def test_pairs_are_left_out_of_a_large_panel_with_a_warning():
    result = double_cusum(noise(60, 220), change="covariance", draws=19)
    assert result.settings["pairs"] is False
    assert any("pairs=True" in warning for warning in result.warnings)


class FixedThreshold:
    def threshold(self, length, level):
        return 5.0

    def p_value(self, length, observed):
        return np.nan

    def is_marginal(self, length, observed, level):
        return False


@pytest.mark.parametrize(
    ("window", "rows"), [(halfway_window, (20, 60)), (neighbour_window, (0, 100))]
)
def test_post_processing_keeps_one_of_two_estimates_and_drops_a_false_one(window, rows):
    values = 0.1 * noise(100, 3)
    values[40:] += 2
    search = Segmenter(values, double_cusum_weights(3), FixedThreshold(), 0.05, 2)
    checks = search.post_process([40, 43, 80], window)
    assert [at for at, check in checks.items() if check.split.significant] == [40]
    assert checks[40][:2] == rows


@pytest.mark.parametrize("bootstrap", ["studentized", "paper"])
@pytest.mark.parametrize("change", ["mean", "covariance"])
def test_degenerate_panels_give_finite_tests(bootstrap, change):
    zeros, step = noise(), np.repeat([[0.0], [1.0]], 30, axis=0)
    zeros[40:110] = 0
    trend = np.column_stack([np.arange(60.0), noise(60, 1), -noise(60, 1)])
    for values in (zeros, step, trend, noise(23, 1), noise(23, 2), noise(23, 5)):
        steps = double_cusum(values, change=change, bootstrap=bootstrap, draws=19).steps
        assert np.isfinite(steps[["statistic", "threshold", "p_value"]]).all(axis=None)


@pytest.mark.parametrize(
    ("shape", "options", "words"),
    [
        ((5, 10), {}, "at least 20 observations"),
        ((21, 3), {"change": "covariance"}, "at least 23 observations"),
        ((50, 3), {"min_spacing": 26}, "at most 25"),
        ((50, 3), {"phi": 1.5}, "from 0 to 1"),
        ((50, 3), {"phi": "both"}, "combined"),
        ((50, 3), {"draws": 50, "level": 0.01}, "at least 99 draws"),
        ((50, 3), {"pairs": True}, "change='covariance'"),
        ((50, 3), {"change": "variance"}, "'covariance'"),
        ((50, 3), {"post_process": False}, "'off'"),
        ((50, 3), {"bootstrap": "block"}, "'studentized'"),
        ((300, 800), {"change": "covariance", "pairs": True}, "pairs=False"),
    ],
)
def test_bad_input_names_the_cure(shape, options, words):
    with pytest.raises(InputError, match=words):
        double_cusum(noise(*shape), **options)
