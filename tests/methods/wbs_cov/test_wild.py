import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from factorbreaks.methods.wbs_cov.products import products_of
from factorbreaks.methods.wbs_cov.schwarz import guarded_penalties, select_splits
from factorbreaks.methods.wbs_cov.steps import Tuning, common_breaks, idiosyncratic_breaks
from factorbreaks.methods.wbs_cov.wild import ProductSplit, draw_intervals
from factorbreaks.search.spacing import default_spacing
from tests.plain import wbs_cov as plain

cases = given(st.integers(0, 2**32 - 1), st.sampled_from([0, 30]), st.sampled_from([1, 2, np.inf]))


def shifting_panel(seed):
    x = np.random.default_rng(seed).standard_normal((150, 4))
    x[50:, 0] *= 3
    x[100:, 1] += 2 * x[100:, 2]
    return x


def drawn(seed, count):
    return draw_intervals(150, 6, count, np.random.default_rng(seed)) if count else None


def in_order(found):
    return [judged.split.position for judged in found.judged_splits if judged.accepted]


def test_default_margin_is_that_of_the_simulations():
    assert default_spacing(400) == 35


def test_intervals_cover_exactly_the_range_of_algorithm_4():
    intervals = draw_intervals(11, 2, 500, np.random.default_rng(0))
    assert intervals.tolist() == [[0, 9], [0, 10], [0, 11], [1, 10], [1, 11], [2, 11]]


@cases
def test_common_search_equals_the_algorithm(seed, count, power):
    x = shifting_panel(seed)
    tuning = Tuning(6, count, 4.0, power=float(power))
    found = common_breaks(x, tuning, np.random.default_rng(seed))
    assert found.positions
    assert in_order(found) == plain.segment(plain.vech(x), drawn(seed, count), 6, 4.0, power=power)


@cases
def test_sparsified_search_and_threshold_equal_the_algorithm(seed, count, power):
    x = shifting_panel(seed)
    z = plain.vech(x)
    tuning = Tuning(6, count, 4.0, power=float(power))
    found = idiosyncratic_breaks(x, tuning, np.random.default_rng(seed))
    assert found.threshold == pytest.approx(plain.threshold(z, 6, 4.0, power))
    # A pair can equal the threshold, which is one of the CUSUMs; rounding must not lift it above.
    above = found.threshold * (1 + 1e-12)
    assert in_order(found) == plain.segment(z, drawn(seed, count), 6, 4.0, True, power, above)


def test_gains_are_the_falls_of_the_criterion():
    x = shifting_panel(0)
    splits = [
        ProductSplit(0, 150, 100, 1.0, 10),
        ProductSplit(0, 100, 50, 1.0, 10),
        ProductSplit(0, 50, 20, 1.0, 10),
    ]
    judged_splits = select_splits(products_of(x), splits, 8.0, 20)
    criteria = [plain.ssic(plain.vech(x), [100, 50, 20][:k], 0) for k in range(4)]
    np.testing.assert_allclose(
        [v.gain for v in judged_splits], (-np.diff(criteria, axis=0)).max(axis=1)
    )
    assert [judged.accepted for judged in judged_splits] == [True, True, False]


def test_guarded_penalty_follows_the_long_run_variance_of_each_product():
    x = np.random.default_rng(0).standard_normal((20_000, 2))
    x[:, 0] = lfilter([1], [1, -0.95], x[:, 0])
    persistent, mixed, white = guarded_penalties(products_of(x), 60)
    assert persistent == pytest.approx((1 + 0.95**2) / (1 - 0.95**2) * (np.log(3) + 6), rel=0.2)
    assert mixed == white == np.sqrt(20_000) / 2
