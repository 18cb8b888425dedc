import numpy as np
import pytest

import factorbreaks as fb
from experiments.bhs2020.processes import dgp1
from factorbreaks.methods.least_squares.dating import candidate_range
from tests.plain import least_squares as plain


def test_the_range_searched_is_the_one_that_section_5_2_prints():
    assert candidate_range(134, 0.2) == (26, 108)  # 2004:01 and 2010:11, counted from 2001:12


@pytest.mark.parametrize(
    ("rule", "count"), [("rhat", 4), ("rhat-1", 3), ("rhat/2", 2), ("auto", 2)]
)
def test_a_large_break_doubles_rhat_and_each_rule_follows(rule, count):
    x = dgp1(np.random.default_rng(1), 2, 150, 200, 1).values
    assert fb.least_squares(x, n_factors=rule, draws=0).settings["n_factors"] == count


def test_the_result_is_untested_with_nested_intervals_and_the_exact_profile():
    x = dgp1(np.random.default_rng(2), 2, 40, 80, 0.5).values
    result = fb.least_squares(x, n_factors=2, draws=199, standardize=False)
    ssr = plain.ssr_profile(x, (2, 2), 8, 72)
    np.testing.assert_allclose(result.profiles["statistic"], 1 - ssr / plain.ssr_of_regime(x, 2))
    assert result.breaks[["position", "tested"]].to_numpy().tolist() == [[8 + ssr.argmin(), False]]
    assert result.intervals["confidence"].tolist() == [0.9, 0.95, 0.99]
    assert result.intervals["lower"].is_monotonic_decreasing
    assert result.intervals["upper"].is_monotonic_increasing


def test_the_profile_of_a_long_thin_panel_is_exact_too():
    x = dgp1(np.random.default_rng(3), 2, 6, 2000, 0.5).values
    result = fb.least_squares(x, n_factors=2, draws=0, standardize=False)
    ssr = plain.ssr_profile(x, (2, 2), 200, 1800)
    np.testing.assert_allclose(result.profiles["statistic"], 1 - ssr / plain.ssr_of_regime(x, 2))
    assert result.breaks["position"].tolist() == [200 + ssr.argmin()]


def test_more_factors_than_a_regime_can_bear_are_refused():
    with pytest.raises(fb.InputError, match="at most 3"):
        fb.least_squares(np.random.default_rng(0).standard_normal((40, 9)), n_factors=4)


@pytest.mark.parametrize("seed", range(8))
def test_a_regimes_mean_is_not_counted_as_a_factor_when_loadings_change_and_grow(seed):
    rng = np.random.default_rng(seed)
    factor, (before, after) = rng.standard_normal((160, 1)), rng.choice([-1, 1], (2, 1, 40))
    x = np.vstack([2 * factor[:64] @ before, 12 * factor[64:] @ after])
    result = fb.least_squares(x + rng.standard_normal(x.shape), draws=0)
    assert result.settings["n_factors"] == 1
    assert result.regimes["n_factors"].tolist() == [1, 1]
    assert abs(result.breaks["position"].iloc[0] - 64) <= 1


def test_the_intervals_cover_the_true_date_about_as_often_as_they_claim():
    rows = []
    for seed in range(80):
        x = dgp1(np.random.default_rng([5, seed]), 1, 30, 80, 0.25).values
        result = fb.least_squares(x, n_factors=1, draws=39, seed=seed, threads=1)
        lower, upper = result.intervals[["lower", "upper"]].iloc[0]
        rows.append([lower <= 40 <= upper, result.breaks["position"][0] == 40, upper - lower])
    covered, exact, width = np.mean(rows, axis=0)
    # At 90%, three standard errors are 0.1. Neither the date alone nor an interval over half of
    # the 64 dates searched would pass.
    assert covered >= 0.8 and exact < 0.6 and width < 32
