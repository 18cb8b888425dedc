"""The least-squares sweep beside the plain one, on DGP1 at the paper's sizes."""

from functools import partial

import numpy as np

from benchmarks.timing import cpu_seconds, report
from experiments.bhs2020.processes import dgp1
from factorbreaks.methods.least_squares import candidate_range
from factorbreaks.search.low_rank_split import best_split
from tests.plain import least_squares as plain

# (N, T, true r, α, factors fitted). The last has more factors fitted than there are.
CASES = [
    (50, 100, 2, 0.25, 2),
    (100, 200, 2, 0.25, 2),
    (200, 500, 2, 0.0, 2),
    (200, 500, 3, 0.5, 3),
    (200, 500, 4, 1.0, 4),
    (200, 500, 2, 1.0, 3),
]


def main() -> None:
    for N, T, r, alpha, fitted in CASES:
        panels = [dgp1(np.random.default_rng(seed), r, N, T, alpha).values for seed in range(10)]
        arguments = ((fitted, fitted), *candidate_range(T, 0.1))
        ours = np.mean([cpu_seconds(partial(best_split, x, *arguments)) for x in panels])
        slow = cpu_seconds(partial(plain.best_split, panels[0], *arguments), 1, warm_up=False)
        report(f"N = {N}, T = {T}, r = {r}, α = {alpha}, {fitted} fitted", float(ours), plain=slow)


if __name__ == "__main__":
    main()
