"""The panels and calls behind the files of a release. Changing one invalidates those files."""

import numpy as np
import pandas as pd


def panel(seed, n_obs=160, n_series=24):
    """Loadings change after row 60, means after 110, and error variances after 80."""
    rng = np.random.default_rng(seed)
    factors = rng.standard_normal((n_obs, 2))
    values = factors @ rng.standard_normal((2, n_series))
    values[60:] = 1.5 * factors[60:] @ rng.standard_normal((2, n_series))
    errors = rng.standard_normal((n_obs, n_series))
    errors[80:, :8] *= 3
    values[110:, 12:] += 1.5
    index = pd.period_range("1990-01", periods=n_obs, freq="M")
    return pd.DataFrame(values + errors, index, [f"s{i}" for i in range(n_series)])


CALLS = {
    "factor-moments": [{}, {"test": "sup-f"}, {"search": "sequential", "n_factors": 4}],
    "least-squares": [{"draws": 50}, {"n_factors": 2, "trim": 0.2, "draws": 0}],
    "wavelet-dcbs": [{"draws": 50}, {"draws": 50, "pairs": False, "sequential": True}],
    "wbs-cov": [{}, {"factor_model": False}, {"n_factors": 4, "norm": "linf"}],
    "double-cusum": [{}, {"change": "covariance", "pairs": False}, {"bootstrap": "paper"}],
}
SEEDS = (0, 1, 2)
