"""Each fast step of `diagnose` against its plain version, and the p-values against simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factorbreaks.methods.diagnose import dating, scores, series, wander
from factorbreaks.methods.diagnose.counting import edge_count
from factorbreaks.methods.diagnose.scores import Scores
from factorbreaks.methods.diagnose.step_test import bin_edges, effective_dimension
from factorbreaks.methods.diagnose.tails import Tail
from tests.plain import diagnose as plain

SEEDS = st.integers(0, 2**32)
FORMS = st.sampled_from(["vector", "product", "square"])


def some_scores(rng, form, n_obs):
    left, right = rng.standard_normal((n_obs, 4)) + 1, rng.standard_normal((n_obs, 3))
    if form == "product":
        return Scores(left, right, exposure=rng.uniform(0.1, 2, n_obs))
    return Scores(left) if form == "vector" else Scores(left, left, off_diagonal=True)


@given(SEEDS, FORMS, st.sampled_from([37, scores.MOST_ROWS + 11]))
def test_the_inner_products_are_those_of_the_written_out_scores(seed, form, n_obs):
    made = some_scores(np.random.default_rng(seed), form, n_obs)
    edges = bin_edges(n_obs, 9, through=13)
    sums = plain.centred_sums(made, edges)
    assert 13 in edges and len(edges) == 10
    np.testing.assert_allclose(made.gram(edges), sums @ sums.T, atol=1e-6)


@given(SEEDS, FORMS)
def test_the_cusums_are_the_plain_ones(seed, form):
    made = some_scores(np.random.default_rng(seed), form, 30)
    fast = dating.squared_cusums(made, np.arange(31))
    np.testing.assert_allclose(fast, plain.squared_cusums(made), atol=1e-8)


@settings(max_examples=8)
@given(SEEDS, st.sampled_from([1, 5]), st.sampled_from([0.0, 1.0, 3.0]))
def test_the_likelihood_ratio_is_that_of_the_full_covariance_matrices(seed, width, step):
    rng = np.random.default_rng(seed)
    reach, after_bin = rng.uniform(0.5, 2, 16), int(rng.integers(2, 14))
    path = 0.2 * rng.standard_normal((16, width)).cumsum(axis=0)
    path[after_bin:] += step
    sums = rng.standard_normal((16, width)) + reach[:, None] * path
    longest = wander.wanders_up_to(tuple(reach), 3.0)[-1]
    fit = longest.fit(sums @ sums.T, np.array([after_bin]), is_scalar=width == 1)
    expected = plain.likelihood_ratio(sums, reach, 3.0, after_bin, wander.FINE[::2])
    assert fit.without_step - fit.with_step[0] == pytest.approx(expected, abs=0.05)


@settings(max_examples=10)
@given(SEEDS, st.integers(150, 1300))
def test_zooming_in_finds_the_date_that_all_the_rows_give(seed, position):
    rows = np.random.default_rng(seed).standard_normal((1500, 6))
    rows[position:] += 0.5
    found = dating.date_step([Scores(rows)], 20, 1480)
    best = 20 + plain.squared_cusums(Scores(rows))[19:1480].argmax()
    assert found.first + found.log_likelihood.argmax() == best


@given(SEEDS)
def test_the_regressions_of_all_series_at_once_are_those_of_each(seed):
    rng = np.random.default_rng(seed)
    values, factors = rng.standard_normal((40, 3)).cumsum(axis=0), rng.standard_normal((40, 2))
    persistence, weights = rng.uniform(-0.5, 0.9, 3), rng.uniform(0.3, 1, 40)
    loadings, covariances = series._regressions(values, factors, persistence, weights[:, None])
    for i in range(3):
        expected = plain.one_regression(values[:, i], factors, persistence[i], weights)
        np.testing.assert_allclose(loadings[i], expected[0], atol=1e-9)
        np.testing.assert_allclose(covariances[i], expected[1], atol=1e-9)


@pytest.mark.parametrize("dimension", [1, 30])
def test_the_formula_for_the_largest_statistic_agrees_with_simulation(dimension):
    size, k = 48, np.arange(2, 47)
    walks = np.random.default_rng(0).standard_normal((6000, size, dimension)).cumsum(axis=1)
    bridges = walks[:, k - 1] - (k / size)[:, None] * walks[:, -1:]
    ratios = ((bridges**2).mean(axis=2) / (k * (size - k) / size)).max(axis=1)
    closeness = 1 - np.sqrt(k[:-1] * (size - k[1:]) / (k[1:] * (size - k[:-1])))
    threshold = Tail(dimension, closeness).threshold(0.02)
    assert 0.014 < np.mean(dimension * (ratios - 1 - np.log(ratios)) > threshold) < 0.026


def test_correlated_scores_count_for_fewer_dimensions():
    rows = np.random.default_rng(0).standard_normal((48, 40))
    repeated = np.repeat(rows[:, :5], 8, axis=1)
    assert effective_dimension(rows @ rows.T) == pytest.approx(40, rel=0.3)
    assert effective_dimension(repeated @ repeated.T) == pytest.approx(5, rel=0.3)


def test_onatskis_count_is_the_number_above_the_edge_of_the_noise():
    noise = 2 - 0.05 * np.arange(40) ** (2 / 3)
    assert edge_count(np.array([9, 3, 2.6, *noise]), 8) == 3
    assert edge_count(noise, 8) == 0
