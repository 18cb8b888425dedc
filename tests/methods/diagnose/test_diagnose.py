import numpy as np
import pandas as pd
import pytest

import factorbreaks as fb

pytestmark = pytest.mark.filterwarnings("error")

N_OBS, N_SERIES, AT, CHANGED = 240, 40, 100, 10
NAMES = [f"s{i}" for i in range(N_SERIES)]


def panel(change=None, seed=0, episode=None):
    """Two factors. A change after 1998-04 concerns the first ten series, or the factors."""
    rng = np.random.default_rng(seed)
    factors, errors = rng.standard_normal((N_OBS, 2)), rng.standard_normal((N_OBS, N_SERIES))
    loadings, extra = rng.standard_normal((2, N_SERIES)), np.zeros((N_OBS, N_SERIES))
    if episode:
        factors[episode] = 15 * np.sign(factors[episode])
    if change == "factor variance":
        factors[AT:] *= 0.35
    elif change == "idiosyncratic":
        errors[AT:, :CHANGED] *= 2.5
    elif change == "mean":
        extra[AT:, :CHANGED] = 1.5 * np.sign(rng.standard_normal(CHANGED))
    elif change == "loadings":
        extra[AT:, :CHANGED] = factors[AT:] @ rng.choice([-1.0, 1.0], (2, CHANGED))
    elif change == "new factor":
        extra[AT:] = np.outer(rng.standard_normal(N_OBS - AT), rng.standard_normal(N_SERIES))
    elif change == "drift":
        moves = 0.08 * rng.standard_normal((N_OBS, 2, N_SERIES)).cumsum(axis=0)
        extra = np.einsum("tq,tqn->tn", factors, moves)
    index = pd.period_range("1990-01", periods=N_OBS, freq="M")
    return pd.DataFrame(factors @ loadings + errors + extra, index, NAMES)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("kind", ["loadings", "factor variance", "idiosyncratic", "mean"])
def test_a_change_is_one_row_of_its_own_kind_with_nested_intervals(kind):
    result = fb.diagnose(panel(kind))
    (found,) = result.breaks.itertuples()
    assert found.kind == kind and abs(found.position - AT) <= 5
    assert found.p_value <= 0.05 and found.statistic >= found.threshold
    intervals = result.intervals
    assert intervals["confidence"].tolist() == [0.9, 0.95, 0.99]
    assert intervals["lower"].is_monotonic_decreasing and intervals["upper"].is_monotonic_increasing
    assert intervals["lower"].iloc[-1] <= AT <= intervals["upper"].iloc[-1]
    changes = result.tables["changes"]
    assert len(changes) == 4 and changes.loc[changes["significant"], "kind"].tolist() == [kind]


@pytest.mark.parametrize("kind", ["loadings", "idiosyncratic", "mean"])
def test_the_series_that_changed_are_named_and_counted_by_group(kind):
    groups = {name: "moved" if i < CHANGED else "steady" for i, name in enumerate(NAMES[:-1])}
    result = fb.diagnose(panel(kind), groups=groups)
    named = set(result.breaks.loc[0, "series"])
    assert len(named & set(NAMES[:CHANGED])) >= 7 and len(named - set(NAMES[:CHANGED])) <= 1
    assert "series-named" in codes(result)
    table = result.tables["series"]
    assert len(table) == N_SERIES and set(table.loc[table["changed"], "series"]) == named
    by_group = result.tables["groups"].set_index("group")
    assert by_group["n_series"].to_dict() == {"moved": 10, "steady": 29, "(no group)": 1}
    assert by_group["n_changed"].sum() == len(named) and by_group.index[0] == "moved"


def test_sizes_are_near_the_true_ones():
    def size(kind):
        changes = fb.diagnose(panel(kind), dates=["1998-04"]).tables["changes"]
        return changes.set_index("kind")["size"]

    calmer = size("factor variance")
    assert 0.1 < calmer["factor variance"] < 0.22  # 0.35², and the errors' part in the components
    assert calmer["loadings"] < 0.02 and calmer["idiosyncratic"] == pytest.approx(1, abs=0.1)
    assert size("mean")["mean"] == pytest.approx(0.5, abs=0.15)
    assert 0.05 < size("loadings")["loadings"] < 0.2
    assert size("idiosyncratic")["idiosyncratic"] > 1.3


def test_a_new_factor_is_mostly_a_change_in_the_loadings():
    """Dated too late, the factor shows on both sides, and passes for a change in its variance."""
    results = [fb.diagnose(panel("new factor", seed)) for seed in range(10)]
    assert all(len(result.breaks) == 1 for result in results)
    right = [result for result in results if result.breaks["kind"].item() == "loadings"]
    assert len(right) >= 7
    assert all(abs(result.breaks["position"].item() - AT) <= 5 for result in right)
    counted = [each for each in right if "number of factors" in each.breaks["size_in_words"].item()]
    assert len(counted) >= 5 and all(len(each.breaks["series"].item()) > 15 for each in counted)


def test_an_episode_neither_makes_a_break_nor_hides_one():
    quiet, broken = (fb.diagnose(panel(kind, episode=np.s_[30:33])) for kind in (None, "loadings"))
    assert quiet.breaks.empty and list(quiet.breaks) == list(broken.breaks)
    assert abs(broken.breaks["position"].item() - AT) <= 2
    for result in (quiet, broken):
        spans = result.tables["episodes"][["first_label", "last_label"]].to_numpy().tolist()
        assert spans == [["1992-07", "1992-09"]]


def test_clustered_volatility_is_seldom_a_break():
    alarms = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        factors, variance = rng.standard_normal((200, 2)), np.ones(2)
        for row in factors:
            row *= np.sqrt(variance)
            variance = 0.05 + 0.1 * row**2 + 0.85 * variance
        values = factors @ rng.standard_normal((2, 30)) + rng.standard_normal((200, 30))
        alarms += len(fb.diagnose(values).breaks) > 0
    assert alarms <= 3


def test_drift_is_called_drift_and_breaks_are_ranked_by_size():
    assert "drift" in codes(fb.diagnose(panel("drift")))
    frame = panel("loadings")
    assert "drift" not in codes(fb.diagnose(frame))
    frame.iloc[190:, ::2] *= -1
    found = fb.diagnose(frame).breaks
    assert found["rank"].tolist() == [2, 1] and found["size"].is_monotonic_increasing


def test_the_end_that_cannot_be_judged_is_dated():
    (notice,) = (each for each in fb.diagnose(panel()).warnings if each.code == "unjudged-end")
    assert "after 2009-04" in notice


def test_order_signs_units_and_seed_change_nothing():
    frame = panel("loadings")
    rng = np.random.default_rng(1)
    scales = rng.choice([-1, 1], N_SERIES) * 10 ** rng.uniform(-4, 4, N_SERIES)
    other = (frame * scales + 3 * scales).sample(frac=1, axis=1, random_state=0)
    first, second = fb.diagnose(frame), fb.diagnose(other, seed=5)
    pd.testing.assert_frame_equal(first.intervals, second.intervals)
    for name in ("changes", "series"):
        pd.testing.assert_frame_equal(first.tables[name], second.tables[name], rtol=1e-4)


def test_named_dates_are_tested_and_none_is_sought():
    result = fb.diagnose(panel("loadings"), dates=["2005", "1998-04"])
    assert result.settings["dates"] == ["1998-04", "2005-12"]
    assert result.breaks["label"].tolist() == ["1998-04"] and result.intervals.empty
    assert result.tables["changes"]["position"].tolist() == [AT] * 4 + [192] * 4
    assert not result.tables["series"].query("position == 192")["changed"].any()


def test_a_date_that_was_sought_has_larger_p_values_than_one_that_was_named():
    sought = fb.diagnose(panel("factor variance"))
    named = fb.diagnose(panel("factor variance"), dates=sought.breaks["label"])
    ratio = sought.tables["changes"]["p_value"] / named.tables["changes"]["p_value"]
    assert (ratio >= 1).all() and ratio[1] > 5


def test_a_break_beside_the_named_date_is_pointed_out():
    assert "other-breaks" in codes(fb.diagnose(panel("loadings"), dates=["2006-01"]))
    assert "other-breaks" not in codes(fb.diagnose(panel("loadings"), dates=["1998-04"]))


@pytest.mark.parametrize(
    ("date", "position"),
    [("1998Q2", 102), (pd.Timestamp("1998-04-15"), AT), (pd.Period("1998-04"), AT), (1998, 108)],
)
def test_a_date_may_be_written_in_any_frequency(date, position):
    assert set(fb.diagnose(panel(), dates=date).tables["changes"]["position"]) == {position}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dates": ["2030"]}, "runs from 1990-01 to 2009-12"),
        ({"dates": ["1980"]}, "runs from 1990-01 to 2009-12"),
        ({"dates": ["soon"]}, "not 'soon'"),
        ({"dates": ["1998-04", "1998-06"]}, "leave 2 ordinary observations"),
        ({"dates": ["2009-12"]}, "leave 0 ordinary observations"),
        ({"dates": []}, "dates is empty"),
        ({"groups": {"x": "a"}}, "none of the panel's series"),
        ({"groups": {"a": ["s0"], "b": ["s0"]}}, "both 'a' and 'b'"),
        ({"groups": ["a"]}, "must be a mapping"),
        ({"memory": -1}, "memory"),
        ({"min_spacing": 2}, "min_spacing"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(options, cause):
    with pytest.raises(fb.InputError, match=cause):
        fb.diagnose(panel(), **options)


@pytest.mark.parametrize("text", ["series,group\ns0,1\nS1,Prices\n", "1;s0\nPrices;s1\n"])
def test_groups_come_from_a_file_of_two_columns(tmp_path, text):
    (tmp_path / "groups.csv").write_text(text)
    groups = fb.diagnose(panel(), ["1998-04"], groups=tmp_path / "groups.csv").tables["groups"]
    assert groups.set_index("group")["n_series"].to_dict() == {
        "(no group)": 38,
        "1": 1,
        "Prices": 1,
    }


def test_zeros_and_exact_fits_make_no_break():
    frame = panel()
    frame.iloc[50:110] = 0.0
    assert fb.diagnose(frame).breaks.empty
    rng = np.random.default_rng(0)
    for _ in range(3):
        assert fb.diagnose(np.outer(rng.standard_normal(200), rng.uniform(1, 2, 20))).breaks.empty
    frame.iloc[10:] = 0.0
    with pytest.raises(fb.InputError, match="Only 10 observations are left"):
        fb.diagnose(frame)
