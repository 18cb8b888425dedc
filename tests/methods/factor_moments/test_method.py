import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from factorbreaks import InputError, Result, factor_moments
from factorbreaks.inference.hac import KERNELS
from factorbreaks.methods.factor_moments.forecast import factor_forecast
from factorbreaks.methods.factor_moments.selection import order_of_entry
from factorbreaks.methods.factor_moments.sup_f import SupFProcedure
from tests.plain import factor_moments as plain


def simulate(seed=0, n_obs=200, breaks=(60, 140), n_factors=2, rho=0.0, n_series=60, shocks=None):
    """A panel whose loadings are redrawn at each break, and its factors."""
    rng = np.random.default_rng(seed)
    if shocks is None:
        shocks = rng.standard_normal((n_obs, n_factors))
    factors = lfilter([1], [1, -rho], shocks, axis=0)
    common = [f @ rng.standard_normal((n_factors, n_series)) for f in np.split(factors, breaks)]
    return np.vstack(common) + rng.standard_normal((n_obs, n_series)), factors


def positions(result):
    return list(result.breaks["position"])


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from(KERNELS))
def test_papers_statistics_equal_their_formulas(seed, kernel):
    values, _ = simulate(seed, 40, (), n_series=30)
    factors = plain.factors_of(values, 2)
    procedure = SupFProcedure(values, factors, 0.2, kernel=kernel, bandwidth=3.4)
    assert procedure.sup_f(3) == pytest.approx(
        [plain.sup_f(factors, 8, n_breaks, 3.4, kernel) for n_breaks in (1, 2, 3)]
    )
    dates = plain.exhaustive(plain.moments(factors), plain.squared_error, 8, 2)[1]
    assert procedure.partitions("joint", 2)[2] == dates
    regime = procedure.regime_statistic(10, 40)
    own = plain.factors_of(values[10:], regime.n_factors)
    assert regime.statistic == pytest.approx(plain.sup_f(own, 6, 1, 3.4, kernel))


@pytest.mark.parametrize("search", ["joint", "sequential"])
@pytest.mark.parametrize("rho", [0.0, 0.8])
def test_default_dates_two_breaks_exactly(search, rho):
    result = factor_moments(simulate(rho=rho)[0], search=search, draws=199)
    assert positions(result) == [60, 140]
    assert sorted(result.breaks["rank"]) == [1, 2]
    assert list(result.regimes["n_factors"]) == [2, 2, 2]
    assert list(result.steps["significant"]) == list(result.steps["p_value"] <= 0.05)


def test_loadings_that_switch_back():
    values, _ = simulate(breaks=(140,))
    assert positions(factor_moments(np.roll(values, 130, axis=0), draws=199)) == [70, 130]


@pytest.mark.parametrize("test", ["sup-f", "wdmax"])
def test_papers_rules_find_two_breaks_in_a_long_sample(test):
    result = factor_moments(simulate(n_obs=600, breaks=(180, 420), n_factors=1)[0], test=test)
    assert positions(result) == pytest.approx([180, 420], abs=8)
    assert {"sup-F(5)", "UDmax", "WDmax", "F(2|1)", "F(3|2)"} <= set(result.steps["test"])


@pytest.mark.parametrize("rho, degrees", [(0.95, 200), (0.0, 3)])
def test_few_false_alarms_with_persistent_or_heavy_tailed_factors(rho, degrees):
    alarms = 0
    for seed in range(100):
        shocks = np.random.default_rng([1, seed]).standard_t(degrees, (100, 2))
        values, _ = simulate(seed, 100, (), rho=rho, n_series=30, shocks=shocks)
        alarms += len(factor_moments(values, max_breaks=1, draws=39, seed=seed).breaks)
    assert alarms <= 10


def test_volatility_clustering_gets_a_warning():
    rng = np.random.default_rng(0)
    volatility = np.exp(lfilter([0.3], [1, -0.95], rng.standard_normal((800, 1)), axis=0))
    shocks = volatility * rng.standard_normal((800, 2))
    clustered = factor_moments(simulate(0, 800, (400,), shocks=shocks)[0], draws=199)
    calm = factor_moments(simulate(0, 800, (400,))[0], draws=199)
    assert any("volatility" in warning for warning in clustered.warnings)
    assert not calm.warnings


def test_same_result_for_any_threads_scale_and_column_order():
    values, _ = simulate()
    first = factor_moments(values, draws=199, threads=1).steps
    second = factor_moments(1e6 * values[:, ::-1], draws=199, threads=2).steps
    assert list(first["p_value"]) == list(second["p_value"])
    assert list(first["statistic"]) == pytest.approx(list(second["statistic"]))


@pytest.mark.parametrize("test", ["likelihood-ratio", "sup-f"])
@pytest.mark.parametrize("standardize", [True, False])
def test_a_stretch_of_zeros_gives_finite_statistics(test, standardize):
    values, _ = simulate(n_obs=400, breaks=(), n_factors=1)
    values[:160] = 0
    result = factor_moments(values, test=test, standardize=standardize, draws=199)
    assert np.isfinite(result.steps["statistic"]).all()
    assert positions(result)[0] == pytest.approx(160, abs=0 if test == "likelihood-ratio" else 30)


def test_a_given_number_of_breaks_is_dated_and_not_tested():
    result = factor_moments(simulate()[0], n_breaks=3)
    assert {60, 140} < set(positions(result))
    assert result.steps.empty
    assert not result.breaks["tested"].any()


def test_each_regimes_factors_span_the_true_ones():
    values, factors = simulate()
    result = factor_moments(values, n_breaks=2)
    for (_, own), true in zip(
        result.tables["factors"].groupby("regime"), np.split(factors, [60, 140]), strict=True
    ):
        regressors = sm.add_constant(own[["factor_1", "factor_2"]].to_numpy())
        assert all(sm.OLS(column, regressors).fit().rsquared > 0.9 for column in true.T)
    assert len(result.tables["loadings"]) == 3 * 60


def test_a_break_held_back_by_the_trimming_gets_a_warning():
    result = factor_moments(simulate(breaks=(190,))[0], n_breaks=1, n_factors=4)
    assert positions(result) == [180]
    assert any(
        "at or after 180" in warning and "Lower trim" in warning for warning in result.warnings
    )


def test_papers_test_says_when_it_cannot_reject():
    result = factor_moments(simulate(n_factors=3)[0], test="wdmax")
    assert result.breaks.empty
    assert any("little power" in warning for warning in result.warnings)


def test_a_regime_with_a_singular_hac_matrix_is_named():
    values, _ = simulate(n_obs=100, breaks=(), n_factors=6)
    procedure = SupFProcedure(values, plain.factors_of(values, 6), 0.1)
    regimes, skipped = procedure.regime_statistics((20,))
    assert [regime.start for regime in regimes] == [20]
    assert list(skipped) == [(0, 20)]
    assert "Lower n_factors" in str(skipped[0, 20])


@pytest.mark.parametrize(
    "options, message",
    [
        ({"test": "sup-f", "n_factors": 20}, "singular.*Lower n_factors"),
        ({"test": "lr"}, "test must be one of"),
        ({"n_factors": 61}, "n_factors"),
        ({"n_breaks": 10}, "room for only"),
        ({"trim": 0.6}, "trim"),
        ({"level": 0.001}, "Raise draws"),
        ({"bandwidth": 0}, "bandwidth"),
    ],
)
def test_bad_settings_name_their_cure(options, message):
    with pytest.raises(InputError, match=message):
        factor_moments(simulate()[0], **options)


def test_too_few_observations():
    values, _ = simulate()
    with pytest.raises(InputError, match="at least 20 observations"):
        factor_moments(values[:5])
    with pytest.raises(InputError, match="Lower n_factors to at most 10"):
        factor_moments(values[:30], n_factors=11)


def test_order_of_entry_follows_breaks_that_move():
    assert order_of_entry([(), (72,), (30, 70), (29, 50, 70)]) == [70, 29, 50]


def test_forecasts_equal_ordinary_least_squares():
    values, factors = simulate(breaks=(100,))
    result = factor_moments(values, n_breaks=1)
    other = np.random.default_rng(1).standard_normal(200)
    signal = factors @ [1.0, -2.0] + 0.5 * other
    target = np.roll(signal, 2)
    table = factor_forecast(result, target, horizon=2, regressors=other).set_index("factors")

    own = sm.add_constant(result.tables["factors"][["factor_1", "factor_2"]].to_numpy())
    late = (np.arange(200) >= 100)[:, None]
    design = np.column_stack([own * ~late, own * late, target, other])
    fit = sm.OLS(target[2:], design[:-2]).fit()
    expected = [fit.predict(design[-1])[0], np.sqrt(fit.scale), 198]
    assert list(table.loc["regime factors"]) == pytest.approx(expected)
    assert list(table["forecast"]) == pytest.approx([signal[-1]] * 3, abs=0.8)


def test_forecast_of_a_named_series_and_its_refusals():
    values, _ = simulate(breaks=(170,))
    result = factor_moments(values, n_breaks=1)
    name = result.panel.names[3]
    stored = Result.from_json(result.to_json())
    assert factor_forecast(result, name, lags=3).equals(
        factor_forecast(stored, values[:, 3], lags=3)
    )
    assert list(factor_forecast(result, name, horizon=40)["forecast"].isna()) == [True, True, False]
    for source, target in [(result, "GDP"), (stored, name), (result, values[:9, 0])]:
        with pytest.raises(InputError):
            factor_forecast(source, target)
