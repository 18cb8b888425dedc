"""No confident wrong answer: each kind of doubt is marked, and its cure works as worded."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks.cli import main
from factorbreaks.methods.registry import METHODS

SECOND_MOMENTS = ["factor-moments", "wavelet-dcbs", "wbs-cov"]
FACTOR_BASED = [*SECOND_MOMENTS, "least-squares"]
PAPERS = [*FACTOR_BASED, "double-cusum"]


def simulate(seed=0, position=100, n_factors=2, size=1.0, n_series=30):
    """200 months with new loadings after `position`, whose factors are multiplied by `size`."""
    rng = np.random.default_rng(seed)
    factors = size * rng.standard_normal((200, n_factors))
    common = [f @ rng.standard_normal((n_factors, n_series)) for f in np.split(factors, [position])]
    values = np.vstack(common) + rng.standard_normal((200, n_series))
    return pd.DataFrame(values, pd.period_range("2004-01", periods=200, freq="M")).add_prefix("s")


def scaled_rows(rows, times):
    size = np.ones((200, 1))
    size[rows] = times
    return size


def detect(panel, method, **options):
    return fb.detect(panel, method, threads=1, **METHODS[method].dates_alone | options)


def warning(result, code):
    return next((each for each in result.warnings if each.code == code), None)


def main_breaks(result):
    return result.breaks[result.breaks["component"] == METHODS[result.method].component]


def cured(panel, notice):
    return fb.read_panel(panel, exclude=re.search("exclude='(.*?)'", notice)[1])


def break_near_the_end(method, rows_after):
    if method == "double-cusum":
        panel = simulate(position=0)
        panel.iloc[-rows_after:] += 12
        return panel
    # The loadings grow too, and no factor is near zero, so that every row shows its regime.
    rng = np.random.default_rng(0)
    loadings = np.repeat(
        rng.choice([-1, 1], (2, 30)) * [[1], [4]], [200 - rows_after, rows_after], 0
    )
    values = rng.choice([-1, 1], (200, 1)) * loadings + rng.standard_normal((200, 30))
    return pd.DataFrame(values, simulate().index)


@pytest.mark.parametrize("method", PAPERS)
@pytest.mark.parametrize(("edge", "words"), [("last", "at or after"), ("first", "at or before")])
def test_a_break_beyond_the_dates_searched_is_at_the_edge_until_the_cure(method, edge, words):
    panel = break_near_the_end(method, 14)
    if edge == "first":
        panel.iloc[:] = panel.to_numpy()[::-1]
    option, wide, narrow = ("min_spacing", 20, 5)
    if "trim" in METHODS[method].options:
        option, wide, narrow = ("trim", 0.1, 0.04)
    # With two factors, either side of any split would fit both sets of loadings.
    known = {"n_factors": 1} if method == "least-squares" else {}
    result = detect(panel, method, **known, **{option: wide})
    found = main_breaks(result).query("rank == 1").iloc[0]
    assert found["at_edge"] and found["edge"] == edge
    notice = warning(result, "at-edge")
    assert notice.doubt and f"{words} {found['label']}, the {edge} date searched" in notice
    assert f"Lower {option}" in notice
    result = detect(panel, method, **known, **{option: narrow})
    found = main_breaks(result).query("rank == 1").iloc[0]
    assert found["position"] == pytest.approx(186 if edge == "last" else 14, abs=3)
    assert not found["at_edge"]


def test_the_end_of_a_segment_is_an_edge_too():
    values = np.random.default_rng(0).standard_normal((200, 20))
    values[100:, :10] += 12
    values[103:, 10:] += 6
    breaks = fb.double_cusum(values, min_spacing=10).breaks
    assert breaks[["position", "edge"]].to_numpy().tolist() == [[100, ""], [110, "first"]]


@pytest.mark.parametrize("method", ["wavelet-dcbs", "double-cusum", "factor-moments"])
def test_the_ends_of_the_profile_are_the_dates_called_edges(method):
    panel = break_near_the_end(method, 4 if method == "double-cusum" else 14)
    result = detect(panel, method)
    found = main_breaks(result).query("rank == 1").iloc[0]
    assert (found["position"], found["edge"]) == (result.profiles["position"].max(), "last")


@pytest.mark.parametrize("method", PAPERS)
def test_late_rows_with_huge_factors_are_named_and_the_cure_restores_the_break(method):
    panel = simulate(size=scaled_rows(np.s_[190:193], 15))
    if method == "double-cusum":
        panel.iloc[100:, :10] += 4
    notice = warning(detect(panel, method), "outlying-rows")
    assert notice.doubt and "at 2019-11 to 2020-01:" in notice
    result = detect(cured(panel, notice), method)
    assert main_breaks(result)["position"].tolist() == pytest.approx([100], abs=4)
    assert warning(result, "outlying-rows") is None


def test_outliers_in_some_series_are_cured_without_losing_the_date():
    panel = simulate()
    panel.iloc[150, :20] += 500
    assert "--outliers iqr --missing em-noise" in warning(detect(panel, "wbs-cov"), "outlying-rows")
    result = detect(fb.read_panel(panel, outliers="iqr", missing="em-noise"), "wbs-cov")
    assert result.n_obs == 200 and warning(result, "outlying-rows") is None
    assert main_breaks(result)["position"].tolist() == pytest.approx([100], abs=4)


def test_the_commands_cure_for_rows_without_dates_can_be_pasted(tmp_path, capsys):
    path = tmp_path / "panel.csv"
    (simulate(position=80) * scaled_rows([129, 170], 10)).to_csv(path, index=False)
    command = ["detect", str(path), "--csv", str(tmp_path / "breaks.csv")]
    assert main(command) == 0
    cure = re.search(r"--exclude \S+", capsys.readouterr().err)[0]
    assert cure == "--exclude 130,171"
    assert main([*command, *shlex.split(cure)]) == 0
    found = pd.read_csv(tmp_path / "breaks.csv").query("component == 'common'")
    assert found["position"].tolist() == pytest.approx([80], abs=4)


@pytest.mark.parametrize("method", PAPERS)
def test_a_stretch_of_zeros_is_named(method):
    panel = simulate(position=0)
    panel.iloc[50:110] = 0
    notice = warning(detect(panel, method), "constant-rows")
    assert notice.doubt and "Every series is constant over 2008-03 to 2013-02" in notice
    assert cured(panel, notice).n_obs == 140


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("wavelet-dcbs", {"n_factors": 2, "pairs": False, "max_depth": 1}),
        ("factor-moments", {"max_breaks": 1}),
        ("double-cusum", {"post_process": "off"}),
    ],
)
def test_a_decision_that_changes_with_the_seed_is_marked_either_way(method, options):
    panel = simulate(seed=3, position=0)
    level = detect(panel, method, draws=1000, seed=99, **options).steps["p_value"][0]
    results = [detect(panel, method, level=level, draws=100, seed=s, **options) for s in range(8)]
    assert {result.steps["significant"][0] for result in results} == {True, False}
    # The mark leaves out 1% of the seeds on either side.
    marked = [result for result in results if result.steps["marginal"][0]]
    assert len(marked) >= 7
    for result in marked:
        step = result.steps.iloc[0]
        notice = warning(result, "marginal" if step["significant"] else "narrowly-missed")
        assert notice.doubt and "draws=1000" in notice
        assert main_breaks(result).query("rank == 1")["marginal"].sum() == step["significant"]


def test_a_narrow_miss_at_another_number_of_factors_is_reported():
    panel, options = simulate(seed=1, position=0), {"pairs": False, "max_depth": 1}
    p_values = [
        detect(panel, "wavelet-dcbs", n_factors=k, **options).steps["p_value"][0]
        for k in range(1, 7)
    ]
    level = min(p_values) - 0.01
    result = detect(panel, "wavelet-dcbs", min_factors=1, max_factors=6, level=level, **options)
    assert main_breaks(result).empty and not result.steps["marginal"].any()
    assert warning(result, "narrowly-missed")


@pytest.mark.parametrize("method", FACTOR_BASED)
def test_a_number_of_factors_at_its_ceiling_is_marked_until_that_is_raised(method):
    panel = simulate(position=0, n_factors=4, n_series=60)
    notice = warning(detect(panel, method, max_factors=3), "factor-ceiling")
    assert notice.doubt and "max_factors = 3" in notice
    assert warning(detect(panel, method, max_factors=6), "factor-ceiling") is None


@pytest.mark.parametrize("method", PAPERS)
def test_ten_factors_are_counted_as_ten(method):
    panel = simulate(position=0, n_factors=10, n_series=80)
    # least-squares splits even a panel without a break, so it must leave room for ten.
    options = {"least-squares": {"trim": 0.4}, "wavelet-dcbs": {"n_factors": 10, "pairs": False}}
    regimes = detect(panel, method, **options.get(method, {})).regimes
    assert set(regimes["n_factors"]) == {10} and not regimes["at_ceiling"].any()


def test_more_factors_than_a_regime_may_have_are_marked_after_the_doubts():
    result = detect(
        simulate(position=0, n_factors=25, n_series=100, size=3), "wbs-cov", pairs=False
    )
    assert result.regimes[["n_factors", "at_ceiling"]].to_numpy().tolist() == [[20, True]]
    assert [each.code for each in result.warnings] == ["factor-ceiling", "regime-ceiling"]


@pytest.mark.parametrize("method", SECOND_MOMENTS)
def test_a_break_in_the_factors_volatility_alone_is_pointed_out(method):
    rng = np.random.default_rng(0)
    factor = rng.standard_normal((200, 1)) * scaled_rows(np.s_[100:], 4)
    result = detect(factor * rng.uniform(1, 2, 24) + rng.standard_normal((200, 24)), method)
    assert "little sign that the loadings change" in warning(result, "only-volatility")


def test_a_break_has_one_account_where_the_two_checks_disagree():
    # The loadings stay, but the second factor fades, so that the regimes' numbers differ.
    size = np.repeat([[3.0, 1.0], [1.0, 0.15]], 100, axis=0)
    result = detect(simulate(position=0, size=size), "wavelet-dcbs", n_factors=2)
    (checks,) = result.tables["break_types"].itertuples()
    assert checks.paper_type == "loadings or number of factors" and checks.stable_loadings
    assert main_breaks(result)["type"].tolist() == ["unclear"]
    assert [each.code for each in result.warnings] == ["unclear-type"]


def test_a_tree_that_is_cut_short_says_so():
    result = detect(simulate(), "wavelet-dcbs", max_depth=1, min_spacing=10)
    assert "max_depth = 1" in warning(result, "search-stopped")


@pytest.mark.parametrize("kind", ["two series", "no noise"])
def test_least_squares_says_when_the_data_show_no_break(kind):
    def warned(seed, position):
        panel = simulate(seed, position, n_factors=1, n_series=2, size=4).to_numpy()
        if kind == "no noise":
            panel = (simulate(seed, position, size=2) - simulate(seed, position)).to_numpy()
        return bool(warning(detect(panel, "least-squares"), "no-break-shown"))

    assert sum(warned(seed, 0) for seed in range(10)) >= 8
    assert sum(warned(seed, 70) for seed in range(10)) <= 2
