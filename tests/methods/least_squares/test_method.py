import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import factorbreaks as fb
from experiments.bhs2020.processes import dgp1
from factorbreaks.methods.least_squares.bootstrap import BreakBootstrap
from factorbreaks.methods.least_squares.dating import candidate_range
from factorbreaks.methods.least_squares.low_rank_split import _Narrowing, best_split, solve_work
from tests.plain import least_squares as plain


@st.composite
def searches(draw):
    """Panels with any size of break, fitted with the right, too few or too many factors."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    T, N, r = draw(st.integers(20, 70)), draw(st.integers(2, 80)), draw(st.integers(0, 3))
    factors, k = rng.standard_t(4, (T, r)), draw(st.integers(1, T - 1))
    x = factors @ rng.standard_normal((r, N))
    x[k:] += draw(st.sampled_from([0, 0.2, 1])) * factors[k:] @ rng.standard_normal((r, N))
    x += draw(st.sampled_from([0.05, 1, 3])) * rng.standard_normal((T, N))
    if draw(st.integers(0, 5)) == 0:
        x[: T // 3] = 0
    ranks = draw(st.just((r, r)) | st.tuples(st.integers(0, 5), st.integers(0, 5)))
    first = draw(st.integers(1, 8))
    return x * draw(st.sampled_from([1e-6, 1, 1e6])), ranks, first, T - first


@settings(max_examples=300)
@given(searches())
def test_the_search_returns_the_exact_minimiser(search):
    x, _, first, _ = search
    ssr = plain.ssr_profile(*search)
    assert ssr[best_split(*search).position - first] <= ssr.min() + 1e-10 * (x**2).sum()


@settings(max_examples=300)
@given(searches(), st.sampled_from([None, 1, 3, 6]))
def test_the_bounds_hold_at_every_date_and_step_whatever_the_guess(search, guessed):
    x = search[0]
    ssr = plain.ssr_profile(*search) / (x**2).sum()
    guess = guessed and np.random.default_rng(0).standard_normal((guessed, len(x)))
    state, index = _Narrowing(*search, guess), None
    while index is None:
        index = state.advance()
        assert (state.bounds.lower.sum(axis=0) <= 1 - ssr + 1e-11).all()
        assert (state.bounds.upper.sum(axis=0) >= 1 - ssr - 1e-11).all()
    assert ssr[index] <= ssr.min() + 1e-10


@pytest.mark.parametrize(("r", "N", "T"), [(2, 50, 100), (3, 50, 100), (3, 100, 200), (2, 90, 60)])
def test_the_bootstrap_dates_equal_the_plain_sweeps(r, N, T):
    x = dgp1(np.random.default_rng(0), r, N, T, 0).values
    bootstrap = BreakBootstrap(x, T // 2, r, 0.1, np.random.default_rng(0))
    searched = candidate_range(T, 0.1)
    expected = [plain.best_split(bootstrap.sample(b), (r, r), *searched) for b in range(10)]
    assert bootstrap.dates(10).tolist() == expected


@pytest.mark.parametrize("alpha", [0, 0.5])
def test_the_search_equals_the_plain_sweep_on_the_papers_design(alpha):
    for seed in range(5):
        x = dgp1(np.random.default_rng(seed), 3, 100, 200, alpha).values
        assert best_split(x, (3, 3), 20, 180).position == plain.best_split(x, (3, 3), 20, 180)


def test_the_range_searched_is_the_one_that_section_5_2_prints():
    assert candidate_range(134, 0.2) == (26, 108)  # 2004:01 and 2010:11, counted from 2001:12


def test_a_bootstrap_panel_keeps_the_common_part_and_resamples_whole_residual_series():
    x = dgp1(np.random.default_rng(0), 2, 30, 60, 1).values
    bootstrap = BreakBootstrap(x, 30, 2, 0.1, np.random.default_rng(0))
    assert (bootstrap.errors**2).sum() == pytest.approx(plain.ssr_profile(x, (2, 2), 30, 30)[0])
    drawn = bootstrap.sample(0) - bootstrap.common
    distances = np.abs(drawn[:, :, None] - bootstrap.errors[:, None, :]).max(axis=0)
    assert distances.min(axis=1).max() < 1e-12
    assert len(set(distances.argmin(axis=1))) < 30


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


def test_a_long_panel_with_a_flat_profile_is_searched_by_halving():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((1500, 30)) * np.linspace(1, 2, 30)
    split = best_split(x, (6, 6), 150, 1350)
    assert split.position == plain.best_split(x, (6, 6), 150, 1350)
    assert split.work < 0.6 * 2 * 1200 * solve_work(750, 30)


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
