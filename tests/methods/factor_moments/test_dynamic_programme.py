import json
from functools import partial
from itertools import pairwise
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorbreaks.methods.factor_moments import dynamic_programme
from factorbreaks.methods.factor_moments.dynamic_programme import (
    joint_partitions,
    sequential_partitions,
)
from factorbreaks.methods.factor_moments.segment_costs import (
    GaussianDeviance,
    SquaredError,
    largest_deviance_savings,
)
from tests.plain import factor_moments as plain

COSTS = {
    "squared error": (SquaredError, plain.squared_error),
    "deviance": (GaussianDeviance, plain.deviance),
    "centred deviance": (
        partial(GaussianDeviance, centred=True),
        partial(plain.deviance, centred=True),
    ),
}


@pytest.mark.parametrize("name", COSTS)
@given(st.integers(0, 10**6), st.integers(10, 25), st.integers(1, 2), st.integers(5, 7))
def test_equals_exhaustive_search(name, seed, n_obs, width, min_length):
    fast, slow = COSTS[name]
    values = np.random.default_rng(seed).standard_normal((n_obs, width))
    found = joint_partitions(fast(values), min_length, 3)
    assert len(found) == min(4, n_obs // min_length)
    for n_breaks, partition in enumerate(found):
        cost, breaks = plain.exhaustive(values, slow, min_length, n_breaks)
        assert partition.positions == breaks
        assert partition.cost == pytest.approx(cost, abs=1e-4)


@given(st.integers(0, 10**6), st.integers(1, 9), st.integers(0, 9), st.integers(2, 12))
def test_tiles_do_not_change_the_answer_even_among_ties(seed, starts, more_ends, min_length):
    table = np.random.default_rng(seed).integers(0, 4, (51, 51)).astype(float)

    def cost(rows, columns):
        return table[np.ix_(rows, columns)]

    cost.n_obs, found = 50, []
    for tile in ((50, 50), (starts, starts + more_ends)):
        with patch.multiple(dynamic_programme, _TILE_STARTS=tile[0], _TILE_ENDS=tile[1]):
            found.append(joint_partitions(cost, min_length, 6))
    assert found[0] == found[1]


@pytest.mark.parametrize("width", [3, 30])
def test_deviance_of_long_and_wide_segments(width):
    values = np.random.default_rng(1).standard_normal((400, width))
    cost = GaussianDeviance(values)
    by_end = [plain.deviance(values[7:end]) for end in range(60, 401)]
    by_start = [plain.deviance(values[start:390]) for start in range(300)]
    assert cost(range(7, 8), range(60, 401))[0] == pytest.approx(by_end, abs=1e-3)
    assert cost(range(300), range(390, 391))[:, 0] == pytest.approx(by_start, abs=1e-3)


@given(st.integers(0, 10**6), st.integers(12, 30), st.integers(1, 3))
def test_savings_of_permuted_rows_equal_exhaustive_search(seed, n_obs, width):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((n_obs, width))
    orders = np.array([rng.permutation(n_obs) for _ in range(3)])
    least = [plain.exhaustive(values[rows], plain.deviance, 6, 1)[0] for rows in orders]
    expected = plain.deviance(values) - np.array(least)
    assert largest_deviance_savings(values, orders, 6) == pytest.approx(expected, abs=1e-4)


def test_savings_do_not_depend_on_how_many_orders_are_taken_at_once():
    rng = np.random.default_rng(2)
    values = rng.standard_normal((300, 12))
    orders = np.array([rng.permutation(300) for _ in range(7)])
    singly = [largest_deviance_savings(values, order[None], 20)[0] for order in orders]
    assert largest_deviance_savings(values, orders, 20) == pytest.approx(singly, abs=1e-9)


def test_deviance_of_zeros_is_finite():
    assert np.isfinite(GaussianDeviance(np.zeros((80, 50)))(range(5), range(70, 81))).all()


@given(st.integers(0, 10**6))
def test_sequential_search_adds_the_best_single_break(seed):
    values = np.random.default_rng(seed).standard_normal((30, 2))
    for before, after in pairwise(sequential_partitions(SquaredError(values), 4, 9)):
        options = []
        for position in range(30):
            bounds = sorted([0, *before.positions, position, 30])
            if min(np.diff(bounds)) >= 4:
                cost = sum(plain.squared_error(values[a:b]) for a, b in pairwise(bounds))
                options.append((cost, tuple(bounds[1:-1])))
        assert (after.cost, after.positions) == (pytest.approx(min(options)[0]), min(options)[1])


def test_bai_and_perrons_real_interest_rate(shared):
    case = json.loads((shared / "peers/values.json").read_text())["real_interest_rate"]
    cost = SquaredError(np.array(case["series"])[:, None])
    found = joint_partitions(cost, case["min_segment"], 5)
    assert [list(partition.positions) for partition in found[1:]] == case["breaks"]
    assert [partition.cost for partition in found] == pytest.approx(case["ssr"])
