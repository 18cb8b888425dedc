import re

import numpy as np
import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks import InputError, read_panel
from factorbreaks._core.notices import Notice
from factorbreaks.cli import main
from factorbreaks.methods.registry import METHODS
from factorbreaks.panel.missing import POLICIES
from factorbreaks.panel.volatility import running_volatility


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(120, 1)) + rng.normal(size=(120, 6))
    return pd.DataFrame(values, pd.period_range("2012-01", periods=120, freq="M"), list("abcdef"))


def entries(panel, step):
    rows = panel.preparation.query("step == @step")
    return list(rows[["series", "first", "last", "count"]].itertuples(index=False, name=None))


def codes(panel):
    return [notice.code for notice in panel.warnings]


def test_outliers_are_blanked_named_and_passed_on_to_missing(frame):
    frame.loc["2020-04", "b"] = 40.0
    frame.loc["2020-05", "c"] = 12.0
    with pytest.raises(InputError, match=r"b \(1\).*--outliers blanked 1"):
        read_panel(frame, outliers="iqr")
    assert "b" not in read_panel(frame, outliers="iqr", missing="drop-series").names
    panel = read_panel(frame, outliers="iqr", missing="em-noise")
    assert entries(panel, "outlier") == entries(panel, "filled") == [("b", "2020-04", "2020-04", 1)]
    np.testing.assert_array_equal(panel.filled, frame == 40)
    np.testing.assert_array_equal(panel.values != frame, frame == 40)
    assert "b (1); at 2020-04 (1)" in panel.warnings[0]


@pytest.mark.parametrize(("value", "blanked"), [(44.4, 0), (44.6, 1)])
def test_the_rule_has_matlabs_quartiles(value, blanked):
    # Those of 1, …, 7 and a large value are 2.5, 4.5 and 6.5.
    panel = read_panel([1, 5, 2, 6, 3, 7, 4, value], outliers="iqr", missing="trim")
    assert len(entries(panel, "outlier")) == blanked


def test_a_series_that_seldom_moves_is_not_blanked(frame):
    frame["a"] = np.arange(120) % 10 == 0
    panel = read_panel(frame, outliers="iqr")
    assert codes(panel) == ["outliers-blanked", "outliers-not-checked"]
    assert panel.values[:, 0].sum() == 12


@pytest.mark.parametrize(("name", "count"), [("md_2025-11", 158), ("qd_2022-12", 88)])
def test_outliers_in_fred(shared, name, count):
    panel = read_panel(shared / "data" / f"fred_{name}.csv", outliers="iqr", missing="drop-series")
    assert len(entries(panel, "outlier")) == count


@pytest.mark.parametrize(
    ("exclude", "gone"),
    [
        ("2020-03..2020-05", ["2020-03", "2020-04", "2020-05"]),
        ("2020Q2", ["2020-04", "2020-05", "2020-06"]),
        ("Apr 15, 2020", ["2020-04"]),
        ("2013-02, 2020-03 .. 2020-04", ["2013-02", "2020-03", "2020-04"]),
        (["..2012-02", "2021-12..", "2012-02"], ["2012-02", "2021-12"]),
        (pd.Timestamp("2020-04-01"), ["2020-04"]),
    ],
)
def test_excluded_dates_go_after_differencing_and_the_rest_keep_their_labels(frame, exclude, gone):
    panel = read_panel(frame.cumsum(), transform="diff", exclude=exclude)
    expected = frame.set_axis(frame.index.astype(str))[1:].drop(gone)
    pd.testing.assert_frame_equal(panel.to_frame(), expected)
    assert codes(panel) == ["excluded"] and gone[0] in panel.warnings[0]
    assert panel.preparation["count"].sum() == len(gone)


@pytest.mark.parametrize("exclude", [30, "30", "row 30", "30..30", [np.int64(30)]])
def test_a_row_without_a_date_is_excluded_by_its_label(frame, exclude):
    panel = read_panel(frame.to_numpy(), start=11, exclude=exclude)
    assert panel.labels[18:20] == ("29", "31")
    np.testing.assert_array_equal(panel.values[19], frame.iloc[30])


def test_excluded_dates_count_for_no_later_step(frame):
    options = {"outliers": "iqr", "min_coverage": 0.9, "rescale": "volatility"}
    spoilt = frame.copy()
    spoilt.loc["2019":"2020", ["a", "b"]] = [np.nan, 1e6]
    panels = (read_panel(each, exclude="2019..2020", **options) for each in (frame, spoilt))
    np.testing.assert_array_equal(*(panel.values for panel in panels))


def test_a_break_after_a_window_has_its_own_date(frame):
    frame.loc["2018-01":] += 8
    found = fb.detect(read_panel(frame, exclude=2014), "double-cusum").breaks
    assert list(found["label"]) == ["2017-12"]


def test_a_window_outside_the_sample_is_pointed_out(frame):
    panel = read_panel(frame, end=2019, exclude="2020-03..2020-06")
    assert codes(panel) == ["nothing-excluded"] and panel.preparation.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": "2020-06..2020-03"}, r"Write 2020-03\.\.2020-06"),
        ({"exclude": "2020-03:2020-06"}, "or a window such as"),
        ({"exclude": ".."}, "FIRST..LAST"),
        ({"exclude": "2000.."}, "leaves 0 of the 120"),
        ({"min_coverage": 90}, "from 0 to 1"),
        ({"outliers": True}, "'iqr'"),
        ({"rescale": "garch"}, "'volatility'"),
    ],
)
def test_a_faulty_option_is_named(frame, options, message):
    with pytest.raises(InputError, match=message):
        read_panel(frame, **options)


def test_sparse_series_are_dropped_and_the_rest_filled(frame):
    frame.iloc[:12, 0] = frame.iloc[:13, 1] = np.nan
    panel = read_panel(frame, min_coverage=0.9, missing="em-noise")
    assert entries(panel, "dropped-series") == [("b", "2012-01", "2021-12", 120)]
    assert entries(panel, "filled") == [("a", "2012-01", "2012-12", 12)]
    with pytest.raises(InputError, match=r"a, has 0\.9\."):
        read_panel(frame[["a", "b"]].assign(b=frame["c"][:90]), min_coverage=0.95)


def test_running_volatility_is_its_formula(frame):
    series = frame["a"].to_numpy()
    weights = 0.88 ** np.abs(np.subtract.outer(np.arange(120), np.arange(120)))
    plain = np.sqrt(weights @ series**2 / weights.sum(axis=1))
    np.testing.assert_allclose(running_volatility(series), plain)


def test_rescaling_evens_out_the_variance_and_keeps_the_correlation():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(2000, 1)) + rng.normal(size=(2000, 4))
    values[1000:] *= 5
    panel = read_panel(values, rescale="volatility")
    for half in np.split(panel.values, 2):
        assert half.std() == pytest.approx(1, abs=0.06)
        assert np.corrcoef(half.T)[0, 1] == pytest.approx(0.5, abs=0.08)
    assert entries(panel, "rescaled") == [(name, "1", "2000", 2000) for name in panel.names]


def untidy_case(seed):
    rng = np.random.default_rng(seed)
    n_obs, n_series = rng.integers(3, 40), rng.integers(1, 7)
    values = 10 + rng.standard_t(1, (n_obs, n_series))
    values[rng.random(values.shape) < rng.choice([0.02, 0.1, 0.6])] = np.nan
    values[rng.random(n_obs) < 0.05] = np.nan
    values[: rng.integers(n_obs + 1), rng.integers(n_series)] = np.nan
    index = [pd.bdate_range("2001-01-02", periods=n_obs), pd.period_range("1990Q1", periods=n_obs)]
    frame = pd.DataFrame(values, [*index, None][rng.integers(3)]).add_prefix("s")
    options = {"transform": "diff", "outliers": "iqr", "min_coverage": 0.3, "rescale": "volatility"}
    return frame, {name: value for name, value in options.items() if rng.random() < 0.4}


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except InputError as fault:
        return str(fault)


def test_every_cure_gives_what_was_promised_and_names_what_it_drops():
    kept = dict.fromkeys(POLICIES, 0)
    for seed in range(45):
        frame, options = untidy_case(seed)
        messages = [outcome(read_panel, frame, **options)]
        if not options:
            messages.append(outcome(fb.detect, frame))
        for way, promise in re.findall(r"\n  (\S+) +(.*)", "\n".join(map(str, messages))):
            panel = outcome(read_panel, frame, missing=way, **options)
            if promise.startswith("would not do"):
                assert isinstance(panel, str), (seed, way)
                continue
            kept[way] += 1
            assert promise.endswith(f": {panel.n_obs} dates of {panel.n_series} series"), seed
            assert all(f"{n} values" in promise for n in [panel.filled.sum()] if n and way == "em")
            dropped = {name for name, *_ in entries(panel, "dropped-series")}
            assert dropped == set(frame) - set(panel.names)
            said = " ".join(text for text in panel.warnings if text.code == "dropped-series")
            assert all(name in said for name in dropped)
            if not options.keys() & {"transform", "rescale"}:
                labels = frame.index + 1 if frame.index.dtype.kind == "i" else frame.index
                given = frame.set_axis(labels.astype(str)).loc[[*panel.labels], [*panel.names]]
                np.testing.assert_array_equal(panel.values != given, panel.filled)
    assert min(kept.values()) > 10


def test_holidays_do_not_spoil_the_promise(frame):
    daily = frame.set_axis(pd.bdate_range("2001-01-02", periods=120))
    daily.iloc[[9, 50]] = np.nan
    with pytest.raises(InputError, match=r"(?s)2 day.*drop-series .*117 dates of 6 series"):
        read_panel(daily, transform="diff")


def test_the_empty_first_row_of_returns_is_sent_to_read_panel(frame):
    with pytest.raises(InputError, match=r"at 2012-01.*read_panel\(data\)"):
        fb.detect(frame.diff())
    assert read_panel(frame.diff()).n_obs == 119


def test_codes_for_missing_returns_are_named_with_their_cure(frame):
    frame.iloc[[3, 9], 1] = [-66, -99]
    frame.iloc[:, 2] = np.arange(120) % 7 * 2 - 55.0  # real values
    (notice,) = read_panel(frame).warnings
    assert "-99 in b; -66 in b. If they are codes, give --na -99 --na -66." in notice
    assert read_panel(frame, na=[-99, -66], missing="em").filled.sum() == 2


@pytest.mark.parametrize("scale", [1e200, 1e-200])
def test_extreme_units_are_refused_before_any_step(frame, scale):
    frame["c"] *= scale
    gapped = frame.mask(frame["a"].gt(2), axis=0).assign(a=frame["a"])
    steps = {"outliers": "iqr", "rescale": "volatility", "missing": "em"}
    for refusal in (outcome(fb.detect, frame), outcome(read_panel, gapped, **steps)):
        assert re.match(r"Values too large or too small .* in c \(.*Change the units", refusal)
    assert read_panel(frame.abs(), transform="log-returns").n_series == 6


@pytest.mark.parametrize("method", METHODS)
def test_the_most_extreme_units_that_pass_give_the_same_breaks(method):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(120, 1)) @ rng.normal(size=(1, 16)) + rng.normal(size=(120, 16)) / 2
    values[60:] += 2 + rng.normal(size=(60, 1)) @ rng.normal(0, 4, (1, 16))
    options = METHODS[method].dates_alone
    usual, large, small = (
        list(fb.detect(values * scale, method, threads=1, **options).breaks["position"])
        for scale in (1, 1e138, 1e-139)
    )
    assert usual and usual == large == small


def test_the_flags_and_the_examples_take_every_step(frame, tmp_path, capsys):
    frame.iloc[5, 0] = 50
    frame.iloc[:30, 1] = np.nan
    frame.to_csv(tmp_path / "a.csv")
    flags = "--exclude 2020-03..2020-06 --exclude 2015 --outliers iqr --min-coverage 0.9 "
    flags += "--rescale volatility --missing em-noise --method double-cusum"
    assert main(["detect", str(tmp_path / "a.csv"), *flags.split()]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert all(word in said for word in ("Excluded 16", "Blanked 1", "Dropped 1", "Filled 1"))
    panel = fb.load_example("stocks", start=2020, exclude="2020-03", rescale="volatility")
    assert codes(panel) == ["excluded", "rescaled"]
    assert all(isinstance(notice, Notice) for notice in fb.load_example("fred-md").warnings)


def test_the_released_constructor_still_works():
    panel = fb.Panel(np.eye(2), ("1", "2"), ("a", "b"), ("A warning.",), "a file")
    assert panel.preparation.empty and not panel.filled.any()
