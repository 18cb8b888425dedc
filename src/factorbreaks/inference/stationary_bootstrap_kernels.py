"""The kernel of the stationary bootstrap."""

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.jit import kernel


@kernel
def block_indices(uniforms: Floats, mean_lengths: Floats, indices: Ints) -> None:
    """Start a new block where u·length < 1; that product is then uniform, and says where."""
    n_series, n_obs = uniforms.shape
    for i in range(n_series):
        indices[0, i] = int(uniforms[i, 0] * n_obs)
    for t in range(1, n_obs):
        for i in range(n_series):
            scaled, following = uniforms[i, t] * mean_lengths[i], indices[t - 1, i] + 1
            following = following if following < n_obs else 0
            indices[t, i] = int(scaled * n_obs) if scaled < 1 else following
