"""The whole workflow at the smoke scale, without a data folder, and the report that it builds."""

import json
import os
import re
import shutil
import subprocess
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
    checkout.snakemake("--config", "scale=smoke")
    return checkout


@pytest.fixture(scope="module")
def ledger(smoke):
    return pd.read_csv(smoke.root / "tables/smoke/claims.csv", dtype=str, keep_default_na=False)


@pytest.fixture
def browse(tmp_path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs Chromium on the PATH")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync allow-file-access-from-files dump-dom"
    flags += " no-sandbox" if os.geteuid() == 0 else ""
    command = [chromium, f"--user-data-dir={tmp_path}/profile", *(f"--{f}" for f in flags.split())]
    return lambda url: (
        subprocess.run(
            [*command, url], capture_output=True, text=True, check=True, timeout=180
        ).stdout
    )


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


def test_the_ledger_page_searches_and_filters(smoke, ledger, browse):
    address = (smoke.root / "report/smoke/ledger.html").as_uri()
    page = browse(f"{address}#paper=bhs2020&table=1A&q=N%3D50+bkw")
    wanted = ledger.query("paper == 'bhs2020' and table == '1A' and method == 'bkw'")
    count = wanted["cell"].str.contains("N=50;").sum()
    assert f"{count} of {len(ledger)} claims." in page
    assert page.count("<td>bhs2020, 1A</td>") == count > 0


def test_no_page_is_wider_than_a_phone(smoke, browse, tmp_path):
    pages = sorted((smoke.root / "report/smoke").glob("*.html"))
    frames = "".join(f'<iframe width="375" src="{page.as_uri()}"></iframe>' for page in pages)
    measure = """onload = () => { document.title = JSON.stringify(Array.from(window.frames, (f) => {
        f.document.querySelectorAll("details").forEach((d) => { d.open = true; });
        return f.document.documentElement.scrollWidth; })); }"""
    (tmp_path / "phone.html").write_text(f"{frames}<script>{measure}</script>")
    page = browse((tmp_path / "phone.html").as_uri())
    widths = json.loads(re.search(r"<title>(.*?)</title>", page)[1])
    assert len(widths) == len(pages)
    assert all(0 < width <= 375 for width in widths), dict(zip(pages, widths, strict=True))
