"""The report of the committed full scale, and a browser to read it in."""

import contextlib
import shutil
from pathlib import Path

import pandas as pd
import pytest

from pipeline.catalog import ROOT
from pipeline.report.site import build_report

QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    for name in ("tables/full", "figures/full"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*_compared.*"))
    (folder / "archive").symlink_to(ROOT / "archive")
    with contextlib.chdir(folder):
        build_report("full", Path("data"))
    return folder


@pytest.fixture(scope="session")
def site(workspace):
    return workspace / "report/full"


@pytest.fixture(scope="session")
def ledger(workspace):
    return pd.read_csv(workspace / "tables/full/claims.csv", dtype=str, keep_default_na=False)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs Chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="module")
def tab(browser):
    page = browser.new_context(offline=True).new_page()
    page.set_default_timeout(60_000)
    return page


@pytest.fixture
def visit(tab, site):
    """Open an address of the site afresh. A script's error fails the test."""
    errors = []
    tab.on("pageerror", lambda error: errors.append(error))

    def opened(address, width=1280):
        tab.set_viewport_size({"width": width, "height": 844})
        tab.goto("about:blank")
        tab.goto(f"{site.as_uri()}/{address}")
        return tab

    yield opened
    assert errors == []
