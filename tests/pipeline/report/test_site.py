"""The committed full scale as a site: its files, its commands, and a referee's jobs in a browser.

They share a file so that parallel runs build the site once.
"""

import re
import shlex
import subprocess
import sys
from functools import cache
from html import unescape
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest

from pipeline.catalog import EXPERIMENTS, ROOT, title
from pipeline.claims import in_short
from pipeline.report.ledger import table_label
from pipeline.workflow.config import read_config

PHONE = 390
PAPERS = ["bcf2018", "bhs2020", "bkw2021", "cho2016", "llf2022"]
CLS_CELL = "design=DGP1;r=2;N=50;T=100;alpha=0.25"


def in_view(locator):
    return locator.evaluate("""(element) => {
        const box = element.getBoundingClientRect();
        return box.width > 0 && box.left >= 0 && box.right <= innerWidth
            && box.top >= -1 && box.top < innerHeight;
    }""")


def count(page):
    return int(page.inner_text("#count:not(:empty)").split()[0])


def options(page, name):
    return page.locator(f"select[name={name}] option").all_inner_texts()[1:]


def test_every_published_table_is_set_beside_ours_whole(workspace, ledger):
    for path in EXPERIMENTS.glob("*/published.csv"):
        paper = path.parent.name
        for table, published in pd.read_csv(path, dtype={"table": str}).groupby("table"):
            name = f"tables/full/{paper}/table{table.lower()}_compared"
            frame = pd.read_csv(workspace / f"{name}.csv", dtype=str)
            cells = frame.set_index("value").iloc[:, frame.columns.get_loc("value") : -3]
            rows = ledger[(ledger["paper"] == paper) & (ledger["table"] == table)]
            rows = rows[rows["kind"] == "simulation"]
            for whose, values in (("paper", published["value"]), ("ours", rows["reproduced"])):
                shown = cells.loc[whose].stack().dropna().astype(float)
                assert sorted(shown) == sorted(values.astype(float)), name
            differing = (rows["verdict"] == "differs").sum()
            for suffix, sign in (("md", "| ≠ "), ("tex", r"& $\ne$ "), ("html", "<span>≠ ")):
                text = (workspace / f"{name}.{suffix}").read_text(encoding="utf-8")
                assert text.count(sign) == differing, name


def test_no_link_is_dead_and_nothing_needs_the_network(site):
    @cache
    def anchors(path):
        return set(re.findall(r' id="([^"]+)"', path.read_text(encoding="utf-8")))

    pages = list(site.rglob("*.html"))
    assert len(pages) > 100
    dead = []
    for page in pages:
        html = page.read_text(encoding="utf-8")
        assert not re.search(r'(src|<link[^>]*href)="(https?:)?//', html)
        links = re.findall(r'<(?:a|img|link|script) [^>]*?(?:href|src)="(?!https?:)([^"]*)"', html)
        links += re.findall(r'"((?:paper-|notes/|source/)[^"]+\.html#[^"]+)"', html)  # in scripts
        for link in set(links):
            name, _, anchor = unescape(link).partition("#")
            target = site / name if name else page
            if not target.is_file() or (
                anchor and "=" not in anchor and anchor not in anchors(target)
            ):
                dead.append(f"{page.name}: {link}")
    assert dead == []


def test_every_command_names_something_that_the_workflow_can_build(site, workspace):
    pages = [*site.glob("*.html"), *site.glob("notes/experiments/*/*.html")]
    spans = [
        re.findall(r"<code[^>]*>(.*?)</code>", page.read_text("utf-8"), re.S) for page in pages
    ]
    spans.append(re.findall(r"`([^`\n]+)`", (ROOT / "README.md").read_text(encoding="utf-8")))
    lines = {line for each in spans for span in each for line in unescape(span).splitlines()}
    commands = (line for line in lines if re.match(r"(snakemake|make|python -m) ", line))
    targets = set()
    for program, *words in (shlex.split(command, comments=True) for command in commands):
        if program == "make":
            goals = [word for word in words if "=" not in word]
            assert set(goals) <= set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.M))
        elif program == "python":
            assert find_spec(words[1])
        else:
            settings = dict(word.strip("[]").split("=") for word in words if "=" in word)
            read_config({key: value for key, value in settings.items() if key != "data"})
            targets |= {word for word in words if "/" in word and "=" not in word}
    assert {"tables/full/bhs2020/table1a.csv", "figures/full/bcf2018/figure7.pdf"} <= targets
    # With --forceall, a file on disk does not pass for one that a rule makes.
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    run = subprocess.run(
        [*snakemake, *targets, "--dry-run", "--forceall"],
        cwd=workspace,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr[-3000:] + run.stdout[-3000:]
    made = " ".join(re.findall(r"Rendering (\S+)", run.stdout + run.stderr)).split()
    assert {Path(target).with_suffix("").as_posix().split("/", 2)[2] for target in targets} <= set(
        made
    )


def test_the_provenance_says_of_each_study_when_it_was_computed(site):
    html = (site / "provenance.html").read_text(encoding="utf-8")
    studies = re.findall(r'on <a[^\n]*\n<div class="status">computed at [0-9a-f]{7}', html)
    assert len(studies) >= len(list(ROOT.glob("archive/*/*.parquet"))) > 40


def test_the_summary_says_what_holds_of_a_method_and_of_its_comparators(visit, ledger):
    page = visit("index.html")
    for paper in PAPERS:
        opening = " ".join(re.findall(r"\w+", in_short(paper))[:3])
        assert opening and opening in " ".join(
            re.findall(r"\w+", page.inner_text(f"#{paper} .in-short"))
        )
    own, others = (page.locator(f"#bhs2020 [data-role={role}]") for role in ("own", "comparator"))
    assert "No table differs beyond chance" in own.inner_text()
    assert "Table 1A" in others.inner_text()
    assert "No table" not in page.inner_text("#bcf2018")  # it has no number to test

    rows = ledger.query("paper == 'bhs2020' and role == 'comparator' and verdict == 'differs'")
    others.get_by_role("link", name=f"{len(rows)} differ").click()
    assert count(page) == len(rows) > 0
    page.locator(".claim .verdict").first.click()
    assert page.inner_text(":target dt") == "differs"
    page.click("nav summary")
    page.get_by_role("navigation").get_by_role("link", name=title("cho2016")).click()
    assert page.inner_text("h1") == "Cho (2016)"


def test_a_table_has_the_papers_layout_and_downloads_that_are_not_garbled(visit, ledger):
    page = visit("paper-bhs2020.html#table1a")
    table = page.locator("#table1a table.compared")
    assert table.locator(".block").all_inner_texts() == ["r = 2", "r = 3", "r = 4"]
    first = table.locator("tbody tr").nth(1).locator("th, td").all_inner_texts()
    ours = ledger.query(f"table == '1A' and cell == '{CLS_CELL}'")["reproduced"].astype(float)
    assert first[0].split() == ["50,", "100"]
    assert first[2] == f"11.04\n{ours.iloc[0]:.2f}"
    assert first[5] == f"28.39\n≠ {ours.iloc[3]:.2f}"

    links = page.locator("#table1a .both a")
    assert links.all_inner_texts() == ["CSV", "Markdown", "LaTeX", "HTML"]
    for address in [links.nth(number).get_attribute("href") for number in (1, 3)]:
        text = visit(address).inner_text("body")
        assert "α = 0.25" in text and "≠" in text and "28.39" in text


@pytest.mark.parametrize(
    ("link", "arrival"),
    [
        (".why", "CLS"),
        (".command", "tables/full/bhs2020/table1a.csv"),
        (".design", "def dgp1("),
        (".estimator", "def shrinkage("),
    ],
)
def test_one_click_leads_from_a_row_to_what_is_behind_it(visit, link, arrival):
    page = visit("ledger.html#paper=bhs2020&table=1A&method=CLS&verdict=differs")
    page.locator(f".claim {link}").first.click()
    page.wait_for_load_state()
    assert arrival in page.inner_text(":target")
    assert in_view(page.locator(":target"))


def test_a_table_leads_to_its_explanation_its_source_and_its_rows(visit):
    page = visit("paper-bhs2020.html#table1a")
    page.locator("#table1a .why").first.click()
    assert "CLS" in page.inner_text(":target")
    page.go_back()
    page.locator("#table1a [data-job=estimator]").get_by_text("second_moments").click()
    page.get_by_role("link", name="second_moment_date").last.click()
    assert "def second_moment_date(" in page.inner_text(":target")

    page = visit("paper-bhs2020.html#table1a")
    page.locator("#table1a td.is-differs a").first.click()
    page.wait_for_load_state()
    assert count(page) == 1
    assert "28.39" in page.inner_text(".claim")


def test_the_filters_follow_the_paper(visit, ledger):
    page = visit("ledger.html")
    page.select_option("[name=table]", "Table 1A")
    page.select_option("[name=paper]", label="Cho (2016)")
    cho = ledger[ledger["paper"] == "cho2016"]
    assert count(page) == len(cho)  # it has no Table 1A
    assert sorted(options(page, "table")) == sorted(set(cho["table"].map(table_label)))
    assert set(options(page, "method")) == set(cho["method_name"])
    page.select_option("[name=table]", "Table 2")
    assert count(page) == (cho["table"] == "2").sum() > 0
    page.select_option("[name=method]", "EH")
    rows = cho[(cho["table"] == "2") & (cho["method"] == "eh")]
    page.reload()
    assert count(page) == len(rows) > 0

    with page.expect_download() as download:
        page.click("#download")
    saved = pd.read_csv(download.value.path(), dtype=str, keep_default_na=False)
    pd.testing.assert_frame_equal(saved, rows.reset_index(drop=True))

    shown = page.locator(".claim").nth(3).inner_text()
    page.locator(".claim .row").nth(3).click()
    page.reload()
    assert page.locator(".claim").all_inner_texts() == [shown]


def test_the_search_knows_the_words_that_the_site_prints(visit, ledger):
    page = visit("ledger.html#paper=bhs2020&kind=simulation")
    numbers = ledger.query("paper == 'bhs2020' and kind == 'simulation'")
    half = numbers["cell"].str.endswith("alpha=0.5")
    expected = {
        "Table 1A": numbers["table"] == "1A",
        "least squares": numbers["method"].str.startswith("ls"),
        **dict.fromkeys(["α=0.5", "α = 0.50", "alpha=0.5"], half),
        "N=50 bkw": numbers["cell"].str.contains("N=50;") & (numbers["method"] == "bkw"),
        "table 2b r̂ − 1 N=5": numbers["table"] == "none",
        "([*": numbers["table"] == "none",
    }
    for query, rows in expected.items():
        page.fill("[name=q]", query)
        assert count(page) == rows.sum(), query
    page = visit("ledger.html#paper=cho2016&table=3")
    page.fill("[name=q]", page.locator(".claim .what p").first.inner_text())
    assert count(page) == 1


def test_the_answer_is_in_view_on_a_phone(visit, site):
    for path in [*site.glob("*.html"), site / "notes/experiments/bkw2021/README.html"]:
        page = visit(path.relative_to(site).as_posix(), PHONE)
        page.evaluate("document.querySelectorAll('details').forEach((d) => { d.open = true; })")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE, path.name
    page = visit("ledger.html#paper=cho2016&verdict=differs", PHONE)
    for part in (".verdict", ".why", ".values p:nth-child(2)"):
        assert in_view(page.locator(f".claim {part}").first), part
    page = visit("paper-bkw2021.html#table3", PHONE)
    assert in_view(page.locator("#table3 .beyond"))
    assert in_view(page.locator("#table3 .why").first)
    assert page.locator("#table3 .hint").first.is_visible()
