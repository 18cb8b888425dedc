from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from factorbreaks import InputError
from factorbreaks._core.notices import Notice
from factorbreaks.montecarlo import Design, Estimator, Sample, grid, method, run_study
from factorbreaks.montecarlo.metrics import mean, rmse, share
from factorbreaks.montecarlo.outcomes import outcome_table, read_outcomes, write_outcomes
from factorbreaks.montecarlo.seeds import stream


def noise(rng, T):
    return Sample(rng.standard_normal((T, 3)), [5])


def peek(sample, rng):
    first = sample.values[0, 0]
    sample.values[0, 0] = 99
    return {"first": first, "draw": rng.random()}


DESIGN = Design("noise", noise, grid(T=[10, 20]), [Estimator("a", peek), Estimator("b", peek)])


def test_estimators_see_the_same_panels_but_draw_apart():
    a, b = (rows for _, rows in run_study(DESIGN, replications=3).groupby("estimator"))
    assert a["first"].tolist() == b["first"].tolist()
    assert len({*a["draw"], *b["draw"]}) == 12


def test_a_replication_does_not_depend_on_the_other_cells_or_on_their_number():
    few = run_study(DESIGN, replications=2, cells=[{"T": 20}])
    many = run_study(DESIGN, replications=5).query("T == 20 and replication < 2")
    columns = ["first", "draw"]
    pd.testing.assert_frame_equal(few[columns], many[columns].reset_index(drop=True))


def test_streams_depend_on_values_not_on_their_spelling():
    plain = stream("d", {"a": 1, "b": 0.3}, 0).random()
    assert stream("d", {"b": 0.1 + 0.2, "a": np.float64(1)}, 0).random() == plain
    assert stream("d", {"a": 1, "b": 0.31}, 0).random() != plain


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (np.zeros((9, 2)), "Return Sample"),
        (Sample(np.zeros(9)), "2-D"),
        (Sample(np.full((9, 2), np.nan)), "NaN"),
        (Sample(np.zeros((9, 2)), [9]), "inside the 9 rows"),
    ],
)
def test_a_faulty_design_is_reported_by_file_and_cause(sample, cause):
    design = Design("faulty", lambda rng: sample, [{}], DESIGN.estimators)
    with pytest.raises(InputError, match=rf"test_run\.py.*{cause}"):
        run_study(design)


def test_shards_with_failures_and_empty_lists_join(tmp_path):
    shards = [[{"breaks": [], "error": None}], [{"error": "x"}], [{"breaks": [3], "error": None}]]
    paths = [tmp_path / f"{number}.parquet" for number in range(3)]
    for path, rows in zip(paths, shards, strict=True):
        write_outcomes(path, outcome_table(rows), {})
    assert read_outcomes(paths)["breaks"].to_pylist() == [[], None, [3]]


def test_a_file_of_another_format_is_refused(tmp_path):
    pd.DataFrame({"a": [1]}).to_parquet(tmp_path / "other.parquet")
    with pytest.raises(InputError, match="outcome format"):
        read_outcomes([tmp_path / "other.parquet"])


@pytest.mark.parametrize(
    ("metric", "prepare", "truth"),
    [(share, lambda x: x > 0, 0.5), (mean, lambda x: x + 1, 1), (rmse, lambda x: 2 * x, 2)],
)
def test_a_standard_error_matches_the_spread_of_repeated_studies(metric, prepare, truth):
    studies = [metric(prepare(x)) for x in np.random.default_rng(0).standard_normal((2000, 200))]
    values = [study.value for study in studies]
    assert np.mean(values) == pytest.approx(truth, rel=0.01)
    assert np.mean([study.se for study in studies]) == pytest.approx(np.std(values), rel=0.05)


def test_a_methods_warnings_are_stored_as_text_and_as_codes():
    warnings = (Notice("Mind the edge.", "at-edge", doubt=True), Notice("Filled.", "filled"), "Hm.")
    breaks = pd.DataFrame({"position": [3], "component": ["common"], "tested": [True]})
    run = partial(
        method("wbs-cov").run.func,
        lambda *_, **__: SimpleNamespace(breaks=breaks, warnings=warnings),
    )
    design = Design("warned", lambda rng: Sample(np.eye(6)), [{}], [Estimator("any", run)], 1)
    outcome = run_study(design).iloc[0]
    assert list(outcome["warnings"]) == list(warnings)
    assert list(outcome["warning_codes"]) == ["at-edge", "filled", "other"]
    assert list(outcome["doubts"]) == ["at-edge"]
