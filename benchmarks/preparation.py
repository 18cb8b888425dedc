"""How filling gaps and rescaling change the share of panels in which a method reports a break.

python -m benchmarks.preparation filling|rescaling [--panels N] [--methods A B ...]
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.random import Generator

import factorbreaks as fb
from experiments.shootout.realistic import factor_panel
from factorbreaks._core.arrays import Floats
from factorbreaks.methods.registry import METHODS
from factorbreaks.montecarlo import Sample

T, N = 200, 40
NEAR = 10  # rows from the true date within which a break counts as found

Design = Callable[[Generator], Sample]


@cache
def _example(name: str) -> Floats:
    return fb.load_example(name).values


def _shuffled_macro(rng: Generator) -> Sample:
    """Random months of random series: no break, and real tails and correlations."""
    values = _example("fred-md")
    rows, columns = (rng.permutation(size) for size in values.shape)
    return Sample(values[rows[:T]][:, columns[:N]])


def _returns(rng: Generator) -> Sample:
    """A stretch of real returns, whose breaks are unknown."""
    values = _example("stocks")
    first = rng.integers(len(values) - 500)
    return Sample(values[first : first + 500])


def _shuffled_returns(rng: Generator) -> Sample:
    return Sample(rng.permutation(_returns(rng).values))


def _garch_in_everything(rng: Generator) -> Sample:
    """One GARCH volatility multiplies the factors and the errors alike."""
    values, variance = factor_panel(rng, N, T, False).values.copy(), 1.0
    for row, shock in zip(values, rng.standard_normal(T), strict=True):
        row *= np.sqrt(variance)
        variance = 0.05 + (0.1 * shock**2 + 0.85) * variance
    return Sample(values)


def _together(rng: Generator) -> Sequence[int]:
    return [T // 3] * (N // 3)


def _staggered(rng: Generator) -> Sequence[int]:
    return rng.integers(T // 10, T // 2, N // 2).tolist()


FILLING: dict[str, tuple[Design, Callable[[Generator], Sequence[int]]]] = {
    "start together": (lambda rng: factor_panel(rng, N, T, False), _together),
    "staggered, persistent": (
        lambda rng: factor_panel(rng, N, T, False, persistence=(0.5, 0.5)),
        _staggered,
    ),
    "FRED-MD shuffled": (_shuffled_macro, _together),
    "true break": (lambda rng: factor_panel(rng, N, T, True, dates=(0.55, 0.7)), _together),
}
RESCALING: dict[str, Design] = {
    "GARCH factors": lambda rng: factor_panel(rng, N, T, False, garch=(0.1, 0.85)),
    "GARCH in everything": _garch_in_everything,
    "returns shuffled": _shuffled_returns,
    "returns": _returns,
    "true break": lambda rng: factor_panel(rng, N, T, True, garch=(0.1, 0.85)),
}


def _filled(name: str, rng: Generator) -> tuple[Sample, dict[str, fb.Panel]]:
    design, starts = FILLING[name]
    sample = design(rng)
    gapped = sample.values.copy()
    for column, start in enumerate(starts(rng)):
        gapped[:start, column] = np.nan
    filled = {way: fb.read_panel(gapped, missing=way) for way in ("em", "em-noise")}
    return sample, {"complete": fb.read_panel(sample.values), **filled}


def _rescaled(name: str, rng: Generator) -> tuple[Sample, dict[str, fb.Panel]]:
    sample = RESCALING[name](rng)
    ways = {"as it is": None, "rescaled": "volatility"}
    return sample, {key: fb.read_panel(sample.values, rescale=way) for key, way in ways.items()}


def outcomes(study: str, seeds: range, methods: Sequence[str]) -> Iterator[dict[str, object]]:
    """For each panel: whether a break was reported, near the true one if there is one."""
    designs, prepared = (FILLING, _filled) if study == "filling" else (RESCALING, _rescaled)
    for name in designs:
        for seed in seeds:
            sample, panels = prepared(name, np.random.default_rng(seed))
            for way, panel in panels.items():
                for method in methods:
                    found = fb.detect(panel, method, seed=seed, threads=1).breaks["position"]
                    if len(sample.breaks):
                        found = found[(found - sample.breaks[0]).abs() <= NEAR]
                    yield {"design": name, "way": way, "method": method, "hit": len(found) > 0}


def main() -> None:
    testing = [name for name, method in METHODS.items() if method.tests]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=("filling", "rescaling"))
    parser.add_argument("--panels", type=int, default=50)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=testing)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.panels)
    table = pd.DataFrame(outcomes(options.study, seeds, options.methods))
    shares = table.pivot_table("hit", ["design", "way"], "method", sort=False)
    print((100 * shares).round().astype(int).to_string())


if __name__ == "__main__":
    main()
