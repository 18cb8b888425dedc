import numpy as np
import pandas as pd
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

import factorbreaks as fb
from factorbreaks.factors.pca import principal_components
from factorbreaks.panel import filling


def factor_model(seed, n_obs=200, n_series=30, rho=0.0):
    rng = np.random.default_rng(seed)
    errors = lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=(n_obs, n_series)), axis=0)
    return rng.normal(size=(n_obs, 2)) @ rng.normal(size=(2, n_series)), errors


def late(values, n_rows, n_series):
    gapped = values.copy()
    gapped[:n_rows, :n_series] = np.nan
    return gapped


def mccracken_ng(values, most=8):
    """Their EM, which standardizes and chooses the number of factors, by IC₂, in each iteration."""
    (n_obs, n_series), gaps = values.shape, np.isnan(values)
    filled, before = np.where(gaps, np.nanmean(values, axis=0), values), 0
    penalty = (n_obs + n_series) / values.size * np.log(min(values.shape))
    for _ in range(100):
        mean, deviation = filled.mean(axis=0), filled.std(axis=0, ddof=1)
        left, roots, right = np.linalg.svd((filled - mean) / deviation, full_matrices=False)
        loss = [np.log(np.sum(roots[k:] ** 2)) + k * penalty for k in range(most + 1)]
        k = np.argmin(loss)
        common = left[:, :k] * roots[:k] @ right[:k]
        if np.sum((common - before) ** 2) < 1e-6 * np.sum(before**2):
            break
        filled, before = np.where(gaps, mean + deviation * common, values), common
    return filled


@pytest.mark.parametrize("seed", range(3))
def test_em_is_close_to_mccracken_and_ngs_on_scattered_gaps(seed):
    values = np.add(*factor_model(seed))
    gaps = np.random.default_rng(seed).random(values.shape) < 0.05
    gapped = np.where(gaps, np.nan, values)
    difference = (fb.read_panel(gapped, missing="em").values - mccracken_ng(gapped)) / values.std(0)
    assert np.sqrt(np.mean(difference[gaps] ** 2)) < 0.03


def test_late_starters_pass_for_a_break_under_em_alone():
    found = {"em": 0, "em-noise": 0}
    for seed in range(6):
        gapped = late(np.add(*factor_model(seed)), 70, 10)
        for way in found:
            breaks = fb.detect(fb.read_panel(gapped, missing=way), "wbs-cov").breaks
            found[way] += not breaks.empty
    assert found["em"] >= 5 and found["em-noise"] <= 1


def test_em_warns_of_long_gaps_alone_and_names_the_cure():
    values = np.add(*factor_model(0))
    short, long = (fb.read_panel(late(values, rows, 2), missing="em") for rows in (2, 50))
    assert [notice.code for notice in short.warnings] == ["filled"]
    doubt = long.warnings[1]
    assert (doubt.code, doubt.doubt) == ("smooth-filling", True)
    assert "(1 to 50)" in doubt and "--missing em-noise" in doubt


def test_noise_has_the_errors_variance_persistence_and_correlation():
    common, errors = factor_model(0, 1500, 100, rho=0.6)
    errors[:, 0] = 0.6 * errors[:, 0] + 0.8 * errors[:, 39]  # with a complete series
    errors[:, 1] = 0.6 * errors[:, 1] + 0.8 * errors[:, 2]  # with another late one
    panel = fb.read_panel(late(common + errors, 600, 12), missing="em-noise")
    residuals = panel.values - principal_components(panel.values, 2).common()

    def moments(part):
        lagged = np.mean(part[1:, :12] * part[:-1, :12])
        return [part[:, :12].var(), lagged, *np.corrcoef(part.T)[[0, 1], [39, 2]]]

    assert moments(residuals[:600]) == pytest.approx(moments(residuals[600:]), abs=0.06)


def test_a_real_outlier_is_not_copied_into_a_gap():
    common, errors = factor_model(0)
    errors[150, 0] = 60
    panel = fb.read_panel(late(common + errors, 100, 1), missing="em-noise")
    assert np.abs(panel.values - common)[:100, 0].max() < 25


def test_noisy_filling_depends_on_neither_the_units_nor_the_order_of_the_series():
    rng = np.random.default_rng(0)
    values = late(np.add(*factor_model(0)), 60, 8)
    values[rng.random(values.shape) < 0.02] = np.nan
    frame = pd.DataFrame(values).add_prefix("s")
    filled = fb.read_panel(frame, missing="em-noise").to_frame()
    np.testing.assert_array_equal(filled, fb.read_panel(frame, missing="em-noise").values)
    units = np.logspace(-6, 6, 30) * rng.choice([-1, 1], 30)
    other = fb.read_panel((frame * units).iloc[:, ::-1], missing="em-noise").to_frame()
    np.testing.assert_allclose(other[filled.columns] / units, filled, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_path_through_a_gap_is_the_least_squares_one(seed):
    rng = np.random.default_rng(seed)
    seen = rng.random(60) < 0.7
    residual = np.where(seen, lfilter([1], [1, -0.7], rng.normal(size=60)), 0.0)
    products = [np.sum(residual[lag:] * residual[: 60 - lag]) for lag in range(3)]
    first, second = solve_toeplitz(products[:2], products[1:])
    filter_ = np.eye(160) - first * np.eye(160, k=-1) - second * np.eye(160, k=-2)
    path, known = np.pad(residual, (100, 0)), np.pad(seen, (100, 0))
    shocks = filling._borrowed((filter_ @ path)[known], 160)
    path[~known] = np.linalg.lstsq(filter_[:, ~known], shocks - filter_ @ path)[0]
    np.testing.assert_allclose(filling._continued(residual, seen, 2), path[100:], atol=1e-10)
