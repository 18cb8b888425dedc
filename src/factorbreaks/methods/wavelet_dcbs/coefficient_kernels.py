"""Kernels that write Haar coefficients in strips: scale by scale, sixteen series, row by row."""

from factorbreaks._core.arrays import Floats32
from factorbreaks._core.jit import kernel
from factorbreaks._core.lanes import LANES, full, load, multiply_add, spread, store


@kernel
def haar_strips(values: Floats32, width: int, scale: int, n_rows: int, out: Floats32) -> None:
    """The last `n_rows` coefficients of a flat panel, without the factor 2^(−scale/2)."""
    half, n_obs = (1 << scale) // 2, len(values) // width
    for strip in range(width // LANES):
        for row in range(n_rows):
            first = (n_obs - n_rows + row + 1 - 2 * half) * width + strip * LANES
            earlier = later = full(0.0)
            for step in range(half):
                earlier = earlier + load(values, first + step * width)
                later = later + load(values, first + (half + step) * width)
            store(out, (strip * n_rows + row) * LANES, earlier - later)


@kernel
def add_factors(
    filtered: Floats32,
    loadings: Floats32,
    shape: tuple[int, int, int],
    first: int,
    last: int,
    out: Floats32,
) -> None:
    """Add to `out` what the factors ``first:last`` contribute, or overwrite it if `first` is 0.

    `filtered` holds the factors' strips, `loadings` is Λ′, and `shape` is scales, strips, rows.
    Factors are added in order, so the rounding does not depend on how many come at once.
    """
    n_scales, n_strips, n_rows = shape
    for scale in range(n_scales):
        for strip in range(n_strips):
            target = (scale * n_strips + strip) * n_rows * LANES
            for factor in range(first, last):
                loading = load(loadings, (factor * n_strips + strip) * LANES)
                source = scale * (len(filtered) // n_scales) + factor // LANES * n_rows * LANES
                for at in range(0, n_rows * LANES, LANES):
                    before = load(out, target + at) if factor else full(0.0)
                    value = spread(filtered, source + at + factor % LANES)
                    store(out, target + at, multiply_add(value, loading, before))
