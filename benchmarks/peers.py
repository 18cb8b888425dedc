"""Whole analyses beside the other implementations that are installed, on the same panel.

The R packages are looked for by the ``Rscript`` on the path. Each side's breaks are shown, as a
check that both did the same job.
"""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

import factorbreaks as fb
from benchmarks.panels import mean_shifts
from benchmarks.plain import LLF_SETTINGS
from benchmarks.timing import figure, timed, typical
from experiments.bcf2018.processes import autoregressive_panel
from experiments.llf2022.processes import example_5_1
from factorbreaks._core.arrays import Floats

HEADER = ("method", "analysis", "seconds", "breaks", "peer", "seconds", "breaks", "times faster")
_ABSENT = 3
_R_PROGRAM = """
if (!requireNamespace("{package}", quietly = TRUE)) quit(status = {absent})
suppressMessages(library({package}))
x <- t(as.matrix(read.table("panel.txt")))
set.seed(1)
spent <- system.time(found <- {{ {code} }})
writeLines(c(format(packageVersion("{package}")), spent[[1]] + spent[[2]], found), "answer.txt")
"""


class Run(NamedTuple):
    version: str
    seconds: float
    breaks: Sequence[int]


@dataclass(frozen=True)
class Comparison:
    analysis: str
    values: Floats
    ours: Callable[..., fb.Result]
    package: str
    r_code: str | None = None
    """An expression in x (series in rows) whose value is the breaks; None for fmbqml."""


def _comparisons() -> Iterator[Comparison]:
    m2 = autoregressive_panel(np.random.default_rng(0), "M2", 500, 100, phi=1).values
    yield Comparison(
        "500 × 100, k = 7 to 20, 200 draws, no pairs",
        m2,
        partial(fb.wavelet_dcbs, min_factors=7, max_factors=20, pairs=False),
        "factorcpt",
        "r <- factor.seg.alg(x, q.seq = 7:20, B = 200, idio.diag = TRUE, do.parallel = FALSE);"
        "c(r$common.est.cps, r$idio.est.cps)",
    )
    yield Comparison(
        "that panel, up to 20 factors; only ours tests",
        m2,
        partial(fb.factor_moments, max_factors=20),
        "fmbqml",
    )
    yield Comparison(
        "250 × 250, 100 draws",
        mean_shifts(250, 250),
        fb.double_cusum,
        "hdbinseg",
        "dcbs.alg(x, cp.type = 1, phi = -1, B = 100, q = 0.05, do.parallel = 0)$ecp",
    )
    yield Comparison(
        "400 × 200, all pairs, 400 intervals",
        example_5_1(np.random.default_rng(0), 1.0).values,
        partial(fb.wbs_cov, pairs=True, **LLF_SETTINGS),
        "BSCOV",
        # As in the paper, a plain binary segmentation comes first and sets the threshold.
        "run <- function(...) BSCOV(x, dw = 35, M = 400, SN.op = 3, SSIC.slack = 1,"
        "do.parallel = FALSE, ...);"
        "r <- run(idio.norm.thr = run(WBS = 0, idio.norm.thr = 0)$idio.seg.res$cus.thr);"
        "c(r$common.est.cps, r$idio.est.cps)",
    )


def _in_r(package: str, code: str, values: Floats) -> Run | None:
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "panel.txt", values)
        (folder / "peer.R").write_text(
            _R_PROGRAM.format(package=package, code=code, absent=_ABSENT)
        )
        done = subprocess.run(["Rscript", "peer.R"], cwd=folder, stdout=subprocess.DEVNULL)
        if done.returncode == _ABSENT:
            return None
        done.check_returncode()
        release, seconds, *breaks = (folder / "answer.txt").read_text().split()
    return Run(release, float(seconds), [int(position) for position in breaks])


def _fmbqml(values: Floats) -> Run | None:
    if not find_spec("fmbqml"):
        return None
    from fmbqml import MultiBreakQML

    model = MultiBreakQML(values, max_break=5, max_factors=20, trim_ratio=0.1)
    seconds = timed(partial(model.estimate_breaks_jointly, classify=False))[0]
    return Run(version("fmbqml"), seconds, model.get_breakpoints())


def _listed(breaks: Sequence[int]) -> str:
    return ", ".join(map(str, sorted(breaks))) or "none"


def rows() -> Iterator[tuple[str, ...]]:
    for each in _comparisons():
        seconds, result = typical(partial(each.ours, each.values, threads=1))
        found = _listed(result.breaks["position"].tolist())
        ours = (f"`{result.method}`", each.analysis, figure(seconds), found)
        peer = (
            _in_r(each.package, each.r_code, each.values) if each.r_code else _fmbqml(each.values)
        )
        if peer is None:
            yield *ours, f"{each.package}: not installed", "", "", ""
        else:
            name, ratio = f"{each.package} {peer.version}", peer.seconds / seconds
            yield *ours, name, figure(peer.seconds), _listed(peer.breaks), figure(ratio)
