import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import directed_hausdorff

import factorbreaks as fb
from factorbreaks.montecarlo import Design, Estimator, Sample, grid, method, run_study, summarize
from factorbreaks.montecarlo.performance import hausdorff
from factorbreaks.montecarlo.run import draw_sample
from factorbreaks.montecarlo.seeds import stream

dates = st.lists(st.integers(1, 99), min_size=1, max_size=5)


def two_breaks(rng, broken, size=3):
    values = rng.standard_normal((100, 12))
    if not broken:
        return Sample(values)
    values[30:] += size
    return Sample(values, [30, 70], ["mean", "idiosyncratic"])


def scripted(*answers):
    """The table of a method that gives these answers to four broken panels, then to four twins."""
    queue = list(answers)
    estimator = Estimator("scripted", lambda sample, rng: queue.pop(0))
    design = Design("twins", two_breaks, grid(broken=[True, False]), [estimator], 4)
    return summarize(run_study(design)).loc["scripted"].squeeze()


@given(dates, dates)
def test_hausdorff_is_scipys(found, true):
    a, b = np.c_[found], np.c_[true]
    assert hausdorff(found, true) == max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0])


def test_each_measure_on_outcomes_worked_out_by_hand():
    none = {"breaks": [], "components": []}
    row = scripted(
        {"breaks": [30, 75], "components": ["mean", "common"]},
        {"breaks": [28, 29, 50, 76], "components": ["common", "mean", "mean", "idiosyncratic"]},
        {"breaks": [50], "components": ["mean"]},
        *[none] * 4,
        {"breaks": [10], "components": ["mean"]},
    )
    assert row["false alarms"] == 25
    assert row["false alarms (se)"] == pytest.approx(100 * np.sqrt(0.25 * 0.75 / 4))
    assert row["power"] == 75
    assert row["count error"] == (0 + 2 + 1 + 2) / 4
    assert row["located"] == 100 * 3 / 8
    assert row["Hausdorff"] == (5 + 20 + 20) / 3
    assert row["attribution"] == (50 + 100) / 2
    assert row["panels"] == 8


def test_a_method_that_assumes_a_break_is_judged_on_location_alone():
    row = scripted(*[{"breaks": [31], "components": ["mean"], "tested": False}] * 8)
    assert row[["false alarms", "power", "count error", "attribution"]].isna().all()
    assert row[["located", "Hausdorff"]].tolist() == [50, 39]


def test_failed_replications_are_not_dropped_silently():
    with pytest.warns(UserWarning, match="1 replications failed, first in scripted: IndexError"):
        row = scripted(*[{"breaks": []}] * 7)
    assert row["panels"] == 7
    with pytest.raises(fb.InputError, match="8 replications failed"):
        scripted()


@pytest.mark.parametrize("answer", [{"dates": [3]}, {"breaks": 3}])
def test_an_outcome_without_a_list_of_breaks_is_refused(answer):
    with pytest.raises(fb.InputError, match="'scripted' returns no list of breaks"):
        scripted(*[answer] * 8)


def test_a_packaged_method_gives_what_detect_gives():
    cell = {"broken": True}
    design = Design("twins", two_breaks, [cell], [method("double-cusum", draws=39)], 1)
    (outcome,) = run_study(design).itertuples()
    seed = int(stream("twins", cell, 0, "double-cusum").integers(2**63))
    result = fb.detect(draw_sample(design, cell, 0).values, "double-cusum", draws=39, seed=seed)
    assert list(outcome.breaks) == result.breaks["position"].tolist() == [30]
    assert list(outcome.components) == ["mean"]
    assert outcome.tested
