import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError
from factorbreaks.panel.core import as_panel


@pytest.fixture
def frame():
    values = np.random.default_rng(0).standard_normal((60, 4))
    return pd.DataFrame(values, pd.period_range("1980Q1", periods=60, freq="Q"), list("abcd"))


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x.astype(np.int16),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(object),
        lambda x: np.broadcast_to(x, x.shape),
        lambda x: np.repeat(x, 2, axis=1)[:, ::2],
        lambda x: pd.DataFrame(x).astype("Int64"),
        np.asfortranarray,
        np.ndarray.tolist,
    ],
)
def test_any_array_gives_a_read_only_float_copy(form):
    values = np.random.default_rng(0).integers(-99, 99, (30, 3)).astype(float)
    panel = as_panel(form(values))
    np.testing.assert_array_equal(panel.values, values)
    assert panel.values.dtype == np.float64 and panel.values.flags.c_contiguous
    assert not panel.values.flags.writeable and not np.shares_memory(panel.values, values)
    assert panel.labels[:2] == ("1", "2")


@pytest.mark.parametrize(
    ("form", "first_label"),
    [
        (lambda x: x[::-1], "1980Q1"),
        (lambda x: x.set_axis(x.index.astype(str))[::-1], "1980Q1"),
        (lambda x: x.to_timestamp().sample(frac=1, random_state=0), "1980-01-01"),
        (lambda x: x.to_timestamp().tz_localize("Asia/Tokyo"), "1980-01-01"),
        (lambda x: x[::-1].reset_index(), "1980Q1"),
        (lambda x: x.set_axis(range(1950, 2010))[::-1], "1950"),
        (lambda x: x.set_axis([*range(30), *range(30)]), "1"),
    ],
)
def test_rows_come_oldest_first(frame, form, first_label):
    panel = as_panel(form(frame))
    np.testing.assert_array_equal(panel.values, frame.to_numpy())
    assert panel.labels[0] == first_label


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (lambda x: x.assign(b=x.b.shift(2)), r"1 of 4 series: b \(2\).*drop-series\|trim\|em"),
        (lambda x: np.ma.masked_greater(x.to_numpy(), 2), "Missing values"),
        (lambda x: x.assign(b=x.b.where(x.index != "1983Q4", np.inf)), r"Infinite.*b \(at 1983Q4"),
        (lambda x: x.assign(e=0.1), "Constant series.*: e"),
        (lambda x: x.assign(e=np.diff(0.1 * np.arange(61))), "Constant series.*: e"),
        (lambda x: x.assign(e=x.b), "e equals b"),
        (lambda x: x.set_axis(list("abcb"), axis=1), "Duplicate column names: b"),
        (lambda x: x.assign(e="high"), r"Text.*e \('high' at 1980Q1"),
        (lambda x: x.to_numpy() * 1j, "Text where numbers"),
        (lambda x: pd.concat([x, x[3:4]]), "repeated: 1980Q4"),
        (lambda x: x.stack(), "several levels"),
        (lambda x: x[:1], "too few observations"),
        (lambda x: x.to_numpy()[None], "3 dimensions"),
        (lambda x: [[1, 2], [3]], "differ in length"),
        (lambda x: "panel.csv", "read_panel"),
        (lambda x: None, "NoneType"),
    ],
)
def test_a_fault_is_named(frame, form, message):
    with pytest.raises(InputError, match=message):
        as_panel(form(frame))


@pytest.mark.parametrize("scale", [1e-130, 1, 1e130])
def test_levels_get_a_warning_in_any_units(frame, scale):
    assert as_panel(frame * scale).warnings == ()
    (warning,) = as_panel(frame.assign(c=(frame.c + 1).cumsum()) * scale).warnings
    assert "1 of 4 series look like levels (near unit roots): c." in warning
