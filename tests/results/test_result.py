import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks._core.notices import Notice
from factorbreaks.panel.core import as_panel
from factorbreaks.results.records import Break, Interval, Profile, Step, build_result

FRAMES = ("breaks", "regimes", "steps", "profiles", "intervals")


@pytest.fixture(scope="module")
def panel():
    values = np.random.default_rng(0).standard_normal((40, 6))
    return as_panel(pd.DataFrame(values, pd.period_range("1980Q1", periods=40, freq="Q")))


@pytest.fixture(scope="module")
def full(panel):
    return build_result(
        "wbs-cov",
        panel,
        {"a": np.int64(3), "b": np.float32(0.5), "c": (np.True_, None), "d": np.inf, "e": "x"},
        [
            Break(np.int64(16), "common", 1, 1 / 3, 0.1, 1e-300, series=("NaN", "b")),
            Break(30, "idiosyncratic", 1, np.inf, details={"size": np.int32(2), "at": (1, 2)}),
        ],
        steps=[
            Step("first", "common", 0, 40, 16, 1 / 3, 0.1, 0.01, np.True_),
            Step("second", "common", 16, 40, None, np.nan, 0.1, np.nan, False),
        ],
        profiles=[Profile("cusum", "common", np.arange(1, 40), np.sqrt(np.arange(39)))],
        intervals=[Interval(16, 0.9, 14, 18), Interval(16, 0.95, -5, 90)],
        tables={
            "named": pd.DataFrame({1: np.float32([0.1, np.nan]), "s": ["a", None]}, ["x", "y"]),
            "levels": pd.DataFrame({"a": [1, 1], "b": ["x", "y"], "c": 0.5}).set_index(["a", "b"]),
            "dated": pd.DataFrame({"when": pd.to_datetime(["2001-01-31", None])}),
            "empty": pd.DataFrame({"a": np.empty(0)}),
        },
    )


def assert_round_trip(result):
    text = result.to_json()
    json.loads(text, parse_constant=pytest.fail)
    back = fb.Result.from_json(text)
    for name in FRAMES:
        pd.testing.assert_frame_equal(getattr(back, name), getattr(result, name), check_exact=True)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(back.tables[name], table, check_exact=True)
    for name in ("method", "n_obs", "n_series", "settings", "warnings", "labels"):
        assert getattr(back, name) == getattr(result, name)
    assert back.to_json() == text


def test_json_round_trip_is_exact(full):
    assert_round_trip(full)


def test_json_round_trip_keeps_the_columns_of_empty_tables(panel):
    assert_round_trip(build_result("wbs-cov", panel, {}, []))


def test_json_has_whole_positions_and_null_for_no_value(full):
    stored = json.loads(full.to_json())
    assert stored["format_version"] == 1
    assert (stored["breaks"][0]["position"], stored["breaks"][0]["label"]) == (16, "1983Q4")
    assert stored["breaks"][1]["p_value"] is None
    assert [repr(step["position"]) for step in stored["steps"]] == ["16", "None"]


@pytest.mark.parametrize("text", ["result.json", "[]", "{}", '{"format_version": 1}'])
def test_other_json_is_refused(text):
    with pytest.raises(fb.InputError, match="not the text"):
        fb.Result.from_json(text)


def test_a_truncated_file_is_called_so(full):
    text = full.to_json()
    for length in range(1, len(text), 37):
        with pytest.raises(fb.InputError, match="cut short"):
            fb.Result.from_json(text[:length])


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("format_version",), "1", "format_version must be a whole number"),
        (("n_obs",), "40", 'n_obs must be a whole number, not "40"'),
        (("n_obs",), 41, "40 labels for 41 observations"),
        (("method",), 3, "method must be text"),
        (("warnings",), "text", "warnings must be a list"),
        (("labels", 2), None, "labels[2] must be text"),
        (("settings",), [], "settings must be an object"),
        (("settings", "level"), "5%", "settings.level must be a number"),
        (("breaks",), {}, "breaks must be a list"),
        (("breaks", 0, "position"), "16", "breaks[0].position must be a whole number"),
        (("breaks", 0, "position"), 400, "position in breaks lies outside the sample"),
        (("breaks", 1, "tested"), "no", "breaks[1].tested must be true or false"),
        (("breaks", 0, "series"), [1], "breaks[0].series[0] must be text"),
        (("breaks", 0, "edge"), "middle", 'breaks[0].edge must be one of ["", "first"'),
        (("tables", "loadings", 1, "series"), None, "tables.loadings[1].series must be text"),
        (("steps", 0, "p_value"), True, "steps[0].p_value must be a number"),
        (("notices", 0, "doubt"), "yes", "notices[0].doubt must be true or false"),
        (("tables", "levels", 0, "c"), "x", "tables.levels[0].c must be a number"),
        (("layout", "regimes", "columns"), [], "layout.regimes has no column"),
        (("layout", "breaks", "types", 0), "nonsense", "does not fit its layout"),
    ],
)
def test_a_field_of_the_wrong_type_is_named(full, path, value, message):
    stored = holder = json.loads(full.to_json())
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    with pytest.raises(fb.InputError) as refusal:
        fb.Result.from_json(json.dumps(stored))
    assert message in str(refusal.value)


@pytest.fixture(scope="module")
def diagnosis():
    values = np.random.default_rng(0).standard_normal((120, 12))
    values[60:, :5] += 3
    values[30:32] *= 12
    panel = fb.read_panel(values, exclude=100)
    return fb.diagnose(panel, groups=dict.fromkeys(panel.names, "all")).to_json()


def test_null_in_any_text_of_a_further_table_is_named(diagnosis):
    stored = json.loads(diagnosis)
    assert {"changes", "groups", "episodes", "preparation"} <= stored["tables"].keys()
    for name, (row, *_) in stored["tables"].items():
        for column, cell in row.items():
            if isinstance(cell, str):
                row[column] = None
                with pytest.raises(fb.InputError, match=rf"tables.{name}\[0\].{column} must be"):
                    fb.Result.from_json(json.dumps(stored))
                row[column] = cell


@pytest.mark.parametrize("kind", [None, "other"])
def test_a_break_of_a_kind_that_was_not_tested_is_named(diagnosis, kind):
    stored = json.loads(diagnosis)
    stored["breaks"][0]["kind"] = kind
    with pytest.raises(fb.InputError, match=r"breaks\[0\].kind is"):
        fb.Result.from_json(json.dumps(stored))


def test_doubts_come_first_and_keep_their_codes_in_json(full):
    note, doubt = Notice("Filled.", "filled"), Notice("At the edge.", "at_edge", doubt=True)
    stored = replace(full, warnings=(note, "Plain.", doubt)).to_json()
    assert json.loads(stored)["warnings"] == [doubt, note, "Plain."]
    back = fb.Result.from_json(stored).warnings
    codes = [(each.code, each.doubt) for each in back]
    assert codes == [("at_edge", True), ("filled", False), ("other", False)]


def test_a_comparison_puts_doubts_first_and_says_each_once(panel, full):
    note, doubt = Notice("Filled.", "filled"), Notice("An outlier.", "outlier", doubt=True)
    result = replace(full, warnings=(note, doubt))
    both = fb.Comparison({"a": result, "b": result}, {"c": "No."}, replace(panel, warnings=(note,)))
    assert both.warnings == ("a, b: An outlier.", "Filled.", "c was not run: No.")
    assert json.loads(both.to_json())["notices"][0]["code"] == "outlier"
    with pytest.raises(fb.InputError, match="comparison of methods"):
        fb.Result.from_json(both.to_json())


def test_a_later_format_is_refused():
    with pytest.raises(fb.InputError, match="format version 2"):
        fb.Result.from_json('{"format_version": 2}')


def test_an_interval_stays_inside_the_sample_and_is_flagged_when_wide(full):
    assert full.intervals[["lower", "upper", "covers_most"]].to_numpy().tolist() == [
        [14, 18, False],
        [1, 39, True],
    ]
    (warning,) = (each for each in full.warnings if each.doubt)
    assert "95% interval, 1980Q1 to 1989Q3, covers most" in warning
