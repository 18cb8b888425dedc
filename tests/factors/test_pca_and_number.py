import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.multivariate.pca import PCA

from factorbreaks.factors.number import CRITERIA, count_factors
from factorbreaks.factors.pca import principal_components, spectrum

panels = st.builds(
    lambda seed, T, N, r: (
        (rng := np.random.default_rng(seed)).standard_normal((T, r)) @ rng.standard_normal((r, N))
        + rng.standard_normal((T, N))
    ),
    *(st.integers(0, 10**6), st.integers(12, 60), st.integers(12, 60), st.integers(0, 4)),
)


def plain_count(x, criterion, most):
    T, N = x.shape
    u, s, vt = np.linalg.svd(x, full_matrices=False)
    V = [np.mean((x - u[:, :k] * s[:k] @ vt[:k]) ** 2) for k in range(most + 2)]
    if criterion == "er":
        return max(range(1, most + 1), key=lambda k: s[k - 1] / s[k])
    if criterion == "gr":
        return max(
            range(1, most + 1), key=lambda k: np.log(V[k - 1] / V[k]) / np.log(V[k] / V[k + 1])
        )
    g = {
        "1": (N + T) / (N * T) * np.log(N * T / (N + T)),
        "2": (N + T) / (N * T) * np.log(min(N, T)),
        "3": np.log(min(N, T)) / min(N, T),
    }[criterion[2]]
    if criterion.startswith("ic"):
        return min(range(most + 1), key=lambda k: np.log(V[k]) + k * g)
    return min(range(most + 1), key=lambda k: V[k] + k * V[most] * g)


@given(panels)
def test_components_equal_statsmodels_whichever_side_is_smaller(x):
    ours = principal_components(x, 3)
    theirs = PCA(x, ncomp=3, standardize=False, demean=False)
    np.testing.assert_allclose(ours.common(), theirs.projection, atol=1e-8)
    np.testing.assert_allclose(ours.factors.T @ ours.factors / len(x), np.eye(3), atol=1e-10)
    np.testing.assert_allclose(ours.eigenvalues, spectrum(x), atol=1e-12)


@given(panels)
def test_signs_do_not_depend_on_the_order_of_the_series(x):
    reordered = principal_components(x[:, ::-1], 3).factors
    np.testing.assert_allclose(principal_components(x, 3).factors, reordered, atol=1e-7)


@given(panels, st.sampled_from(CRITERIA))
def test_criteria_equal_their_formulas(x, criterion):
    assert count_factors(spectrum(x), x.shape, criterion, 6) == plain_count(x, criterion, 6)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_panel_without_noise_has_its_rank(criterion):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((30, 2)) @ rng.standard_normal((2, 20))
    assert count_factors(spectrum(x), x.shape, criterion) == 2
    assert not principal_components(x, 3).factors[:, 2].any()
