"""The workflow on a toy experiment, always under a path with spaces and quotes."""

import os
import shutil
import signal
import time

import pandas as pd
import psutil
import pytest

from tests.checkout import TOY, Checkout


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("finished"))
    checkout.log = checkout.run("make", "results", "CORES=1")
    return checkout


@pytest.fixture
def copy(finished, tmp_path):
    return finished.copy(tmp_path)


def test_the_run_shows_progress_and_ends_by_saying_where_to_look(finished):
    assert "steps (100%) done" in finished.log
    assert "report/quick/index.html" in finished.log
    assert (finished.root / "figures/quick/toy/figure1.pdf").read_bytes().startswith(b"%PDF")


def test_failed_replications_are_counted_in_the_exhibit(finished):
    failed = finished.outcomes()["error"].notna().sum()
    table = (finished.root / "tables/quick/toy/figure1.md").read_text()
    assert failed > 0
    assert f"Scale: quick. Replications: 6 a cell, {failed} failed. Data: simulated." in table


def test_two_cores_and_other_shards_give_the_same_outcomes(finished, tmp_path):
    checkout = Checkout(tmp_path)
    checkout.edit("experiments/toy/designs.py", "seconds=5", "seconds=7")
    checkout.snakemake("figures/quick/toy/figure1.png", cores=2)
    pd.testing.assert_frame_equal(checkout.outcomes(), finished.outcomes())


def test_a_run_killed_outright_resumes_with_the_same_command(finished, tmp_path):
    checkout = Checkout(tmp_path)
    run = checkout.start("snakemake", "--cores", "2", TOY_STALL="1")
    shards = checkout.root / "results/quick/shards/toy"
    while not ((checkout.root / "stalled").exists() and list(shards.glob("*.parquet"))):
        assert run.poll() is None, run.communicate()[0]
        time.sleep(0.1)
    children = psutil.Process(run.pid).children(recursive=True)
    os.killpg(run.pid, signal.SIGKILL)
    psutil.wait_procs(children, timeout=1)
    run.communicate()
    checkout.snakemake()
    pd.testing.assert_frame_equal(checkout.outcomes(), finished.outcomes())


def test_a_second_run_waits_for_the_first_and_both_finish(finished, tmp_path):
    checkout = Checkout(tmp_path)
    command = ("snakemake", "--cores", "1", "figures/quick/toy/figure1.png")
    first = checkout.start(*command, TOY_STALL="1")
    while not (checkout.root / "stalled").exists():
        assert first.poll() is None, first.communicate()[0]
        time.sleep(0.1)
    second = checkout.start(*command)
    assert any("Waiting for it to end" in line for line in second.stdout)
    checkout.write("resume", "")
    assert "Nothing to be done" in [run.communicate()[0] for run in (first, second)][1]
    assert (first.returncode, second.returncode) == (0, 0)
    pd.testing.assert_frame_equal(checkout.outcomes(), finished.outcomes())


def test_damaged_files_in_the_cache_are_made_again(copy, finished):
    cut, flipped = sorted(copy.root.glob("results/quick/outcomes/toy/*"))
    (shard,) = copy.root.glob("results/quick/shards/toy/shift.middle.*")
    for path in (cut, shard):
        path.write_bytes(path.read_bytes()[:200])
    content = bytearray(flipped.read_bytes())
    content[100] ^= 1
    flipped.write_bytes(content)
    copy.write("results/syntax.json", "[")
    log = copy.snakemake()
    assert log.count("Discarded results/quick/") == 3
    assert "Simulating toy: factor" not in log
    pd.testing.assert_frame_equal(copy.outcomes(), finished.outcomes())


def test_editing_the_package_reruns_the_simulations(copy):
    copy.edit("src/factorbreaks/factors/pca.py", "largest < 0", "largest <= 0")
    planned = copy.snakemake("--dry-run")
    assert "Simulating toy: factor on shift" in planned
    assert "Rendering toy/figure1" in planned


def test_a_stale_exhibit_asked_for_by_path_is_remade_without_snakemakes_records(copy):
    shutil.rmtree(copy.root / ".snakemake")
    copy.edit("experiments/toy/designs.py", "[19]", "[18]")
    planned = copy.snakemake("figures/quick/toy/figure1.png", "--dry-run")
    assert "Simulating toy: middle" in planned
    assert "Rendering toy/figure1" in planned


def test_editing_a_plot_redraws_it_without_simulating(copy):
    copy.edit("experiments/toy/exhibits.py", '"black"', '"red"')
    planned = copy.snakemake("--dry-run")
    assert "Rendering toy/figure1" in planned
    assert "Simulating" not in planned


def test_editing_comments_or_the_report_simulates_and_draws_nothing(copy):
    copy.edit("src/factorbreaks/factors/pca.py", "\nimport numpy", "\n# Why.\nimport numpy")
    copy.edit("pipeline/report/__init__.py", '"""\n', '"""\nMORE = 1\n')
    planned = copy.snakemake("--dry-run")
    assert "Building the ledger and the report" in planned
    assert "Simulating" not in planned
    assert "Rendering" not in planned


@pytest.mark.parametrize(
    ("fault", "said"),
    [("1 / 0", "ZeroDivisionError"), ("os.kill(os.getpid(), 9)", "killed by signal 9")],
)
def test_a_job_that_fails_or_dies_says_why_and_fails_the_run(copy, fault, said):
    text = "import os\n" + TOY["exhibits.py"].replace("    drawn = ", f"    {fault}\n    drawn = ")
    copy.write("experiments/toy/exhibits.py", text)
    assert said in copy.snakemake("figures/quick/toy/figure1.png", succeeds=False)


def test_a_bad_setting_is_refused_before_any_job(copy):
    output = copy.snakemake("--config", "scale=ful", succeeds=False)
    assert "scale must be one of 'smoke', 'quick', 'full', not 'ful'" in output
    assert "Traceback" not in output
