import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.bhs2020.processes import dgp1
from factorbreaks.methods.least_squares import anchor_kernels as kernels
from factorbreaks.methods.least_squares.bordered import bordered_bounds
from factorbreaks.methods.least_squares.low_rank_split import SplitSearch, best_split, solve_work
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
    if draw(st.integers(0, 5)) == 0:
        x = x * 10 ** rng.uniform(-3, 3, N) + draw(st.sampled_from([0, 1e3]))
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
@given(searches(), st.floats(0, 1))
def test_the_bounds_hold_on_every_side_wherever_the_search_starts(search, share):
    x, ranks, first, last = search
    x = x / np.linalg.norm(x)
    state = SplitSearch(x.shape, ranks, first, last, first + round(share * (last - first)))
    state.values[:] = x
    position = state.run().position
    # No bound is ever loosened, so one that failed on the way would still fail now.
    lower, upper, ceilings = state.state.bounds[:, :, first : last + 1]
    spectra = plain.side_spectra(x, first, last, max(ranks) + 1)
    fits = np.array([spectra[side, :, :rank].sum(axis=1) for side, rank in enumerate(ranks)])
    assert (lower <= fits + 1e-12).all() and (upper >= fits - 1e-12).all()
    assert all((ceilings[side] >= spectra[side, :, ranks[side]] - 1e-14).all() for side in (0, 1))
    assert fits.sum(axis=0)[position - first] >= fits.sum(axis=0).max() - 1e-10


@given(st.integers(0, 10**6), st.sampled_from([16, 48]), st.integers(1, 200))
def test_the_tiled_gram_matrix_is_the_plain_one(seed, width, n_rows):
    rng = np.random.default_rng(seed)
    rows, other = (rng.standard_normal((n, width), np.float32) for n in (n_rows, 5))
    sign, out = rng.choice([-1.0, 1.0]), np.empty(width**2, np.float32)
    squares = kernels.add_gram(rows.ravel(), width, sign, (other.T @ other).ravel(), out)
    expected = other.T @ other + sign * rows.T @ rows
    np.testing.assert_allclose(out, expected.ravel(), atol=1e-3)
    assert squares == pytest.approx((expected**2).sum(), rel=1e-5)


@given(st.integers(0, 10**6), st.integers(2, 9), st.sampled_from([1, 5, 32, 45]))
def test_the_bordered_bound_is_the_sum_of_the_plain_eigenvalues(seed, size, count):
    rng = np.random.default_rng(seed)
    roots = rng.standard_normal((2, count, size, rng.integers(1, 12))) / 30
    once, residual = roots @ roots.mT
    residual *= 1e-3
    rank, noise = int(rng.integers(1, size)), rng.choice([1e-11, 0.003, 0.02])
    moments = np.array([once, residual]).transpose(0, 2, 3, 1).copy()
    expected = [
        plain.bordered_bound(*each, noise, rank) for each in zip(once, residual, strict=True)
    ]
    excess = bordered_bounds(moments, rank, noise, weakest=1e-3, top=1.0) - expected
    assert excess.min() >= 0 and excess.max() < 1e-6 * rank


@pytest.mark.parametrize("alpha", [0, 0.5])
def test_the_search_equals_the_plain_sweep_on_the_papers_design(alpha):
    for seed in range(5):
        x = dgp1(np.random.default_rng(seed), 3, 100, 200, alpha).values
        assert best_split(x, (3, 3), 20, 180).position == plain.best_split(x, (3, 3), 20, 180)


def test_a_long_panel_with_a_flat_profile_is_searched_by_halving():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((1500, 30)) * np.linspace(1, 2, 30)
    split = best_split(x, (6, 6), 150, 1350)
    assert split.position == plain.best_split(x, (6, 6), 150, 1350)
    assert split.work < 0.6 * 2 * 1200 * solve_work(750, 30)


@pytest.mark.parametrize(("alpha", "ranks"), [(0, (2, 2)), (1, (3, 1))])
def test_a_thin_panel_is_searched_on_a_grid_that_gets_finer(alpha, ranks):
    x = dgp1(np.random.default_rng(0), 2, 5, 2000, alpha).values
    assert best_split(x, ranks, 200, 1800).position == plain.best_split(x, ranks, 200, 1800)
