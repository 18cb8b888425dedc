"""The archive of a toy experiment: what costs no simulation, and what is caught."""

import json
import re
import shutil

import pandas as pd
import pytest

from factorbreaks.montecarlo.outcomes import read_about
from tests.checkout import Checkout

DESIGNS = "experiments/toy/designs.py"
FIGURE = "figures/full/toy/figure1.png"
FROM_ARCHIVE = ("--config", "scale=full", "simulate=false")
CLAIMS = """
from experiments.toy.applications import real
from experiments.toy.designs import SHIFT
from factorbreaks.montecarlo.metrics import mean
from pipeline.claims import Finding, Number
from pipeline.exhibits import claims


@claims(SHIFT, real)
def published_claims(inputs):
    peak = mean(inputs.outcomes(SHIFT).query("method == 'factor'")["peak"])
    yield Number("1", {}, "factor", "peak", peak, published="15.0", replications=6)
    yield Finding("2", "", "", "seven", "7", inputs.analysis(real)["text"], False)
"""
OPTIONAL_CLAIMS = """
from experiments.toy.designs import SHIFT
from pipeline.claims import Statement
from pipeline.exhibits import claims


@claims(once_archived=[SHIFT])
def published_claims(inputs):
    yield Statement("1", "It is there.", inputs.has(SHIFT), "")
"""
APPLICATIONS = """
from pathlib import Path

from pipeline.applications import application
from pipeline.datasets.source import Choice, File, Source

REAL = Source("Real data", "here", "none", "now", Path.read_text, [File("real.txt")])
OTHER = Source("Other data", "here", "none", "now", Path.read_text, [File("other.txt")])


@application(data={"text": [Choice(REAL, False)]})
def real(text):
    return {"text": text}
"""


@pytest.fixture(scope="module")
def archived(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("archived"))
    checkout.edit(DESIGNS, "seconds=5", "seconds=0.1")
    checkout.snakemake(FIGURE)
    return checkout


@pytest.fixture
def clone(archived, tmp_path):
    return archived.copy(tmp_path, without=("results/full", ".snakemake"))


def certify(checkout, succeeds=True, cores=1):
    return checkout.run("make", "certify", f"CORES={cores}", succeeds=succeeds)


def archive(checkout, suffix):
    return {path.name: path.read_bytes() for path in checkout.root.glob(f"archive/toy/*{suffix}")}


def simulated(log):
    return set(re.findall(r"Simulating toy: (\w+)", log))


def test_nothing_is_replayed_where_nothing_has_moved(clone):
    assert "2 unmoved, 0 renewed" in certify(clone)


def test_a_rename_a_move_and_reworded_messages_renew_the_records_alone(clone, archived):
    factors = clone.root / "src/factorbreaks/factors"
    shutil.copy(factors / "pca.py", factors / "components.py")
    clone.edit(DESIGNS, "factors.pca import", "factors.components import")
    clone.edit(DESIGNS, "first_factor", "leading_factor")
    clone.edit(DESIGNS, '"unlucky"', '"no luck"')
    clone.edit(DESIGNS, '["mind"]', '["take care", "and heed"]')
    assert "0 unmoved, 2 renewed" in certify(clone, cores=2)
    assert archive(clone, ".parquet") == archive(archived, ".parquet")
    record = json.loads(archive(clone, ".json")["shift.factor.json"])
    assert record["checked_replications"] == 12
    assert "2 unmoved" in certify(clone)


@pytest.mark.parametrize(
    ("name", "old", "new", "finding"),
    [
        (DESIGNS, "import mean as centre", "import median as centre", "factor, cell .*peak is"),
        (DESIGNS, "[19]", "[18]", r"middle, .*breaks is stored as \[19\] and computed as \[18\]"),
        # `middle` gives the same outcomes on these panels, so only the panel itself shows it.
        (DESIGNS, "+= size", "+= 1.001 * size", "middle, cell .*draws another panel"),
        ("inputs/unit.txt", "1", "2", "factor, cell .*peak is stored as"),
        (DESIGNS, "[0, 0] > 0", "[0, 0] > -9", "middle, .*now fails with ArithmeticError"),
        (DESIGNS, "replications=6", "replications=6, revision=1", r"revisions \[0, 0\], and now"),
        (DESIGNS, "replications=6", "replications=7", "has grown by 2 replications"),
        (DESIGNS, '"middle", middle', '"mid", middle', "middle.json belongs to no design"),
    ],
)
def test_a_real_change_is_caught_and_named(clone, name, old, new, finding):
    clone.edit(name, old, new)
    assert re.search(finding, certify(clone, succeeds=False))


def test_a_full_run_simulates_only_what_a_replay_does_not_vouch_for(clone, archived):
    clone.edit(DESIGNS, "[19]", "[18]")
    unchecked = clone.run("make", "exhibits")
    assert "Replaying" not in unchecked
    assert "NOT CERTIFIED for this code: 2 " in unchecked
    table = "tables/full/toy/figure1.csv"
    assert (clone.root / table).read_text() == (archived.root / table).read_text()

    log = clone.snakemake(FIGURE)
    assert log.count("Replaying toy") >= 2
    assert simulated(log) == {"middle"}
    before, after = archive(archived, ".parquet"), archive(clone, ".parquet")
    assert [name for name in before if before[name] != after[name]] == ["shift.middle.parquet"]
    assert "2 unmoved" in certify(clone)
    assert "Nothing to be done" in clone.snakemake(FIGURE)


def test_a_study_that_grows_simulates_only_what_is_new(clone, archived):
    clone.edit(DESIGNS, "replications=6", "replications=8")
    clone.edit(DESIGNS, "size=[1, 2]", "size=[3, 1, 2]")
    clone.snakemake(FIGURE)
    shards = pd.concat(map(pd.read_parquet, clone.root.glob("results/full/shards/toy/*")))
    assert len(shards) == 2 * (3 * 8 - 2 * 6)
    assert "2 unmoved" in certify(clone)

    shutil.copytree(archived.root / "archive", clone.root / "archive", dirs_exist_ok=True)
    assert not simulated(clone.snakemake(FIGURE)), "the cache makes good a reverted archive"
    assert "2 unmoved" in certify(clone)

    grown = clone.outcomes("full")
    script = "import experiments.toy.designs as d, factorbreaks.montecarlo as m\n"
    clone.write("afresh.py", script + "m.run_study(d.SHIFT, scale='full').to_parquet('afresh')")
    clone.run("afresh")
    pd.testing.assert_frame_equal(grown, pd.read_parquet(clone.root / "afresh")[grown.columns])


def test_a_supplement_is_drawn_once_it_is_archived_and_may_be_archived_in_part(clone):
    clone.edit(DESIGNS, "replications=6", "replications=6, supplement=True")
    shutil.rmtree(clone.root / "figures")
    assert "Rendering toy/figure1" in clone.snakemake("--dry-run", *FROM_ARCHIVE)

    clone.edit(DESIGNS, "size=[1, 2]", "size=[1, 2, 3]")
    shutil.rmtree(clone.root / "tables/full/toy")
    output = certify(clone)
    assert "toy/shift.factor: 6 replications are still to come" in output
    assert "2 renewed" in output
    assert "from 2 of 2 studies" in clone.run("make", "verify", "CONFIG=seconds=0.5")
    log = clone.snakemake("--config", "scale=full")
    assert not simulated(log) and "Rendering" not in log
    page = (clone.root / "report/full/provenance.html").read_text()
    assert "6 replications are still to come" in page


def test_claims_use_a_supplement_once_it_is_archived_and_never_wait_for_it(clone):
    def verdict():
        assert not simulated(clone.snakemake(ledger, "--config", "scale=full"))
        return pd.read_csv(clone.root / ledger)["verdict"].item()

    ledger = "tables/full/toy/claims.csv"
    clone.write("experiments/toy/claims.py", OPTIONAL_CLAIMS)
    clone.edit(DESIGNS, "replications=6", "replications=6, supplement=True")
    assert verdict() == "agrees"
    clone.edit(DESIGNS, "size=[1, 2]", "size=[1, 2, 3]")
    assert verdict() == "differs"


def test_a_study_whose_package_is_absent_is_used_and_said_to_be_unchecked(clone):
    optional = "from factorbreaks.montecarlo.estimators import OptionalEstimator\nESTIMATORS ="
    clone.edit(DESIGNS, "ESTIMATORS =", optional)
    clone.edit(DESIGNS, 'Estimator("middle", middle', 'OptionalEstimator("middle", 0, needs="nil"')
    said = "toy/shift.middle: computed at unknown; not replayed with this code, because the package"
    assert said in certify(clone)
    log = clone.snakemake(FIGURE)
    assert said in log
    assert not simulated(log)
    clone.edit(DESIGNS, "size=[1, 2]", "size=[1, 2, 3]")
    assert "middle.json: the study has changed, and its optional" in certify(clone, False)


def test_a_study_calibrated_on_absent_data_is_named_and_never_replaced(clone):
    clone.write("experiments/toy/applications.py", APPLICATIONS)
    clone.edit("experiments/toy/applications.py", "False)]", "False), Choice(OTHER, True)]")
    clone.edit(DESIGNS, "replications=6", 'replications=6, calibration="real"')
    clone.edit(
        DESIGNS, "(rng, size):", '(rng, size, calibration):\n    size *= int(calibration["text"])'
    )
    clone.write("data/real.txt", "1")
    assert "2 renewed" in certify(clone)
    clone.write("data/real.txt", "2")
    assert "draws another panel" in certify(clone, succeeds=False)

    (clone.root / "data/real.txt").rename(clone.root / "data/other.txt")
    assert "because the real data that it is calibrated on is absent" in certify(clone, False)
    before = archive(clone, "")
    assert simulated(clone.snakemake(FIGURE)) == {"factor", "middle"}
    assert "SUBSTITUTE" in (clone.root / "tables/full/toy/figure1.md").read_text()
    assert archive(clone, "") == before


def test_an_archive_without_records_is_adopted_after_a_replay(clone):
    path = clone.root / "archive/toy/shift.factor.parquet"
    clone.write_as_released(path, {k: v for k, v in read_about(path).items() if k != "record"})
    path.with_suffix(".json").unlink()
    assert "1 unmoved, 1 renewed" in certify(clone)
    assert None not in json.loads(path.with_suffix(".json").read_text())["cells"].values()


def test_a_damaged_archive_file_is_named_with_the_cure(clone):
    path = clone.root / "archive/toy/shift.factor.parquet"
    path.write_bytes(path.read_bytes()[:-100])
    for output in (certify(clone, False), clone.snakemake(*FROM_ARCHIVE, succeeds=False)):
        assert "archive/toy/shift.factor.parquet is damaged" in output
        assert "git checkout" in output
        assert "Traceback" not in output


def test_the_committed_tables_must_be_what_the_archive_gives(clone):
    def check(succeeds, cores=1):
        return clone.run("make", "check-tables", f"CORES={cores}", succeeds=succeeds)

    clone.write("experiments/toy/claims.py", CLAIMS)
    clone.write("experiments/toy/applications.py", APPLICATIONS)
    clone.write("data/real.txt", "7")
    clone.snakemake(*FROM_ARCHIVE)
    (clone.root / "data/real.txt").unlink()
    output = check(True, cores=2)
    assert "Skipped toy/claims: the data folder lacks Real data." in output
    assert "Compared 1 of its 2 rows" in output

    clone.edit("experiments/toy/claims.py", '["peak"]', '["draw"]')
    clone.edit("tables/full/toy/figure1.md", "6 a cell", "60 a cell")
    clone.edit("tables/full/claims.csv", "seven", "eight")
    clone.write("tables/full/toy/figure2.csv", "1")
    output = check(False)
    assert "tables/full/toy/claims.csv lacks the row 1, " in output
    assert re.search("toy/figure1.md: line .*60 a cell.*should have .*6 a cell", output)
    assert "tables/full/claims.csv: line 3" in output
    assert "toy/figure2.csv: nothing makes this file" in output
    assert "60 a cell" in (clone.root / "tables/full/toy/figure1.md").read_text()


def test_verify_guards_the_archive(clone):
    def verify(succeeds):
        return clone.run("make", "verify", "CONFIG=seconds=0.5", succeeds=succeeds)

    assert "from 2 of 2 studies" in verify(True)
    clone.edit(DESIGNS, "path.max()", "path.max() * 1.001")
    assert "peak is stored as" in verify(False)
    shutil.rmtree(clone.root / "archive")
    assert "nothing was checked" in verify(False)
