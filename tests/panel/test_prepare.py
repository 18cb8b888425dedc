import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError, read_panel


@pytest.fixture
def prices():
    steps = np.random.default_rng(0).standard_normal((40, 4)) / 50
    index = pd.period_range("1980Q1", periods=40, freq="Q")
    return pd.DataFrame(np.exp(steps.cumsum(axis=0)), index, list("abcd"))


@pytest.mark.parametrize(
    ("transform", "plain"),
    [
        ("log-returns", lambda x: np.log(x[1:] / x[:-1])),
        ("returns", lambda x: x[1:] / x[:-1] - 1),
        ("diff", lambda x: x[1:] - x[:-1]),
        ("log", np.log),
    ],
)
def test_transforms(prices, transform, plain):
    panel = read_panel(prices, transform=transform)
    np.testing.assert_allclose(panel.values, plain(prices.to_numpy()))
    assert panel.labels[-1] == "1989Q4" and panel.source == transform


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [(1982, "1985", "1982Q1", "1985Q4"), ("1982:Q3", "1985-02-01", "1982Q3", "1985Q1")],
)
def test_a_range_includes_both_ends_and_loses_no_return(prices, start, end, first, last):
    prices.iloc[[0, -1]] = -1.0
    labels = read_panel(prices, start=start, end=end, transform="log-returns").labels
    assert (labels[0], labels[-1]) == (first, last)


def test_rows_without_dates_keep_their_numbers(prices):
    assert read_panel(prices.to_numpy(), start=5, end=7).labels == ("5", "6", "7")


def test_only_the_chosen_series_are_checked(prices):
    frame = prices.assign(note="text", flat=1.0)
    assert read_panel(frame, columns=["c", "a"]).names == ("c", "a")
    assert read_panel(frame, drop=["note", "flat"]).names == tuple("abcd")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["A"]}, "Did you mean a"),
        ({"drop": list("abcd")}, "No series is left"),
        ({"start": "1995"}, "run from 1980Q1 to 1989Q4"),
        ({"end": "soon"}, "--end must be a date"),
        ({"end": "85"}, "--end must be a date"),
        ({"transform": "log-returns"}, r"needs positive values.*b \(at 1980Q3"),
        ({"missing": "zero"}, "drop-series"),
    ],
)
def test_a_faulty_option_is_named(prices, options, message):
    prices.iloc[2, 1] = 0
    with pytest.raises(InputError, match=message):
        read_panel(prices, **options)


def test_drop_series_and_trim_say_what_they_did(prices):
    prices.iloc[[3, 30], 1] = np.nan
    before = prices.copy()
    dropped, trimmed = (read_panel(prices, missing=way) for way in ("drop-series", "trim"))
    assert dropped.names == tuple("acd") and dropped.warnings[0].endswith("missing values: b.")
    np.testing.assert_array_equal(trimmed.values, prices[4:30])
    assert "1981Q1 to 1987Q2" in trimmed.warnings[0]
    pd.testing.assert_frame_equal(prices, before)


def test_a_cure_that_would_leave_nothing_is_refused(prices):
    prices.iloc[::2, :2] = prices.iloc[1::2, 2:] = np.nan
    for way in ("drop-series", "trim"):
        with pytest.raises(InputError, match="would leave no"):
            read_panel(prices, missing=way)


def test_em_recovers_the_common_component_in_any_units():
    rng = np.random.default_rng(0)
    truth = 5 + rng.standard_normal((120, 2)) @ rng.standard_normal((2, 30))
    gaps = rng.random(truth.shape) < 0.1
    values = np.where(gaps, np.nan, truth + 0.1 * rng.standard_normal(truth.shape))
    panel = read_panel(values, missing="em")
    np.testing.assert_array_equal(panel.values[~gaps], values[~gaps])
    assert np.abs(panel.values - truth)[gaps].mean() < 0.1 * np.abs(5 - truth).mean()
    assert f"Filled {gaps.sum()} missing values" in panel.warnings[0]
    units = np.logspace(-6, 6, 30)
    np.testing.assert_allclose(
        read_panel(values * units, missing="em").values / units, panel.values
    )


def test_holidays_are_dropped_only_when_a_cure_is_chosen(prices):
    daily = prices.set_axis(pd.bdate_range("2001-01-02", periods=40))
    daily.iloc[9] = np.nan
    with pytest.raises(InputError, match="Missing"):
        read_panel(daily)
    panel = read_panel(daily, missing="drop-series", transform="diff")
    np.testing.assert_array_equal(panel.values, daily.dropna().diff()[1:])
    assert "2001-01-15" in panel.warnings[0]


def test_skipped_dates_are_pointed_out(prices):
    assert "skipped after 1981Q1" in read_panel(prices.drop(prices.index[5])).warnings[0]


@pytest.mark.parametrize("dated", [True, False])
def test_a_panel_that_is_read_again_keeps_its_record(prices, dated):
    prices.iloc[2:8, [0, 1]] = np.nan
    prices.iloc[20, 2] = np.nan
    labels = [str(at) for at in (prices.index if dated else range(1, 41))]
    source = prices if dated else prices.reset_index(drop=True)
    first = read_panel(source, transform="log", missing="em", exclude=labels[30])
    same = read_panel(first)
    pd.testing.assert_frame_equal(same.preparation, first.preparation)
    assert set(first.warnings) <= set(same.warnings)

    second = read_panel(first, drop="b", start=labels[4], exclude=labels[6], transform="diff")
    assert second.preparation[["step", "series", "first", "count"]].to_numpy().tolist() == [
        ["excluded", "", labels[30], 1],
        ["filled", "a", labels[4], 3],
        ["filled", "c", labels[20], 1],
        ["excluded", "", labels[6], 1],
    ]
    assert second.filled.sum(axis=0).tolist() == [3, 1, 0]
    codes = [[note.code for note in panel.warnings] for panel in (first, second)]
    assert "filled" in codes[1] and "levels" in codes[0] and "levels" not in codes[1]
    assert second.source == "log, diff"
