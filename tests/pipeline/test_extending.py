"""docs/extending.md as written, and the faults of a dropped-in file."""

import re
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest

import experiments
from factorbreaks._core.errors import InputError
from pipeline import catalog, plan
from pipeline.workflow.rules import Rules
from tests.checkout import ROOT, Checkout

GUIDE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
DESIGN, RIVAL, NOTEBOOK = re.findall(r"```python\n(.*?)```", GUIDE, flags=re.S)
FILES = re.findall(r"Save this as\s`(.*?)`", GUIDE)
COMMANDS = [shlex.split(line) for line in re.findall(r"```sh\n(.*?)\n```", GUIDE)]


def test_the_guide_works_as_written(tmp_path):
    checkout = Checkout(tmp_path, toy=False)
    for folder in (checkout.root / "experiments").glob("*/designs.py"):
        folder.unlink()  # the report would load every paper
    checkout.write(FILES[0], DESIGN)
    checkout.run(*COMMANDS[0])
    for path in re.findall(r"\| `((?:tables|figures|report)/.*?)` \|", GUIDE):
        assert (checkout.root / path).stat().st_size > 0
    page = (checkout.root / "report/quick/paper-moderation.html").read_text()
    assert "<h1>A Great Moderation</h1>" in page
    assert 'src="moderation/summary.png"' in page
    table = pd.read_csv(checkout.root / "tables/quick/moderation/summary.csv")
    assert table.query("ratio == 0.5")["power"].min() > table["false alarms"].max()

    checkout.write(FILES[1], RIVAL)
    log = checkout.run(*COMMANDS[1])
    assert set(re.findall(r"Simulating (.*)", log)) == {"rival: cusum-of-squares on moderation"}
    contest = pd.read_csv(checkout.root / "tables/quick/rival/summary.csv")
    assert contest["method"].tolist() == 2 * ["factor-moments", "wbs-cov", "cusum-of-squares"]

    checkout.write("notebook.py", NOTEBOOK + "table.to_csv('notebook.csv')")
    checkout.run("notebook")
    notebook = pd.read_csv(checkout.root / "notebook.csv").drop(columns="seconds")
    pd.testing.assert_frame_equal(notebook, table[notebook.columns], check_dtype=False, rtol=1e-5)


@pytest.fixture
def drop_in(tmp_path, monkeypatch):
    """Load files from a scratch experiments/ in this process, as the Snakefile does."""
    folder = tmp_path.resolve() / "experiments"
    (folder / "paper").mkdir(parents=True)
    (folder / "paper/designs.py").touch()
    monkeypatch.setattr(catalog, "ROOT", folder.parent)
    monkeypatch.setattr(catalog, "EXPERIMENTS", folder)
    monkeypatch.setattr(experiments, "__path__", [str(folder)])
    monkeypatch.chdir(tmp_path)

    def load(text, name="mine"):
        (folder / f"{name}.py").write_text(text)
        return Rules({"paper": name})

    yield load
    sys.modules.pop("experiments.mine", None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Sample(values,", "Sample(values[:, 0],", r"shape \(120,\)"),
        ("Sample(values,", "Sample(values.T,", "not all inside the 30 rows"),
        ("*= ratio", "*= ratio if ratio < 0.6 else float('nan')", '"ratio": 0.7.*NaN'),
        ("[T // 2] if", "[T] if", r"\[120\] are not all inside"),
        ("return Sample", "Sample", "returns a NoneType"),
        ("(2, N)", "(3, N)", "line 13: design 'moderation', cell .*ValueError: matmul"),
        ("if broken:", "if broken", "line 11: SyntaxError"),
        ("N=[30]", "n=[30]", "unexpected keyword argument 'n'"),
        ("N=[30]", "method=[30]", "'method' is taken"),
        ("N=[30]", "N=[30, 30]", "listed 2 times"),
        ("N=[30]", "N=[]", "cells must be a list"),
        ('"wbs-cov"', '"wbs"', "line 21: method must be one of"),
        ('"wbs-cov"', '"wbs-cov", lag=1', "option of wbs-cov must be one of"),
        ('method("wbs-cov")', '"wbs-cov"', "estimators must be a list"),
        ('"wbs-cov"', '"factor-moments"', "name 'factor-moments' is taken"),
        ('"moderation",', '"a b",', "may hold only"),
        ("MODERATION =", "A = Design('moderation', print, [], [])\nB =", "'moderation' is taken"),
        ("MODERATION = ", "", "defines no Design"),
    ],
)
def test_a_fault_is_reported_by_file_and_cause(drop_in, old, new, cause):
    assert old in DESIGN
    with pytest.raises(InputError, match=rf"experiments/mine\.py.*{cause}"):
        drop_in(DESIGN.replace(old, new))


@pytest.mark.parametrize(("name", "cause"), [("paper", "is taken"), ("my design", "only letters")])
def test_a_file_name_that_cannot_serve_is_refused(drop_in, name, cause):
    with pytest.raises(InputError, match=f"experiments/{name}.py: .*{cause}"):
        drop_in(DESIGN, name)


def test_an_estimator_whose_package_is_absent_is_left_out(drop_in):
    optional = "OptionalEstimator('{0}', print, needs='{0}')"
    both = ", ".join(map(optional.format, ["numpy", "no_such_package"]))
    text = "from factorbreaks.montecarlo.estimators import OptionalEstimator\n" + DESIGN
    drop_in(text.replace('method("wbs-cov")', both))
    mine = plan.Plan("mine", "smoke", Path("data"))
    names = [study.estimator.name for study in mine.studies(mine.designs["moderation"])]
    assert names == ["factor-moments", "numpy"]
