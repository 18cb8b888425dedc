import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.bhs2020.processes import dgp1
from factorbreaks.methods.least_squares.bootstrap import BreakBootstrap
from factorbreaks.methods.least_squares.dating import candidate_range
from tests.plain import least_squares as plain


def test_a_bootstrap_panel_keeps_the_common_part_and_resamples_whole_residual_series():
    x = dgp1(np.random.default_rng(0), 2, 30, 60, 1).values
    bootstrap = BreakBootstrap(x, 30, 2, 0.1, np.random.default_rng(0))
    assert (bootstrap.errors**2).sum() == pytest.approx(plain.ssr_profile(x, (2, 2), 30, 30)[0])
    drawn = bootstrap.sample(0) - bootstrap.common
    distances = np.abs(drawn[:, :, None] - bootstrap.errors[:, None, :]).max(axis=0)
    assert distances.min(axis=1).max() < 1e-12
    assert len(set(distances.argmin(axis=1))) < 30


@given(st.integers(0, 10**6), st.integers(5, 90), st.integers(1, 4), st.sampled_from([0, 1]))
def test_a_folded_panel_has_the_inner_products_of_the_drawn_one(seed, N, r, noise):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((40, 2)) @ rng.standard_normal((2, N))
    bootstrap = BreakBootstrap(x + noise * rng.standard_normal(x.shape), 15, r, 0.1, rng)
    folded, drawn = bootstrap.folded(bootstrap.fold(3)), bootstrap.sample(3)
    np.testing.assert_allclose(folded @ folded.T, drawn @ drawn.T / (drawn**2).sum(), atol=1e-14)
    assert folded.shape[1] <= (N if N < 80 else N - 8)


@pytest.mark.parametrize(
    ("r", "N", "T"), [(2, 50, 100), (3, 50, 100), (3, 100, 200), (2, 90, 60), (2, 150, 60)]
)
def test_the_bootstrap_dates_equal_the_plain_sweeps(r, N, T):
    x = dgp1(np.random.default_rng(0), r, N, T, 0).values
    bootstrap = BreakBootstrap(x, T // 2, r, 0.1, np.random.default_rng(0))
    searched = candidate_range(T, 0.1)
    expected = [plain.best_split(bootstrap.sample(b), (r, r), *searched) for b in range(10)]
    assert bootstrap.dates(10).tolist() == expected
    assert bootstrap.dates(10, threads=2, compiled=True).tolist() == expected


def test_the_dates_are_exact_with_more_factors_than_there_are():
    x = dgp1(np.random.default_rng(1), 2, 60, 120, 0.5).values
    bootstrap = BreakBootstrap(x, 60, 6, 0.1, np.random.default_rng(0))
    expected = [plain.best_split(bootstrap.sample(b), (6, 6), 12, 108) for b in range(5)]
    assert bootstrap.dates(5).tolist() == expected


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("n_factors", [2, 5])
def test_a_draw_does_not_depend_on_those_that_share_its_thread(n_factors, compiled):
    x = dgp1(np.random.default_rng(2), 2, 60, 120, 0).values
    x[55:66] = 0  # Dates among these rows tie, so that only rounding chooses between them.
    bootstrap = BreakBootstrap(x, 60, n_factors, 0.1, np.random.default_rng(0))
    alone = [bootstrap.splits([draw], compiled)[0] for draw in range(20)]
    assert bootstrap.splits(range(20), compiled) == alone
