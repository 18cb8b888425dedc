"""The committed ledgers against the READMEs that explain them."""

import ast
import re

import pytest

from pipeline.catalog import EXPERIMENTS, ROOT, description
from pipeline.claims import CAUSES, NO_EVIDENCE, about, in_short
from pipeline.claims.__main__ import committed_ledger, current_readme
from pipeline.claims.causes import CHANCE, DIFFERENCES
from pipeline.claims.judging import SUBSTITUTE_DATA
from pipeline.claims.papers import anchor

pytestmark = pytest.mark.parametrize(
    "paper", ["bcf2018", "bhs2020", "bkw2021", "cho2016", "llf2022"]
)


def anchors(paper):
    return {anchor(text) for text in re.findall(r"^#+ (.*)", description(paper), re.MULTILINE)}


def test_every_difference_has_a_cause_and_a_paragraph(paper):
    ledger = committed_ledger(paper)
    differs = ledger["verdict"] == "differs"
    assert differs.any()
    assert (ledger["cause"].isin(CAUSES) == differs).all()
    assert ledger["no_evidence"].isin(["", *NO_EVIDENCE]).all()
    linked = differs | (ledger["gap"] != "") | ~ledger["no_evidence"].isin(["", "tie"])
    assert set(ledger.loc[linked, "anchor"]) <= anchors(paper) - {anchor(DIFFERENCES)}


def test_the_paragraphs_that_other_scales_link_to_exist(paper):
    source = ast.parse((EXPERIMENTS / paper / "claims.py").read_text(encoding="utf-8"))
    texts = [node.value for node in ast.walk(source) if isinstance(node, ast.Constant)]
    named = [t for t in texts if re.match(r"(Table|Figure|Section|Remark)[\w .]+: ", str(t))]
    headings = [*named, DIFFERENCES, SUBSTITUTE_DATA]
    if (committed_ledger(paper)["kind"] == "simulation").any():
        headings.append(CHANCE)
    assert named
    assert set(map(anchor, headings)) <= anchors(paper)


def test_every_method_has_its_name_and_every_row_its_version(paper):
    ledger, declared = committed_ledger(paper), about(paper)
    assert set(ledger["method"]) <= set(declared.methods)
    assert set(ledger["version"]) == {declared.version}


def test_in_short_has_the_ledgers_numbers(paper):
    assert re.search(r"\d", in_short(paper))
    assert description(paper) == current_readme(paper), "Run python -m pipeline.claims"


def printed(path):
    """The headings, labels and entries of a committed table, without its caption and note."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return "\n".join(line for line in lines if line.startswith("|")).replace("\\", "")


def test_our_tables_call_each_method_by_its_one_name(paper):
    folder = ROOT / "tables" / "full" / paper
    for table, rows in committed_ledger(paper).query("kind == 'simulation'").groupby("table"):
        path, names = folder / f"table{table.lower()}.md", set(rows["method_name"])
        if path.exists() and len(names) > 1:
            assert not {name for name in names if name not in printed(path)}, path.name
    methods = about(paper).methods
    keys = [re.escape(key) for key in methods if key and key.lower() != methods[key].name.lower()]
    for path in folder.glob("*.md"):
        text = printed(path)
        for name in sorted((method.name for method in methods.values()), key=len, reverse=True):
            text = text.replace(name, "")
        assert not re.findall(rf"(?i)\b(?:{'|'.join(keys)})\b", text), path.name
