"""The simulation studies: size, size-corrected power, several breaks, and Figure 1."""

from functools import partial

from experiments.cho2016 import processes
from experiments.cho2016.estimators import (
    bootstrap_tests,
    dated_statistics,
    higher_floor_statistics,
    higher_floor_tests,
    illustration,
    null_statistics,
    rescaled_tests,
    segmentations,
    size_corrected,
    sustained_segmentation,
    sustained_test,
    wide_window_tests,
)
from factorbreaks.montecarlo import ByScale, Design, Estimator, grid
from factorbreaks.montecarlo.design import Cell


def _with_noise(cells: list[Cell]) -> ByScale:
    """`cells` under each noise model; at the smoke scale, the first of them under N1 and N2."""
    models = (("N1", 0.2), ("N1", 0.5), ("N2", 0.5), ("N2", 0.9))
    every = [{"noise": noise, "rho": rho, **cell} for noise, rho in models for cell in cells]
    return ByScale(smoke=every[:: 2 * len(cells)], quick=every, full=every)


def _bootstrap_seconds(cell: Cell, draws: int, passes: float) -> float:
    return passes * draws * 1e-8 * cell["n"] * cell["T"]


NULL_PANELS = ByScale(smoke=20, quick=400, full=1000)
RUNS = ByScale(smoke=2, quick=25, full=500)
DRAWS = {"draws": ByScale(smoke=59, quick=100, full=100)}
ORACLE = {"null_panels": ByScale(smoke=1, quick=2, full=20), **DRAWS}
SIGNALS = grid(delta=(0.05, 0.075, 0.1), m=("log_n", "sqrt_n", "0.4n"), eta=("0.1T", "0.5T"))
FIGURE1: list[Cell] = [
    {"noise": "N1", "rho": 0.2, "n": 250, "T": 100, "delta": delta, "m": m, "eta": "0.5T"}
    for m, delta in (("log_n", 0.24), ("0.5n", 0.05))
]

SIZE = Design(
    "size",
    processes.no_break,
    _with_noise(grid(n=(100, 250), T=(100, 250))),
    [
        Estimator("tests", bootstrap_tests, DRAWS, partial(_bootstrap_seconds, passes=3)),
        Estimator("rescaled", rescaled_tests, DRAWS, 0.03, ByScale(2, 3, 500)),
        Estimator(
            "wide_window",
            wide_window_tests,
            DRAWS,
            partial(_bootstrap_seconds, passes=15),
            ByScale(smoke=2, quick=2, full=25),
        ),
        Estimator(
            "higher_floor",
            higher_floor_tests,
            DRAWS,
            partial(_bootstrap_seconds, passes=3),
            ByScale(smoke=2, quick=2, full=100),
        ),
    ],
    RUNS,
)
NULL = Design(
    "null",
    processes.no_break,
    _with_noise(grid(n=[250], T=[100])),
    [Estimator("statistics", null_statistics, seconds=0.006)],
    NULL_PANELS,
)
POWER = Design(
    "power",
    processes.one_break,
    _with_noise([{"n": 250, "T": 100, **signal} for signal in SIGNALS]),
    [Estimator("statistics", size_corrected, {"null_panels": NULL_PANELS}, seconds=0.007)],
    ByScale(smoke=2, quick=50, full=500),
)
_OTHER_SIZES = [size for size in grid(n=(100, 250), T=(100, 250)) if size != {"n": 250, "T": 100}]
OTHER_NULL = Design(
    "null_other_sizes",
    processes.no_break,
    _with_noise(_OTHER_SIZES),
    [Estimator("statistics", null_statistics, seconds=0.006)],
    ByScale(smoke=20, quick=20, full=1000),
)
OTHER_POWER = Design(
    "power_other_sizes",
    processes.one_break,
    _with_noise([{**size, **signal} for size in _OTHER_SIZES for signal in SIGNALS]),
    [Estimator("statistics", dated_statistics, seconds=0.006)],
    ByScale(smoke=2, quick=2, full=500),
)
SEVERAL = Design(
    "several",
    processes.three_breaks,
    _with_noise(grid(n=[250], T=[250])),
    [Estimator("segmentation", segmentations, DRAWS, partial(_bootstrap_seconds, passes=7))],
    RUNS,
)
SUSTAINED_POWER = Design(
    "power_sustained",
    processes.one_break,
    POWER.cells,
    [Estimator("sbs", sustained_test, ORACLE, seconds=0.003)],
    ByScale(smoke=2, quick=5, full=500),
)
SUSTAINED_SEVERAL = Design(
    "several_sustained",
    processes.three_breaks,
    SEVERAL.cells,
    [Estimator("sbs", sustained_segmentation, ORACLE, seconds=0.015)],
    ByScale(smoke=2, quick=5, full=500),
)
_HIGHER_FLOOR = [Estimator("statistics", higher_floor_statistics, seconds=0.003)]
HIGHER_FLOOR_NULL = Design(
    "null_higher_floor", processes.no_break, NULL.cells, _HIGHER_FLOOR, ByScale(20, 20, 1000)
)
HIGHER_FLOOR_POWER = Design(
    "power_higher_floor", processes.one_break, POWER.cells, _HIGHER_FLOOR, ByScale(2, 2, 500)
)
ILLUSTRATION = Design(
    "illustration",
    processes.one_break,
    ByScale(FIGURE1, FIGURE1, FIGURE1),
    [Estimator("dc_combined", illustration, seconds=0.003)],
    ByScale(smoke=2, quick=100, full=100),
)
