"""A scratch copy of the repository, in which tests run the workflow as a user would."""

import copy
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq

from factorbreaks.montecarlo.outcomes import outcome_frame, read_outcomes

ROOT = Path(__file__).resolve().parents[1]

TOY = {
    "designs.py": """
import os
import time
from pathlib import Path

from numpy import mean as centre

from factorbreaks.factors.pca import principal_components
from factorbreaks.montecarlo import Design, Estimator, Sample, grid

UNIT = float(Path("inputs", "unit.txt").read_text())


def shifted(rng, size):
    values = rng.standard_normal((40, 5))
    values[20:] += size
    return Sample(values, [20])


def first_factor(sample, rng):
    if os.environ.get("TOY_STALL") and sample.cell["size"] == 2:
        Path("stalled").touch()
        while not Path("resume").exists():
            time.sleep(0.1)
    factor = principal_components(sample.values, 1).factors[:, 0]
    path = abs((factor - centre(factor)).cumsum()) * UNIT
    return {"breaks": [int(path.argmax()) + 1], "peak": path.max(), "draw": rng.random()}


def middle(sample, rng):
    if sample.values[0, 0] > 0:
        raise ArithmeticError("unlucky")
    return {"breaks": [19], "warnings": ["mind"]}


ESTIMATORS = [Estimator("factor", first_factor, seconds=5), Estimator("middle", middle)]
SHIFT = Design("shift", shifted, grid(size=[1, 2]), ESTIMATORS, replications=6)
""",
    "exhibits.py": """
from matplotlib.figure import Figure

from experiments.toy.designs import SHIFT
from pipeline.exhibits import Drawing, Table, figure


@figure("Figure 1. Peaks <b>of</b> $x_1$.", SHIFT, with_table=True)
def figure1(inputs):
    peaks = inputs.outcomes(SHIFT).groupby("size")[["peak"]].mean()
    drawn = Figure()
    drawn.subplots().plot(peaks, color="black")
    return Drawing(drawn, table=Table(peaks))
""",
}


class Checkout:
    def __init__(self, folder, toy=True):
        """With `toy`, the papers give way to one small experiment, and src/ is a copy to edit."""
        self.root = folder / "my $HOME's checkout"
        ignored = shutil.ignore_patterns("__pycache__")
        for name in ("pipeline", "profiles", "src" if toy else "experiments"):
            shutil.copytree(ROOT / name, self.root / name, ignore=ignored)
        for name in ("Snakefile", "Makefile"):
            shutil.copy(ROOT / name, self.root)
        if toy:
            self.write("experiments/__init__.py", "")
            self.write("inputs/unit.txt", "1")
            for name, text in TOY.items():
                self.write(f"experiments/toy/{name}", text)
        else:
            (self.root / "src").symlink_to(ROOT / "src")  # shares the compiled kernels

    def copy(self, folder, without=()):
        other = copy.copy(self)
        other.root = shutil.copytree(self.root, folder / self.root.name, symlinks=True)
        for name in without:
            shutil.rmtree(other.root / name)
        return other

    @staticmethod
    def write_as_released(path, about):
        """Rewrite a file of outcomes as release 0.1.0 would have, with no checksum."""
        metadata = {"factorbreaks": json.dumps(about)}
        pq.write_table(pq.read_table(path).replace_schema_metadata(metadata), path)

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def edit(self, name, old, new):
        text = (self.root / name).read_text()
        assert old in text
        self.write(name, text.replace(old, new))

    def start(self, module, *arguments, **environment):
        """`make` takes this Python in place of a .venv. Anything else is a module to run."""
        python = [sys.executable, "-m"]
        make = ["make", "--silent", "READY=", f"RUN={shlex.join(python)}"]
        return subprocess.Popen(
            [*(make if module == "make" else [*python, module]), *arguments],
            cwd=self.root,
            env={**os.environ, "PYTHONPATH": "src", "PYTHONDONTWRITEBYTECODE": "", **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, module, *arguments, succeeds=True):
        process = self.start(module, *arguments)
        output = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, output[-6000:]
        return output

    def snakemake(self, *arguments, cores=2, succeeds=True):
        return self.run("snakemake", "--cores", str(cores), *arguments, succeeds=succeeds)

    def outcomes(self, scale="quick"):
        paths = sorted(self.root.glob(f"results/{scale}/outcomes/*/*.parquet"))
        return outcome_frame(read_outcomes(paths)).drop(columns="seconds")
