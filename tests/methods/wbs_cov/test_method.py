import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from factorbreaks import InputError, Result, wbs_cov
from factorbreaks.methods.wbs_cov.steps import (
    Tuning,
    common_breaks,
    decompose,
    idiosyncratic_breaks,
)


def factor_panel(seed=0, n_obs=400, n_series=40, loading_break=None):
    rng = np.random.default_rng(seed)
    factors = rng.standard_normal((n_obs, 2))
    common = factors @ rng.standard_normal((2, n_series))
    if loading_break:
        common[loading_break:] = factors[loading_break:] @ rng.standard_normal((2, n_series))
    return common, 0.5 * rng.standard_normal((n_obs, n_series))


def positions(result, component):
    return result.breaks.loc[result.breaks["component"] == component, "position"].tolist()


def two_break_panel():
    common, errors = factor_panel(loading_break=150)
    errors[260:, 7] = errors[260:, 3]
    errors[:260, 7] = -errors[:260, 3]
    return pd.DataFrame(common + errors).add_prefix("s")


@pytest.mark.parametrize("options", [{}, {"norm": "l1"}, {"norm": "linf"}, {"intervals": 0}])
def test_each_break_is_found_in_its_component(options):
    result = wbs_cov(two_break_panel(), n_factors=4, **options)
    assert positions(result, "common") == pytest.approx([150], abs=5)
    assert positions(result, "idiosyncratic") == pytest.approx([260], abs=5)
    assert not result.warnings


def test_an_idiosyncratic_break_names_the_pair_that_moved():
    result = wbs_cov(two_break_panel(), standardize=False)
    assert result.settings["n_factors"] == 4
    assert result.breaks["series"].iloc[-1][0] == "s3 × s7"
    top = result.tables["pairs"].iloc[0]
    assert [top["before"], top["after"]] == pytest.approx([-0.25, 0.25], abs=0.1)
    assert Result.from_json(result.to_json()).breaks.equals(result.breaks)


def test_variances_alone_miss_a_break_in_a_covariance():
    assert positions(wbs_cov(two_break_panel(), n_factors=4, pairs=False), "idiosyncratic") == []


def test_a_large_panel_falls_back_on_variances_and_says_so(monkeypatch):
    monkeypatch.setattr("factorbreaks.methods.wbs_cov.settings._MOST_PRODUCTS", 1000)
    result = wbs_cov(two_break_panel())
    assert result.settings["pairs"] is False
    assert "pairs=True" in result.warnings[0]


def test_by_default_only_the_strongest_pairs_locate_breaks_in_a_large_panel(monkeypatch):
    monkeypatch.setattr("factorbreaks.methods.wbs_cov.settings._MOST_CUSUMS", 1)
    options = {"n_factors": 4, "threshold": 0, "intervals": 20}
    result = wbs_cov(two_break_panel(), **options)
    assert result.breaks["n_pairs"].iloc[-1] == 100
    assert "strongest 100" in result.warnings[0]
    assert wbs_cov(two_break_panel(), pairs=True, **options).breaks["n_pairs"].iloc[-1] == 820


def test_a_threshold_that_no_pair_passes_leaves_a_step_without_candidate():
    result = wbs_cov(two_break_panel(), threshold=1e6)
    assert positions(result, "idiosyncratic") == []
    assert pd.isna(result.steps["position"].iloc[-1])


@pytest.mark.parametrize("n_series", [1, 2, 5])
def test_a_few_series_are_searched_without_factors(n_series):
    x = np.random.default_rng(0).standard_normal((400, n_series))
    x[200:, 0] *= 4
    result = wbs_cov(pd.DataFrame(x).add_prefix("s"))
    assert result.settings["factor_model"] is False
    assert positions(result, "common") == pytest.approx([200], abs=8)
    assert result.breaks["series"][0][0] == "s0"


def test_without_any_factor_breaks_are_idiosyncratic():
    x = np.random.default_rng(0).standard_normal((300, 30))
    x[120:, :10] *= 2
    result = wbs_cov(x, n_factors=0)
    assert result.breaks["component"].tolist() == ["idiosyncratic"]
    assert result.breaks["position"][0] == pytest.approx(120, abs=2)


def test_a_panel_without_noise_has_no_idiosyncratic_break():
    result = wbs_cov(factor_panel(loading_break=150)[0])
    assert result.breaks["component"].tolist() == ["common"]


def test_a_stretch_of_zeros_gives_finite_statistics():
    x = sum(factor_panel())
    x[100:350] = 0.0
    result = wbs_cov(x)
    assert positions(result, "idiosyncratic")[0] == pytest.approx(100, abs=3)
    assert np.isfinite(result.steps["statistic"]).all()
    assert np.isfinite(result.profiles["statistic"]).all()


def test_breaks_do_not_depend_on_units_order_or_threads():
    x = two_break_panel().to_numpy()
    expected = wbs_cov(x, standardize=False, threads=1).breaks["position"].tolist()
    for other in (x * 1e-6, x * 1e6, x[:, ::-1]):
        assert wbs_cov(other, standardize=False, threads=2).breaks["position"].tolist() == expected


def test_default_penalty_withstands_persistence_where_the_papers_does_not():
    alarms = np.zeros(2)
    for seed in range(10):
        x = lfilter([1], [1, -0.9], sum(factor_panel(seed, 250, 20)), axis=0)[50:]
        alarms += [len(wbs_cov(x, penalty=p, intervals=50).breaks) > 0 for p in (None, 200**0.5)]
    assert alarms[0] <= 1 and alarms[1] >= 8


def test_looking_ahead_finds_both_ends_of_a_passing_episode():
    x = np.random.default_rng(0).standard_normal((2000, 3))
    x[900:1050] *= 2
    assert wbs_cov(x, look_ahead=False).breaks.empty
    breaks = wbs_cov(x).breaks
    assert breaks["position"].tolist() == pytest.approx([900, 1050], abs=10)
    assert (breaks["statistic"] >= breaks["threshold"]).all()


def test_clustered_volatility_is_pointed_out():
    rng = np.random.default_rng(0)
    volatility = np.exp(lfilter([0.25], [1, -0.9], rng.standard_normal((1000, 3)), axis=0))
    x = volatility * rng.standard_normal((1000, 3))
    x[500:] *= 4
    assert any("Volatility clusters" in warning for warning in wbs_cov(x).warnings)


def test_a_break_in_the_factors_variance_alone_is_pointed_out():
    common, errors = factor_panel()
    common[200:] *= 3
    result = wbs_cov(common + errors)
    (warning,) = result.warnings
    assert f"loadings change at {positions(result, 'common')[0]}:" in warning


def test_a_series_that_alone_sets_the_threshold_is_named():
    panel = two_break_panel()
    panel.loc[50, "s20"] += 100
    result = wbs_cov(panel, n_factors=0, standardize=False)
    assert any("Outliers in s20 set" in warning for warning in result.warnings)


def test_reaching_a_limit_is_pointed_out():
    warnings = " ".join(wbs_cov(two_break_panel(), max_breaks=1, max_factors=3).warnings)
    assert "max_breaks = 1" in warnings and "max_factors = 3" in warnings


@pytest.mark.parametrize(
    "options",
    [
        {"n_factors": 40},
        {"n_factors": 2, "factor_model": False},
        {"max_factors": 0},
        {"intervals": -1},
        {"min_spacing": 100},
        {"max_breaks": 0},
        {"norm": "l3"},
        {"penalty": 0},
        {"threshold": np.nan},
        {"pairs": "all"},
        {"seed": -1},
    ],
)
def test_a_bad_setting_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        wbs_cov(two_break_panel(), **options)


def test_a_short_panel_is_refused():
    with pytest.raises(InputError, match="at least 30 observations"):
        wbs_cov(two_break_panel()[:5])


def test_breaks_equal_those_of_the_authors_package(shared):
    x = pd.read_csv(shared / "peers/timing_cov.csv").to_numpy()
    # The package does not centre the series, so the steps are called one by one.
    factors, residuals = decompose(x, None, 20)
    tuning, rng = Tuning(35, 400, 20.0), np.random.default_rng(0)
    assert common_breaks(factors, tuning, rng).positions == [132, 267]
    assert idiosyncratic_breaks(residuals, tuning, rng).positions == [200]
