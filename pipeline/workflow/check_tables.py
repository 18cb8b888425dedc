"""``make check-tables``: fail unless tables/full/ is what the archive and today's code give.

It renders into a scratch folder and compares. Settings are those of ``make certify``.
"""

import contextlib
import math
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from itertools import groupby, islice, zip_longest
from pathlib import Path

import pandas as pd

from pipeline.claims import Finding, Number, Statement, judge_claims
from pipeline.exhibits import Exhibit
from pipeline.inputs import Inputs
from pipeline.plan import Plan
from pipeline.report.site import build_report
from pipeline.workflow import job
from pipeline.workflow.commands import in_processes, run_command
from pipeline.workflow.config import Config

TABLES = Path("tables/full")
_NUMBER = re.compile(r"(\d+\.\d{8,}(?:e[-+]?\d+)?)")
"""An unrounded one, whose last digits depend on the processor."""
_CLAIM = ["table", "cell", "method", "metric", "published", "reproduced", "se", "verdict"]


def check_tables(config: Config, cores: int) -> list[str]:
    """The tables that differ, each with its first difference."""
    root, data = Path.cwd(), config.data_folder.resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for path in root.iterdir():
            if path.name not in ("tables", "figures", "report"):
                Path(path.name).symlink_to(path)
        for folder in (TABLES, Path("figures/full")):
            if (root / folder).exists():
                shutil.copytree(root / folder, folder)
        faults = _render([Plan(paper, "full", data) for paper in config.papers], cores)
        build_report("full", data)
        files = {path.relative_to(top) for top in (root, Path()) for path in _files(top / TABLES)}
        # A table's other formats would only repeat its first.
        for _, formats in groupby(sorted(files), key=lambda path: path.with_suffix("")):
            found = (f"{p}: {text}." for p in formats if (text := _difference(root / p, p)))
            faults.extend(islice(found, 1))
    cure = "Run `make exhibits`, with the real data if the ledger differs, and commit tables/full/."
    return [*faults, cure] if faults else []


def _render(plans: list[Plan], cores: int) -> list[str]:
    """Replace the tables of these experiments, but for those that cannot be made here."""
    faults, made, kept = [], [], set()
    for plan in plans:
        for exhibit in filter(None, [*plan.exhibits.values(), plan.claims]):
            tables = [path for path in plan.outputs(exhibit) if path.is_relative_to(TABLES)]
            if not tables or not (plan.is_made_unasked(exhibit) or tables[0].exists()):
                continue
            name = f"{plan.paper}/{exhibit.name}"
            if not (obstacle := plan.obstacle(exhibit)):
                made.append((plan, exhibit))
                continue
            kept.update(tables)
            print(f"Skipped {name}: {obstacle}.")
            if tables[0].exists() and _lacks_a_simulation(plan, exhibit):
                faults.append(f"{tables[0]} cannot have come from the archive: {obstacle}.")
            elif tables[0].exists() and exhibit.kind == "claims":
                faults.extend(_claims_without_real_data(plan, exhibit, tables[0]))
        for path in set(_files(TABLES / plan.paper)) - kept:
            path.unlink()
    analyses = {path for plan, exhibit in made for path in plan.analyses(exhibit)}
    data = str(plans[0].data)
    for rule, paths in (
        ("analyse", [path for path in analyses if not path.exists()]),
        ("exhibit", [plan.outputs(exhibit)[0] for plan, exhibit in made]),
    ):
        list(in_processes(job.main, {path: (rule, str(path), data) for path in paths}, cores))
    print(f"Rendered {len(made)} exhibits and the ledger.")
    return faults if made or kept else ["There is no table to check."]


def _lacks_a_simulation(plan: Plan, exhibit: Exhibit) -> bool:
    return any(not (study.stored() or study.fallbacks) for study in plan.studies_of(exhibit))


def _claims_without_real_data(plan: Plan, exhibit: Exhibit, path: Path) -> Iterator[str]:
    """Compare the claims that a paper makes before it first asks for what is absent."""
    absent = [use for use in exhibit.uses if plan.obstacle_to(use)]
    present = [use for use in exhibit.uses if use not in absent]
    for use in filter(lambda use: use in plan.applications.values(), present):
        if not (analysis := plan.analysis_path(plan.application(use.name))).exists():
            job.analyse(plan, analysis)
    results = []
    try:
        for claim in exhibit.build(Inputs(plan, present)):
            if isinstance(claim, Number | Finding | Statement):
                results.append(claim)
    except KeyError as error:
        if error.args[0] not in absent:
            raise
    published = pd.read_csv(plan.published, dtype=str) if plan.published.exists() else None
    ours = judge_claims(results, published)[_CLAIM].dropna(subset="reproduced").fillna("")
    committed = pd.read_csv(path, dtype=str, keep_default_na=False)[_CLAIM]
    known = set(committed.itertuples(index=False, name=None))
    print(f"  Compared {len(ours)} of its {len(committed)} rows, which need none of that.")
    for row in ours.astype(str).itertuples(index=False, name=None):
        if row not in known:
            yield f"{path} lacks the row {', '.join(row)}."
            return


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("[!.]*") if path.is_file()]


def _difference(committed: Path, rendered: Path) -> str | None:
    if not (committed.exists() and rendered.exists()):
        return "nothing makes this file" if committed.exists() else "it is missing"
    texts = (path.read_text("utf-8", "replace").splitlines() for path in (committed, rendered))
    for number, (old, new) in enumerate(zip_longest(*texts, fillvalue=""), start=1):
        if old != new and not _differs_by_rounding(old, new):
            same = next(i for i, (a, b) in enumerate(zip_longest(old, new)) if a != b)
            start = max(same - 20, 0)
            return f"line {number} has {old[start:][:60]!r}, and should have {new[start:][:60]!r}"
    return None


def _differs_by_rounding(old: str, new: str) -> bool:
    a, b = _NUMBER.split(old), _NUMBER.split(new)
    return a[::2] == b[::2] and all(map(math.isclose, map(float, a[1::2]), map(float, b[1::2])))


if __name__ == "__main__":
    run_command(check_tables, sys.argv[1:], "The committed tables are NOT what the archive gives.")
