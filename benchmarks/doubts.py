"""``python -m benchmarks.doubts``: how often the warnings of docs/methods/ are given.

Every panel has 200 observations of 50 series, and is one of the shoot-out's or of the paper's own.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from experiments.bhs2020.processes import dgp1
from experiments.shootout.realistic import factor_panel
from factorbreaks import Result, least_squares, read_panel
from factorbreaks._core.arrays import Floats
from factorbreaks._core.notices import as_notice
from factorbreaks.methods.registry import METHODS
from factorbreaks.montecarlo import Sample

N_OBS, N_SERIES = 200, 50
Process = Callable[..., Sample]
PROCESSES: dict[str, Process] = {
    "plain": factor_panel,
    "GARCH factors": partial(factor_panel, garch=(0.1, 0.85)),
    "t₄ errors and factors": partial(factor_panel, tails=4),
    "persistent factors and errors": partial(factor_panel, persistence=(0.9, 0.5)),
    "weak factors": partial(factor_panel, common_share=0.15),
}


def warning(result: Result, code: str) -> str:
    """The text of the warning with this code, or nothing."""
    return next((each for each in result.warnings if as_notice(each).code == code), "")


def late_outliers(seed: int, size: float) -> Floats:
    """New loadings after row 100, and factors `size` times as large in rows 191 to 193."""
    rng = np.random.default_rng([1, seed])
    factors = rng.standard_normal((N_OBS, 3))
    factors[190:193] *= size
    common = [half @ rng.standard_normal((3, N_SERIES)) for half in np.split(factors, 2)]
    return np.vstack(common) / np.sqrt(3) + rng.standard_normal((N_OBS, N_SERIES))


def outlier_rows(replications: int) -> Iterator[tuple[str, list[list[bool]]]]:
    """A break is located if one lies within five observations. The cure is taken as worded."""

    def located(result: Result) -> bool:
        found = result.breaks[result.breaks["component"] == "common"]
        return bool(found["position"].between(95, 105).any())

    for name in ("wavelet-dcbs", "factor-moments", "wbs-cov", "least-squares"):
        run = partial(METHODS[name].function, threads=1, **METHODS[name].dates_alone)
        outcomes = []
        for seed in range(replications):
            clean, spoilt = (run(late_outliers(seed, size), seed=seed) for size in (1, 15))
            cure = re.search("exclude='(.*?)'", warning(spoilt, "outlying-rows"))
            cured = spoilt
            if cure:
                cured = run(read_panel(late_outliers(seed, 15), exclude=cure[1]), seed=seed)
            outcomes.append([located(clean), located(spoilt), bool(cure), located(cured)])
        yield f"`{name}`", outcomes


def least_squares_rows(replications: int) -> Iterator[tuple[str, list[list[bool]]]]:
    def given(sample: Sample, seed: int, *codes: str) -> list[bool]:
        result = least_squares(sample.values, draws=0, seed=seed, threads=1)
        return [bool(warning(result, code)) for code in codes]

    for name, process in PROCESSES.items():
        outcomes = []
        for seed in range(replications):
            rng = np.random.default_rng([2, seed])
            without, broken = (process(rng, N_SERIES, N_OBS, flag) for flag in (False, True))
            outcomes.append(
                given(without, seed, "outlying-rows", "no-break-shown")
                + given(broken, seed, "no-break-shown")
            )
        yield name, outcomes


def small_break_rows(replications: int) -> Iterator[tuple[str, list[list[bool]]]]:
    for alpha in (0, 0.25, 0.5):
        outcomes = []
        for seed in range(replications):
            values = dgp1(np.random.default_rng([3, seed]), 2, N_SERIES, N_OBS, alpha).values
            result = least_squares(values, draws=0, seed=seed, threads=1)
            outcomes.append([bool(warning(result, "no-break-shown"))])
        yield f"the paper's DGP1, α = {alpha}", outcomes


TABLES = {
    "method | located without outliers | with them | warned | located after the cure": outlier_rows,
    "panel | outlying-rows, no break | no-break-shown, no break | with a break": least_squares_rows,
    "panel | no-break-shown": small_break_rows,
}


def main(replications: int = 100) -> None:
    for header, rows in TABLES.items():
        print(f"\n% of {replications} panels\n| {header} |")
        for name, outcomes in rows(replications):
            shares = " | ".join(f"{100 * share:.0f}" for share in np.mean(outcomes, axis=0))
            print(f"| {name} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
