"""The pages of docs/methods/ run, and print what they show."""

import re
from pathlib import Path

import pytest

PAGES = Path(__file__).parents[2] / "docs" / "methods"
SOURCES = Path(__file__).parents[2] / "src" / "factorbreaks"


@pytest.mark.parametrize("name", sorted(page.stem for page in PAGES.glob("*.md")))
def test_the_examples_run_and_print_what_is_shown(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (PAGES / f"{name}.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", text, re.S | re.M)
    assert examples
    names = {}
    for code, shown in examples:
        exec(code, names)
        assert " ".join(shown.split()) in " ".join(capsys.readouterr().out.split())


def test_every_code_that_the_pages_list_is_one_that_a_warning_has():
    sources = "".join(path.read_text(encoding="utf-8") for path in SOURCES.rglob("*.py"))
    text = (PAGES / "README.md").read_text(encoding="utf-8")
    codes = re.findall(r"^\| `([a-z-]+)` \| (?:doubt|note) \|", text, re.M)
    assert len(codes) > 15
    assert [code for code in codes if f'"{code}"' not in sources] == []
