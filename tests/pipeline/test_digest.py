import ast
import importlib
import sys
from functools import partial

import pytest

from pipeline.store import digest
from tests.checkout import ROOT

MODULES = {
    "top": """
import scratch.lower as lower
from scratch.lower import LIMIT

def entry(x: int, scale=1):
    "Words."
    from scratch.lower import lazy
    return lower.helper(x) + LIMIT + lazy() + scale

def make(power):
    return lambda x: x**power

def unrelated():
    return 1
""",
    "lower": """
LIMIT = 3
TABLE = {}
TABLE["a"] = 10

def helper(x):
    return x + TABLE["a"] + len("values.csv")

def lazy():
    return 5

def spare():
    return 7
""",
}


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Writes the two modules with one replacement, and imports the upper one afresh."""
    monkeypatch.setattr(digest, "ROOT", tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "scratch").mkdir()

    def load(old="", new="", data="1"):
        for name, text in MODULES.items():
            (tmp_path / f"scratch/{name}.py").write_text(text.replace(old, new) if old else text)
        (tmp_path / "scratch/values.csv").write_text(data)
        for name in ("scratch", "scratch.top", "scratch.lower"):
            monkeypatch.delitem(sys.modules, name, raising=False)
        digest._load.cache_clear()
        importlib.invalidate_caches()
        return importlib.import_module("scratch.top")

    yield load
    digest._load.cache_clear()


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("LIMIT = 3", "LIMIT = 4", True),
        ("return x + TABLE", "return x - TABLE", True),
        ("return 5", "return 6", True),
        ("= 10", "= 11", True),
        ("scale=1", "scale=2", True),
        ("return 7", "return 8", False),
        ("return 1", "return 2", False),
        ("Words.", "Other words.", False),
        ("x: int", "x: float", False),
        ("def lazy", "# Why.\n\ndef lazy", False),
    ],
)
def test_a_digest_changes_with_reachable_code_only(scratch, old, new, matters):
    before = digest.code_digest(scratch().entry)
    assert (digest.code_digest(scratch(old, new).entry) != before) == matters


def test_named_data_files_and_bound_values_count(scratch):
    top = scratch()
    assert digest.code_digest(top.make(2)) != digest.code_digest(top.make(3))
    assert digest.code_digest(partial(top.entry, 1)) != digest.code_digest(partial(top.entry, 2))
    before = digest.code_digest(top.entry)
    assert digest.code_digest(scratch(data="2").entry) != before


def test_the_source_has_no_import_that_a_digest_cannot_follow():
    paths = [path for top in ("src", "experiments") for path in (ROOT / top).rglob("*.py")]
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                assert node.names[0].name != "*", path
