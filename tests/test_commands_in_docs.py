"""Every example in the pages is run by some test, or else its command is checked here.

A command that would install, download or simulate at length is not run. Its target, flags, settings
and files must exist, and the workflow's tests run the same `make` targets on a toy experiment.
"""

import re
import shlex
import subprocess
import tomllib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest
from snakemake.cli import get_argument_parser

from pipeline.catalog import ROOT, experiment_names
from pipeline.plan import Plan
from pipeline.workflow.config import read_config, settings_from
from tests import test_user_docs

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for pattern in ("*.md", "docs/**/*.md", "experiments/*/*.md", "benchmarks/*.md")
    for path in sorted(ROOT.glob(pattern))
}
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
INLINE = re.compile(r"`((?:make|snakemake|python -m|pip install) [^`]+)`")
SYSTEM = ("python -m venv .venv && . .venv/bin/activate", "sudo apt-get install ")
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


def commands(text):
    for language, block in BLOCK.findall(text):
        if language in ("sh", ""):
            yield from block.splitlines()
    yield from INLINE.findall(BLOCK.sub("", text))


@cache
def exhibit_files():
    plans = [
        Plan(paper, scale, Path("data"))
        for paper in experiment_names()
        for scale in ("quick", "full")
    ]
    return {str(path) for plan in plans for e in plan.exhibits.values() for path in plan.outputs(e)}


snakemake_parser = cache(get_argument_parser)


def check(command):
    program, *words = shlex.split(command.removeprefix("sudo "), comments=True)
    if program == "make":
        recipe = ["make", "--no-print-directory", "--dry-run", "READY=", *words]
        printed = subprocess.check_output(recipe, cwd=ROOT, text=True)
        for line in printed.replace("\\\n", "").splitlines():
            if " -m " in line:
                check(line)
    elif program.endswith("python"):
        flag, module, *arguments = words
        assert flag == "-m" and find_spec(module)
        if module == "snakemake":
            check_snakemake(arguments)
        elif module.startswith("pipeline.workflow."):
            check_settings(arguments, but=("cores", "seconds", "seed"))
        elif module == "pytest":
            assert all((ROOT / word).exists() for word in arguments if "/" in word)
    elif program == "snakemake":
        check_snakemake(words)
    else:
        assert [program, words[0]] == ["pip", "install"]
        assert set(re.findall(r"\w+", "".join(re.findall(r"\[.*\]", command)))) <= EXTRAS.keys()


def check_snakemake(words):
    arguments = snakemake_parser().parse_args(words)
    assert set(arguments.targets) <= exhibit_files()
    check_settings(arguments.config or ())
    if "--profile" in words:
        assert (ROOT / words[words.index("--profile") + 1] / "config.yaml").is_file()


def check_settings(words, but=()):
    """The data folder is the reader's own."""
    given = settings_from(words)
    read_config({key: given[key] for key in given.keys() - {"data", *but}})


@pytest.mark.parametrize("page", sorted(PAGES.keys() - {"docs/extending.md"}))
def test_every_command_exists_with_its_flags_settings_and_files(page):
    for command in commands(PAGES[page]):
        is_run = command.startswith("factorbreaks ") and page in test_user_docs.PAGES
        if not (is_run or command.startswith(SYSTEM)):
            check(command)


@pytest.mark.parametrize(
    "command",
    [
        "make nothing",
        "make certify CONFIG=paper=nobody",
        "make test-quick TESTS=tests/nowhere",
        "snakemake --cores 2 --config scale=huge",
        "snakemake --cores 2 figures/full/bhs2020/figure99.pdf",
        "snakemake --no-such-flag",
        "python -m pipeline.nothing",
        'pip install ".[nothing]"',
        "unknown command",
    ],
)
def test_a_wrong_command_is_found_out(command):
    with pytest.raises((AssertionError, ValueError, SystemExit, subprocess.CalledProcessError)):
        check(command)


def test_every_page_with_python_or_a_session_is_one_that_a_test_runs():
    """The methods' pages by tests/methods/test_pages.py, and one by pipeline/test_extending.py."""
    for page, text in PAGES.items():
        known = {"sh", "", "text", "mermaid"}
        if page in test_user_docs.PAGES:
            known |= {"python", "console"}
        elif page == "docs/extending.md" or page.startswith("docs/methods/"):
            known |= {"python"}
        assert {language for language, _ in BLOCK.findall(text)} <= known, page
