import re
from pathlib import Path

from pipeline.catalog import ROOT
from pipeline.report.readme import main_text_exhibits, with_generated_tables


def test_the_readme_lists_every_exhibit_and_has_the_committed_scorecard():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert "figures/full/bhs2020/figure1.pdf" in readme
    assert "| differs beyond chance |" in readme
    assert with_generated_tables(readme) == readme, "run: python -m pipeline.report.readme"


def test_every_exhibit_is_published_at_the_full_scale():
    files = [path for plan, exhibit in main_text_exhibits() for path in plan.outputs(exhibit)]
    assert Path("figures/full/bcf2018/figure3.png") in files
    assert [path for path in files if not (ROOT / path).exists()] == [], "run: make exhibits"


def test_no_link_between_the_documents_is_dead():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("experiments/*/README.md")]
    dead = [
        f"{page.relative_to(ROOT)}: {link}"
        for page in pages
        for link in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
        if not (page.parent / link).exists()
    ]
    assert dead == []
