import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorbreaks.inference.resampling import block_permutations, judge, percentile_interval


@given(
    st.integers(0, 10**6), st.integers(1, 300), st.sampled_from([0.01, 0.05, 0.3]), st.booleans()
)
def test_a_statistic_passes_the_threshold_just_when_its_p_value_is_within_the_level(
    seed, draws, level, plain
):
    rng = np.random.default_rng(seed)
    null = rng.standard_normal(draws)
    for observed in rng.normal(1.5, 1, 20):
        above = np.sum(null > observed)
        found = judge(null, observed, level, plain=plain)
        assert found.p_value == (above / draws if plain else (above + 1) / (draws + 1))
        assert found.significant == (found.p_value <= level + 1e-12)


@pytest.mark.parametrize("draws", [39, 200, 2000])
def test_a_decision_that_turns_on_the_seed_is_marginal_and_a_clear_one_is_not(draws):
    nulls = np.random.default_rng(0).standard_normal((200, draws))

    def share(observed):
        return np.mean([judge(null, observed, 0.05).marginal for null in nulls])

    assert share(1.645) > 0.9
    assert share(0) == share(6) == 0


@given(st.integers(2, 300))
def test_block_permutations_are_permutations(n_obs):
    orders = block_permutations(n_obs, 5, np.random.default_rng(0))
    assert (np.sort(orders) == np.arange(n_obs)).all()


@given(st.integers(2, 300))
def test_block_permutations_equal_the_plain_shuffle_on_the_same_stream(n_obs):
    rng, length = np.random.default_rng(n_obs), max(1, round(n_obs ** (1 / 3) / 2))
    blocks = np.split(np.arange(n_obs), range(length, n_obs, length))
    shuffles = [np.concatenate([blocks[k] for k in rng.permutation(len(blocks))]) for _ in range(3)]
    expected = (np.array(shuffles) + rng.integers(n_obs, size=(3, 1))) % n_obs
    assert (block_permutations(n_obs, 3, np.random.default_rng(n_obs)) == expected).all()


def test_the_percentile_interval_takes_the_usual_order_statistics():
    assert percentile_interval(np.arange(199, 0, -1), 0.9) == (10, 190)
    assert percentile_interval(np.arange(1, 200), 0.99) == (1, 199)
