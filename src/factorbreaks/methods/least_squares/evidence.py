"""Whether the best split fits better than chance. The paper has no test, and this only warns."""

import math

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.pca import principal_components
from factorbreaks.inference.resampling import tolerated_draws

SHUFFLES, LEVEL = 39, 0.05
_FEWEST_BLOCKS, _MOST_BLOCKS = 20, 100
_FEWEST_COMPONENTS = 16
_ROUNDING = 1e-9


def shows_break(values: Floats, n_factors: int, trim: float, seed: int) -> bool:
    """Compare the fit of the best split with the best fits after blocks of rows are shuffled.

    For speed, the splits lie between blocks and the series are the leading principal components,
    which do not depend on the order of the rows.
    """
    width = min(max(_FEWEST_COMPONENTS, 3 * n_factors), *values.shape)
    components = principal_components(values, width)
    scores = components.factors * np.sqrt(components.eigenvalues[:width])
    # Long blocks keep the serial correlation. But the shortest regime needs two, or many shuffles
    # would leave it whole.
    n_blocks = min(max(_FEWEST_BLOCKS, math.ceil(2 / trim)), _MOST_BLOCKS, len(values))
    blocks = np.array_split(scores / np.linalg.norm(scores), n_blocks)
    grams = np.array([block.T @ block for block in blocks])
    margin = max(1, int(trim * n_blocks + _ROUNDING))
    observed = _best_fit(grams, n_factors, margin) - _ROUNDING
    rng = np.random.default_rng([seed, 1])
    spare = tolerated_draws(SHUFFLES, LEVEL)
    for _ in range(SHUFFLES):
        spare -= _best_fit(rng.permutation(grams), n_factors, margin) >= observed
        if spare < 0:
            return False
    return True


def _best_fit(grams: Floats, n_factors: int, margin: int) -> float:
    """The most that `n_factors` on each side explain, with `margin` blocks or more on each."""
    sums = grams.cumsum(axis=0)
    before = sums[margin - 1 : len(grams) - margin]
    eigenvalues = np.linalg.eigvalsh(np.stack([before, sums[-1] - before]))
    return float(eigenvalues[..., -n_factors:].sum(axis=(0, 2)).max())
