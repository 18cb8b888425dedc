import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2

from factorbreaks.inference.critical_values.limit_kernels import largest_gains
from factorbreaks.inference.critical_values.lookup import Limits, largest_of_independent
from factorbreaks.inference.critical_values.simulation import FORMAT_VERSION, TABLE_PATH
from tests.plain import factor_moments as plain


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_kernel_equals_exhaustive_search(seed, most):
    steps = np.random.default_rng(seed).standard_normal((16, 3))
    walk = np.ascontiguousarray(np.vstack([np.zeros(3), steps]).cumsum(axis=0).T, np.float32)
    gains = largest_gains(walk, np.array([1, 3]), np.array([3, 4]), np.array([most, most]))
    for d, q in enumerate([1, 3]):
        for m, length in enumerate([3, 4]):
            costs = [
                plain.exhaustive(steps[:, :q], plain.squared_error, length, n_breaks)[0]
                for n_breaks in range(most + 1)
            ]
            assert gains[d, m] == pytest.approx(np.square(steps[:, :q]).sum() - costs, abs=1e-3)


def test_table_agrees_with_bai_and_perron(shared):
    def ours(row):
        if row.test == "F(l+1|l)":
            laws = [Limits(row.q, row.trimming).law("sup-F", 1)] * (int(row.l) + 1)
            return largest_of_independent(0.0, laws, row.level).threshold
        test = row.test.replace("supF", "sup-F")
        breaks = int(row.l) if test == "sup-F" else {0.2: 3, 0.25: 2}.get(row.trimming, 5)
        return Limits(row.q, row.trimming, breaks).law(test, breaks).critical_value(row.level)

    table = pd.read_csv(shared / "peers/bai_perron.csv")
    errors = np.array([ours(row) for row in table.itertuples()]) / table["critical_value"] - 1
    # Both tables rest on 10,000 draws, so few of them lie beyond a tail probability under 1%.
    far_tail = (table["test"] == "F(l+1|l)") & (table["level"] / (table["l"] + 1) < 0.01)
    assert errors[~far_tail].abs().max() < 0.05
    assert errors[far_tail].abs().mean() < 0.025
    assert abs(errors.mean()) < 0.01


@pytest.mark.parametrize("q", [1, 10, 45, 78])
def test_the_only_partition_of_a_trimming_has_a_chi_squared_law(q):
    law = Limits(q, 0.25, 3).law("sup-F", 3)
    for level in (0.5, 0.13, 0.05, 0.02):
        assert law.critical_value(level) == pytest.approx(chi2.isf(level, 3 * q) / 3, rel=0.04)


def test_settings_off_the_table_are_simulated():
    def value(q, trim, n_breaks):
        return Limits(q, trim, n_breaks).law("sup-F", n_breaks).critical_value(0.2)

    assert value(3, 0.1, 2) > value(3, 0.15, 2) > value(3, 0.18, 2) > value(3, 0.25, 2)
    assert value(12, 0.1, 1) < value(13, 0.1, 1) < value(15, 0.1, 1)
    assert value(2, 0.5, 1) == pytest.approx(chi2.isf(0.2, 2), rel=0.08)


@given(st.floats(1e-6, 0.999), st.lists(st.floats(0, 60), min_size=1, max_size=5))
def test_p_values_agree_with_critical_values(level, sup_f):
    limits = Limits(6, 0.1, 5)
    law = limits.law("sup-F", 2)
    assert law.p_value(law.critical_value(level)) == pytest.approx(level)
    for verdict in (limits.udmax(sup_f, 0.05), limits.wdmax(sup_f, 0.05)):
        assert verdict.significant == (verdict.p_value < 0.05)


def test_regimes_with_different_numbers_of_factors():
    small, large = (Limits(q, 0.1).law("sup-F", 1) for q in (3, 6))
    threshold = largest_of_independent(0.0, [small, large], 0.05).threshold
    assert (1 - small.p_value(threshold)) * (1 - large.p_value(threshold)) == pytest.approx(0.95)


def test_stored_table_is_of_this_format_and_increasing():
    assert f"format_version={FORMAT_VERSION} " in TABLE_PATH.read_text().splitlines()[0]
    assert (np.diff(pd.read_csv(TABLE_PATH, skiprows=1).iloc[:, 4:], axis=1) > 0).all()
