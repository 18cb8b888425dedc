import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from factorbreaks._core import lanes
from factorbreaks._core.lanes import LANES, aligned_empty


def test_operations_equal_numpy_lane_by_lane():
    @numba.njit
    def combine(values, out, doubles):
        a, b = lanes.load(values, 1), lanes.load(values, 20)
        c = lanes.multiply_add(a, lanes.spread(values, 3), abs(b)) * lanes.full(0.5)
        lanes.store(out, 2, lanes.larger(c, a - b) + lanes.smaller(a, b))
        lanes.store(out, 18, lanes.at_least(a, lanes.larger(a, b)))
        lanes.add_to(doubles, 0, a)
        return lanes.lane_sum(a), lanes.lane_max(b)

    values = np.random.default_rng(0).normal(size=40).astype(np.float32)
    out, doubles = np.zeros(36, np.float32), np.ones(LANES)
    a, b = values[1:17], values[20:36]
    assert combine(values, out, doubles) == pytest.approx((a.sum(), b.max()), abs=1e-5)
    expected = np.maximum((a * values[3] + abs(b)) / 2, a - b) + np.minimum(a, b)
    assert_allclose(out, [0, 0, *expected, *(a >= b), 0, 0], atol=1e-6)
    assert_allclose(doubles, 1 + a.astype(float))


def test_an_array_of_another_precision_does_not_compile():
    with pytest.raises(numba.TypingError):
        numba.njit(lambda values: lanes.lane_sum(lanes.load(values, 0)))(np.zeros(LANES))


@pytest.mark.parametrize("size", [1, 16, 1001])
def test_aligned_arrays_start_on_a_cache_line(size):
    array = aligned_empty(size)
    assert (len(array), array.ctypes.data % 64) == (size, 0)
