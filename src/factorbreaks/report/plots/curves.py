"""What the figure for a paper draws over time: chosen series, or the leading factors."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks.factors.pca import principal_components
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.result import Result

_MOST_FACTORS, _MOST_SERIES = 3, 12


def chosen_curves(panel: Panel | None, series: str | Sequence[str]) -> dict[str, Floats]:
    """The series as they were analysed, by name."""
    if panel is None:
        raise InputError(
            "A result that was read from JSON has no series to draw. Leave out series=, or run the "
            "analysis again."
        )
    names = [series] if isinstance(series, str) else list(map(str, series))
    if not 0 < len(names) <= _MOST_SERIES:
        raise InputError(f"Choose from 1 to {_MOST_SERIES} series to draw, not {len(names)}.")
    for name in names:
        if name not in panel.names:
            alike = [each for each in panel.names if each.lower() == name.lower()]
            alike = alike or get_close_matches(name, panel.names, 1)
            cure = f"Did you mean {alike[0]!r}?" if alike else "Check that it was not dropped."
            raise InputError(f"The panel has no series {name!r} to draw. {cure}")
    return {name: panel.values[:, panel.names.index(name)] for name in names}


def panel_factors(panel: Panel, count: int) -> dict[str, Floats]:
    """Principal components of the whole sample: those of each regime all have variance 1."""
    count = min(max(count, 1), _MOST_FACTORS, *panel.values.shape)
    components = principal_components(standardized(panel.values), count)
    shares = components.eigenvalues / components.eigenvalues.sum()
    signs = np.where(components.loadings.sum(axis=0) < 0, -1, 1)  # so that most series rise with it
    return {
        f"Factor {k + 1} ({shares[k]:.0%} of the variance)": signs[k] * components.factors[:, k]
        for k in range(count)
    }


def result_factors(result: Result) -> dict[str, Floats]:
    """A result without its panel falls back on the regimes' own factors, if it stored them."""
    if result.panel is not None:
        return panel_factors(result.panel, result.regimes["n_factors"].max())
    if not {"factors", "loadings"} <= result.tables.keys():
        return {}
    factors, loadings = result.tables["factors"], result.tables["loadings"]
    curves = {}
    for k, name in enumerate(factors.filter(like="factor_").columns[:_MOST_FACTORS], 1):
        # Times the loadings' size, or a change in the factor's variance would not show.
        sizes = loadings[name].pow(2).groupby(loadings["regime"]).mean().pow(0.5)
        curve = (factors[name] * factors["regime"].map(sizes)).to_numpy(float)
        if len(curve) == result.n_obs:
            curves[f"Factor {k} of each regime"] = curve
    return curves
