import re
from pathlib import Path
from urllib.parse import unquote

import pytest

from pipeline.catalog import ROOT
from pipeline.render.excerpts import with_excerpts
from pipeline.report import prose
from pipeline.report.readme import main_text_exhibits, with_generated_tables

FOLDERS = ("docs", "experiments", "benchmarks", "tables/full")
PAGES = [*ROOT.glob("*.md"), *(page for name in FOLDERS for page in (ROOT / name).rglob("*.md"))]


def dead_links(page):
    text = page.read_text(encoding="utf-8")
    for link in [*prose.links(text), *re.findall(r'<img src="([^"]+)"', text)]:
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if prose.is_external(link):
            continue
        if not target.exists():
            yield link
        elif anchor and target.suffix == ".md":
            headings = prose.headings(target.read_text(encoding="utf-8"))
            if anchor not in [heading.anchor for heading in headings]:
                yield link


def test_the_readmes_generated_parts_are_current():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert "figures/full/bhs2020/figure1.pdf" in readme
    assert readme.index("Checked against") < readme.index("| own method |")
    assert "- **no evidence.**" in readme
    assert with_generated_tables(readme) == readme, "run: python -m pipeline.report.readme"


def test_every_exhibit_is_published_with_its_caption_at_the_full_scale():
    exhibits = [(e, path) for plan, e in main_text_exhibits() for path in plan.outputs(e)]
    assert Path("figures/full/bcf2018/figure3.png") in [path for _, path in exhibits]
    for exhibit, path in exhibits:
        content = (ROOT / path).read_bytes()
        assert content.startswith({".png": b"\x89PNG", ".pdf": b"%PDF"}.get(path.suffix, b""))
        if path.suffix == ".md":
            text = re.sub(r"\\(.)", r"\1", content.decode())
            assert text.startswith(f"**{exhibit.caption}**"), f"{path}: run make exhibits"
            assert "Scale: full" in text and "Not computed" not in text, path


def test_every_link_and_anchor_in_the_documents_resolves():
    assert len(PAGES) > 50
    assert [f"{p.relative_to(ROOT)}: {link}" for p in PAGES for link in dead_links(p)] == []


def test_a_missing_file_or_heading_is_found_out(tmp_path):
    (tmp_path / "other.md").write_text("# The `α` test\n\n```\n# no heading\n```", encoding="utf-8")
    links = ["other.md#the-α-test", "#here", "other.md#no-heading", "#there", "gone.md"]
    text = "# Here\n\n" + " ".join(f"[words]({link})" for link in links)
    (tmp_path / "page.md").write_text(text, encoding="utf-8")
    assert list(dead_links(tmp_path / "page.md")) == links[2:]


@pytest.mark.parametrize("name", ["README.md", "docs/choosing.md"])
def test_the_table_of_the_comparison_is_the_shoot_outs(name):
    averages = (ROOT / "tables/full/shootout/averages.md").read_text(encoding="utf-8")
    rows = [line for line in averages.splitlines() if line.startswith("|")]
    page = (ROOT / name).read_text(encoding="utf-8")
    assert len(rows) > 2
    assert "\n".join(rows) in page, "run: python -m pipeline.report.readme"
    assert with_excerpts(page.replace(rows[-1], "| out of date |")) == page
