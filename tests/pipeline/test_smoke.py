"""The whole workflow at the smoke scale, without a data folder, and the report that it builds."""

import re
from html import unescape
from pathlib import Path

import pandas as pd
import pytest

from factorbreaks.montecarlo.outcomes import read_about
from pipeline.catalog import EXPERIMENTS, experiment_names
from pipeline.plan import Plan
from tests.checkout import Checkout

KEY = ["table", "cell", "method", "metric"]


@pytest.fixture(scope="module")
def smoke(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("smoke"), toy=False)
    checkout.snakemake("--max-jobs-per-timespan", "1000/5s", "--config", "scale=smoke")
    return checkout


@pytest.fixture(scope="module")
def ledger(smoke):
    return pd.read_csv(smoke.root / "tables/smoke/claims.csv", dtype=str, keep_default_na=False)


@pytest.mark.parametrize("paper", experiment_names())
def test_every_exhibit_is_written_and_says_what_it_ran_on(smoke, paper):
    plan = Plan(paper, "smoke", Path("data"))
    exhibits = [exhibit for exhibit in plan.exhibits.values() if not exhibit.supplement]
    assert exhibits
    for path in (smoke.root / path for exhibit in exhibits for path in plan.outputs(exhibit)):
        assert path.stat().st_size > 0
        if path.suffix in (".md", ".tex"):
            assert re.search(r"Scale: smoke.*Replications: .*Data: ", path.read_text())
        if path.suffix == ".tex":
            assert max(path.read_text()) <= "\u017f", f"{path} has a sign that pdflatex lacks"


def test_no_replication_fails(smoke):
    plans = [Plan(paper, "smoke", Path("data")) for paper in experiment_names()]
    exhibits = [(plan, e) for plan in plans for e in plan.exhibits.values() if not e.supplement]
    studies = {study.name for plan, exhibit in exhibits for study in plan.studies_of(exhibit)}
    paths = list(smoke.root.glob("results/smoke/outcomes/*/*.parquet"))
    assert {read_about(path)["study"] for path in paths} >= studies != set()
    for path in paths:
        assert pd.read_parquet(path)["error"].isna().all(), path


def test_every_published_number_has_one_row_with_a_verdict(ledger):
    for path in EXPERIMENTS.glob("*/published.csv"):
        published = pd.read_csv(path, dtype=str)
        own = ledger[ledger["paper"] == path.parent.name]
        rows = published.merge(own, on=KEY, validate="one_to_many")
        assert rows["published"].tolist() == published["value"].tolist()
    assert set(ledger["verdict"]) <= {"agrees", "differs", "inconclusive", "not comparable"}


def test_results_on_substitute_data_are_not_compared(ledger):
    assert set(ledger.query("kind == 'application'")["verdict"]) == {"not comparable"}


def test_a_table_beside_the_papers_is_a_target_and_equals_the_reports(smoke):
    stem = "tables/smoke/llf2022/table1_compared"
    written = {path: path.read_bytes() for path in smoke.root.glob(f"{stem}.*")}
    assert len(written) == 4
    for path in written:
        path.unlink()
    log = smoke.snakemake(f"{stem}.md", "--config", "scale=smoke", "paper=llf2022")
    assert "1 of 1 steps" in log
    assert {path: path.read_bytes() for path in written} == written


def test_the_report_needs_no_network_and_no_link_is_dead(smoke):
    site = smoke.root / "report/smoke"
    for page in site.glob("*.html"):
        html = page.read_text()
        assert not re.search(r'(src|<link[^>]*href)="(https?:)?//', html)
        for link in re.findall(r'(?:href|src)="(?!https?:)([^"]+)"', html):
            name, _, anchor = unescape(link).partition("#")
            target = site / name if name else page
            assert target.exists(), f"{page.name}: {link}"
            if anchor and "=" not in anchor:
                assert f'id="{anchor}"' in target.read_text(), f"{page.name}: {link}"
