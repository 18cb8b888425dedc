"""The workflow on a toy experiment, always under a path with spaces and quotes."""

import os
import shutil
import signal
import time

import pandas as pd
import psutil
import pytest

from tests.checkout import Checkout


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("finished"))
    checkout.log = checkout.snakemake("--verbose", cores=1)
    return checkout


@pytest.fixture
def copy(finished, tmp_path):
    return finished.copy(tmp_path)


def test_the_run_shows_progress_and_ends_by_saying_where_to_look(finished):
    assert "steps (100%) done" in finished.log
    assert "report/quick/index.html" in finished.log
    assert (finished.root / "figures/quick/toy/figure1.pdf").read_bytes().startswith(b"%PDF")


def test_the_scheduler_wakes_only_when_a_job_ends(finished):
    wakings = finished.log.count("Resources before job selection")
    assert 0 < wakings <= finished.log.count("Finished jobid") + 1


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
    copy.edit("experiments/toy/designs.py", "rng, size):", 'rng, size):\n    "Words."')
    copy.edit("pipeline/report/__init__.py", '"""\n', '"""\nMORE = 1\n')
    planned = copy.snakemake("--dry-run")
    assert "Building the ledger and the report" in planned
    assert "Simulating" not in planned
    assert "Rendering" not in planned


def test_a_bad_setting_is_refused_before_any_job(copy):
    output = copy.snakemake("--config", "scale=ful", succeeds=False)
    assert "scale must be one of 'smoke', 'quick', 'full', not 'ful'" in output
    assert "Traceback" not in output
