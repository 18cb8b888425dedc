"""Simulation of the limit of the sup-F, UDmax and WDmax statistics.

``python -m factorbreaks.inference.critical_values.simulation`` writes ``quantiles.csv`` beside
this file. The limit is that of Baltagi, Kao and Wang (2021), Theorem 6, times q: statistics are
divided by the number of breaks and not by q, as in Bai and Perron's (2003) tables.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.parallel import map_threads
from factorbreaks.inference.critical_values.limit_kernels import largest_gains

FORMAT_VERSION = 1
TABLE_PATH = Path(__file__).with_name("quantiles.csv")
TAIL_PROBABILITIES = np.array(
    [0.99, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001]
)
GRID = 1000
"""Steps of the random walk that stands for a Wiener process."""

_TABLE_DIMENSIONS = (*range(1, 13), 15, 21, 28, 36, 45, 55, 66, 78)
_TABLE_TRIMS = (0.05, 0.1, 0.15, 0.2, 0.25)
_TABLE_BREAKS = 9
_TABLE_DRAWS = 10_000
_BATCH = 20

Key = tuple[str, int, float, int]
"""The test, q, the trimming, and the number of breaks (for UDmax and WDmax, the most)."""


def breaks_that_fit(trim: float) -> int:
    """The most breaks that leave every regime a fraction `trim` of the sample."""
    return int(1 / trim + 1e-9) - 1


def simulate_quantiles(
    dimensions: Sequence[int],
    trims: Sequence[float],
    max_breaks: int,
    draws: int,
    threads: int | None = None,
) -> dict[Key, Floats]:
    """The values that each statistic exceeds with `TAIL_PROBABILITIES`.

    Each quantile of WDmax is that of the statistic whose weights belong to the same probability.
    """
    limits = [min(max_breaks, breaks_that_fit(trim)) for trim in trims]
    sup_f = _sup_f_draws(dimensions, trims, limits, draws, threads)
    levels = 1 - TAIL_PROBABILITIES
    quantiles: dict[Key, Floats] = {}
    for d, q in enumerate(dimensions):
        for m, trim in enumerate(trims):
            values = sup_f[:, d, m, : limits[m]]
            critical = np.quantile(values, levels, axis=0)
            weighted = values * (critical[:, :1] / critical)[:, None, :]
            for breaks in range(1, limits[m] + 1):
                quantiles["sup-F", q, trim, breaks] = critical[:, breaks - 1]
                if breaks > 1:
                    udmax, wdmax = (
                        values[:, :breaks].max(axis=1),
                        weighted[..., :breaks].max(axis=2),
                    )
                    quantiles["UDmax", q, trim, breaks] = np.quantile(udmax, levels)
                    quantiles["WDmax", q, trim, breaks] = np.quantile(wdmax, levels, 1).diagonal()
    return quantiles


def _sup_f_draws(
    dimensions: Sequence[int],
    trims: Sequence[float],
    limits: Sequence[int],
    draws: int,
    threads: int | None,
) -> Floats:
    """sup-F by draw, dimension, trimming and number of breaks."""
    lengths = [max(1, int(trim * GRID + 1e-9)) for trim in trims]
    grids = [np.array(grid, dtype=np.int64) for grid in (dimensions, lengths, limits)]

    def one(draw: int) -> Floats:
        walk = np.zeros((max(dimensions), GRID + 1), dtype=np.float32)
        steps = np.random.default_rng(draw).standard_normal((len(walk), GRID), dtype=np.float32)
        walk[:, 1:] = steps.cumsum(axis=1)
        gains = largest_gains(walk, *grids).astype(np.float64)
        return (gains[..., 1:] - gains[..., :1]) / np.arange(1, max(limits) + 1)

    batches = [range(draws)[at : at + _BATCH] for at in range(0, draws, _BATCH)]
    done = map_threads(lambda batch: [one(d) for d in batch], batches, threads, "Critical values")
    return np.concatenate(list(done))


def write_table() -> None:
    """Simulate the stored table and overwrite it."""
    quantiles = simulate_quantiles(_TABLE_DIMENSIONS, _TABLE_TRIMS, _TABLE_BREAKS, _TABLE_DRAWS)
    lines = [
        f"# format_version={FORMAT_VERSION} draws={_TABLE_DRAWS} grid={GRID}",
        ",".join(["test", "q", "trim", "breaks", *map(str, TAIL_PROBABILITIES)]),
        *(",".join([*map(str, key), *(f"{v:.3f}" for v in row)]) for key, row in quantiles.items()),
    ]
    TABLE_PATH.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_table()
