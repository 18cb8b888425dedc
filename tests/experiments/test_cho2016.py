import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.cho2016 import (
    comparators,
    designs,
    estimators,
    figures,
    processes,
    readings,
    summaries,
)
from factorbreaks.montecarlo import Sample, run_study
from tests.plain import gdfm_bootstrap as plain
from tests.plain.double_cusum import cusum, double_cusum_array


def shifted(seed=0):
    values = np.random.default_rng(seed).standard_normal((60, 8))
    values[25:, :2] += 3
    return values


@pytest.mark.parametrize(("noise", "rho"), [("N1", 0.2), ("N2", 0.9)])
def test_noise_follows_the_printed_recursion(noise, rho):
    n, T, rng = 4, 12, np.random.default_rng(0)
    length = processes.BURN_IN + T
    weight, deviation = (rho, 0.1 / rho) if noise == "N1" else (0.2, 0.5 * np.sqrt(1 - rho**2))
    v = deviation * rng.standard_normal((length, n + 99))
    factor = rho * 0.1 * rng.standard_normal(length) * (noise == "N2")
    u, errors = np.zeros((length + 2, n)), np.zeros((length + 2, n))
    for t in range(length):
        u[t] = [sum(weight / (i + 1) * v[t, 99 + j - i] for i in range(100)) for j in range(n)]
        errors[t] = factor[t] + 0.2 * errors[t - 1] - 0.3 * errors[t - 2] + u[t] + 0.2 * u[t - 1]
    ours = processes.draw_noise(np.random.default_rng(0), noise, rho, n, T)
    np.testing.assert_allclose(ours, errors[processes.BURN_IN : length], atol=1e-12)


def test_rho_cancels_from_n1():
    low, high = (processes.draw_noise(np.random.default_rng(0), "N1", r, 9, 20) for r in (0.2, 0.5))
    np.testing.assert_allclose(low, high, atol=1e-14)


def test_three_breaks_have_the_papers_dates_counts_and_sizes():
    sample = processes.three_breaks(np.random.default_rng(0), "N1", 0.2, 250, 250)
    jumps = np.abs(np.diff(sample.values - sample.extras["errors"], axis=0)).round(12)
    assert (np.flatnonzero(jumps.any(axis=1)) + 1).tolist() == sample.breaks == [75, 150, 200]
    for at, count, delta in ((75, 187, 0.05), (150, 62, 0.087), (200, 25, 0.14)):
        sizes = jumps[at - 1][jumps[at - 1] > 0]
        assert len(sizes) == count
        assert np.abs(sizes / delta - 1).max() <= 0.25


def test_enikeeva_harchaoui_equals_the_printed_formulas():
    values, (T, n) = shifted(), (60, 8)
    squares = -np.sort(-(cusum(values)[5:54] ** 2), axis=1)
    linear = (squares - 1).sum(axis=1).max() / (stats.chi2.ppf(0.975, n) * np.sqrt(2 * n))
    scans = []
    for m in range(1, n + 1):
        threshold = 2 / np.sqrt(2 * m) * (m * np.log(n * np.e / m) + np.log(n * T / 0.05))
        scans.append((squares[:, :m] - 1).sum(axis=1).max() / (threshold * np.sqrt(2 * m)))
    assert comparators.enikeeva_harchaoui(values, 6, 0.05) == pytest.approx(max(linear, *scans))


def test_jirak_equals_equation_2_and_rejects_a_clear_break():
    values, b = shifted(), np.arange(6, 55)
    expected = []
    for series in values.T:
        bridge = np.sqrt(b * (60 - b) / 60) * np.abs(cusum(series)[5:54])
        sides = np.split(series, [b[bridge.argmax()]])
        variance = max(plain.flat_top_variance(side - side.mean()) for side in sides)
        expected.append(bridge.max() / np.sqrt(variance))
    jirak = comparators.Jirak(values, 6)
    np.testing.assert_allclose(jirak.by_series, expected)
    assert jirak.position == 25
    threshold = jirak.threshold(np.random.default_rng(0), 100, 0.05)
    assert np.flatnonzero(jirak.by_series > threshold).tolist() == [0, 1]


def test_sbs_sums_only_the_cusums_above_its_threshold():
    values = shifted()
    values[45:, 5] -= 5
    assert comparators.sparsified_segmentation(values, 4.5, 6) == [25, 45]
    assert comparators.sparsified_segmentation(values, 50.0, 6) == []
    assert comparators.sparsified_split(values, 0, 45, 4.5, 6).series.tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(5))
def test_sustained_sbs_needs_a_positive_sum_on_both_sides_of_its_date(seed):
    values = np.random.default_rng(seed).standard_normal((60, 8))
    values[30:, 0] += 0.8
    moduli = np.abs(cusum(values))
    for threshold in (1.5, 2.0, 2.5, 3.0, 3.5):
        sums = {b: moduli[b - 1] @ (moduli[b - 1] > threshold) for b in range(6, 55)}
        kept = {b: sums[b] for b in sums if all(sums.get(t) for t in range(b - 4, b + 6))}
        split = readings.sustained_split(values, 0, 60, threshold, 6)
        assert split.largest == pytest.approx(max(kept.values(), default=0))
        assert split.significant == bool(kept)
        assert not kept or split.position == max(kept, key=kept.get)


def test_sustained_sbs_ignores_a_spike_that_plain_sbs_takes_for_a_break():
    values = np.zeros((60, 3))
    values[29:31, 0] = 20, -20
    assert 30 in comparators.sparsified_segmentation(values, 4.0, 6)
    assert comparators.sparsified_segmentation(values, 4.0, 6, readings.sustained_split) == []


@pytest.mark.parametrize(("n_obs", "width"), [(100, 11), (250, 14)])
def test_the_wide_window_has_the_weights_of_fnets(n_obs, width, monkeypatch):
    """Bartlett's weights on `n_lags` lags are 1 − |k|/(n_lags + 1)."""
    monkeypatch.setattr(readings, "GdfmBootstrap", lambda residuals, n_lags: n_lags + 1)
    assert readings.wide_window_bootstrap(np.eye(n_obs, 3)) == width


def test_figure_1_draws_the_plain_statistic():
    values = shifted()
    expected = double_cusum_array(values, "combined")
    np.testing.assert_allclose(figures._by_date_and_size(values), expected)


def test_series_are_named_at_the_critical_values_that_the_tables_use():
    cell = {"noise": "N2", "rho": 0.5, "n": 20, "T": 40}
    null = run_study(designs.NULL, cells=[cell], replications=10).groupby("method")["statistic"]
    expected = [estimators.critical_value(null.get_group(name)) for name in ("jirak", "sbs")]
    assert estimators._series_thresholds(tuple(cell.items()), 10) == pytest.approx(expected)


def test_power_metrics_score_zero_without_a_rejection():
    cell = {"noise": "N1", "rho": 0.2, "n": 10, "T": 100, "method": "dc_0"}
    null = pd.DataFrame({**cell, "statistic": np.linspace(0, 10, 101)})
    runs = pd.DataFrame(
        {
            **cell,
            **{"delta": 0.1, "m": "0.4n", "eta": "0.5T", "n_shifted": 4, "n_correct": 3},
            "statistic": [9.4, 9.6, 20, 20],
            "position": [50, 54, 55, 50],
            "n_named": [3, 3, 5, 7],
            "true_breaks": [[50]] * 4,
        }
    )
    estimates = summaries.powers(runs, null).set_index("metric")["estimate"].map(float)
    assert estimates.to_dict() == pytest.approx(
        {
            "size_corrected_power": 0.75,
            "accuracy_pct": 50,
            "rand_index": (0.9 + 0.7 + 0.5) / 4,
            "misses_index": 3 * 0.8 / 4,
        }
    )


def test_the_rescaled_bootstrap_of_jirak_does_not_depend_on_the_long_run_variances():
    jirak = comparators.Jirak(shifted(), 6)

    def thresholds():
        return [jirak.threshold(np.random.default_rng(1), 50, 0.05, own) for own in (False, True)]

    before = thresholds()
    jirak._deviations = 2 * jirak._deviations
    assert thresholds() == pytest.approx([before[0] / 2, before[1]])


def test_the_higher_floor_raises_only_the_variances_below_that_of_the_residuals():
    values = shifted()
    residuals = [plain.tree_residuals(series, 1) for series in values.T]
    written = np.array([plain.flat_top_variance(each) for each in residuals])
    floors = np.square(residuals).mean(axis=1)
    assert 0 < (written < floors).sum() < len(floors)
    scaled = values / np.sqrt(np.maximum(written, floors))
    outcomes = estimators.higher_floor_statistics(Sample(values), np.random.default_rng(0))
    expected = [double_cusum_array(scaled, phi)[5:54].max() for phi in (0.0, 0.5, "combined")]
    assert [outcome["statistic"] for outcome in outcomes] == pytest.approx(expected)
