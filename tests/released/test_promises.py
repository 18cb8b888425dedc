"""Programs written against a release keep working, and what it stored still opens."""

import json
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks.montecarlo.outcomes import outcome_frame, read_about, read_outcomes
from pipeline.applications import read_analysis, read_run
from tests.released.panels import CALLS, panel
from tests.released.record import parameters

STORED = Path(__file__).with_name("0.1.0")
FRAMES = ("breaks", "regimes", "steps", "profiles", "intervals")


def stored(name):
    return json.loads((STORED / name).read_text())


def imported(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


@pytest.mark.parametrize("method", CALLS)
def test_the_same_seed_and_options_give_the_same_breaks(method):
    calls = [call for call in stored("breaks.json") if call["method"] == method]
    assert any(call["position"] for call in calls)
    for call in calls:
        breaks = fb.detect(panel(call["seed"]), method, seed=call["seed"], **call["options"]).breaks
        assert breaks["position"].tolist() == call["position"], call
        assert breaks["component"].tolist() == call["component"], call


@pytest.mark.parametrize("method", CALLS)
def test_a_stored_result_opens_whole_and_gives_every_output(method):
    before = stored(f"{method}.json")
    result = fb.Result.from_json((STORED / f"{method}.json").read_text())
    after = json.loads(result.to_json())
    for name in ("method", "n_obs", "n_series", "settings", "tables", "warnings", "labels"):
        assert after[name] == before[name]
    for name in FRAMES:
        for old, new in zip(before[name], after[name], strict=True):
            assert {column: new[column] for column in old} == old
    label = result.breaks["label"].iloc[0]
    for text in (result.summary(), result.to_html(), result.to_csv(), result.to_latex()):
        assert label in text
    assert result.plot().axes


@pytest.mark.parametrize("method", CALLS)
def test_a_new_result_has_every_column_table_and_setting_of_the_stored_one(method):
    old = fb.Result.from_json((STORED / f"{method}.json").read_text())
    new = fb.detect(panel(0), method, **CALLS[method][0])
    layout = stored(f"{method}.json")
    for name in FRAMES:
        assert {column for row in layout[name] for column in row} <= set(getattr(new, name))
    for name, table in old.tables.items():
        assert set(table) <= set(new.tables[name])
    assert set(old.settings) <= set(new.settings)
    numbers = ["position", "statistic", "threshold", "p_value"]
    pd.testing.assert_frame_equal(new.breaks[numbers], old.breaks[numbers], rtol=1e-4)


def test_stored_outcomes_open_whole():
    path = STORED / "outcomes.parquet"
    outcomes = outcome_frame(read_outcomes([path]))
    assert read_about(path)["study"] == "released"
    assert outcomes["replication"].tolist() == [0, 1, 2]
    pd.testing.assert_frame_equal(outcomes[list(pd.read_parquet(path))], pd.read_parquet(path))


def test_a_stored_analysis_opens_whole():
    analysis = read_analysis(STORED / "analysis.zip")
    assert analysis["frame"]["x"].tolist() == [1.5, 2.5]
    assert analysis["plain"] == [1, "two"]
    positions = [row["position"] for row in stored("double-cusum.json")["breaks"]]
    assert analysis["result"].breaks["position"].tolist() == positions
    assert (analysis.data, analysis.substitute) == (["made up"], True)
    assert analysis.options == {"draws": 5}
    assert read_run(STORED / "analysis.zip") == {"commit": "released"}


@pytest.mark.parametrize(("path", "before"), stored("signatures.json").items())
def test_a_public_function_keeps_its_arguments_in_order_with_their_defaults(path, before):
    now = parameters(imported(path))
    assert {name: now.get(name) for name in before} == before
    positional = [name for name, (kind, _) in before.items() if kind.startswith("POSITIONAL")]
    assert list(now)[: len(positional)] == positional


@pytest.mark.parametrize(
    "path",
    [
        "factorbreaks.InputError",
        "factorbreaks.cli.main",
        "factorbreaks.montecarlo.estimators.OptionalEstimator",
        "pipeline.exhibits.figure",
        "pipeline.exhibits.table",
        "pipeline.exhibits.Table",
        "experiments.shootout.designs.SHOOTOUT",
    ],
)
def test_what_the_docs_told_users_to_import_keeps_its_path(path):
    assert imported(path)
