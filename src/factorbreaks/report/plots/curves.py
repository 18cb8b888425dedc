"""What the figure for a paper draws over time: chosen series, or the leading factors."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks.factors.pca import principal_components
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.result import Result

_MOST_FACTORS, _MOST_SERIES = 3, 12
_IN_FACTORS = ("common", "mean")


@dataclass(frozen=True, eq=False)
class Curve:
    title: str
    values: Floats
    components: tuple[str, ...] = ("common", "idiosyncratic", "mean")
    """Those whose breaks can show in it."""


def chosen_curves(panel: Panel | None, series: str | Sequence[str]) -> list[Curve]:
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
    return [Curve(name, panel.values[:, panel.names.index(name)]) for name in dict.fromkeys(names)]


def panel_curves(panel: Panel, n_factors: int, with_errors: bool = False) -> list[Curve]:
    """Principal components of the whole sample: those of each regime all have variance 1."""
    values = standardized(panel.values)
    n_factors = max(1, min(n_factors, min(values.shape) // 2))
    components = principal_components(values, n_factors)
    shares = components.eigenvalues / components.eigenvalues.sum()
    signs = np.where(components.loadings.sum(axis=0) < 0, -1, 1)  # so that most series rise with it
    curves = [
        Curve(f"Factor {k + 1} ({shares[k]:.0%} of the variance)", factor, _IN_FACTORS)
        for k, factor in enumerate((signs * components.factors).T[: _MOST_FACTORS - with_errors])
    ]
    if with_errors:
        size = np.sqrt(np.mean((values - components.common()) ** 2, axis=1))
        curves.append(Curve("Size of the idiosyncratic errors", size, ("idiosyncratic",)))
    return curves


def result_curves(result: Result) -> list[Curve]:
    """A result without its panel falls back on the regimes' own factors, if it stored them."""
    if result.panel is not None:
        with_errors = bool((result.breaks["component"] == "idiosyncratic").any())
        return panel_curves(result.panel, int(result.regimes["n_factors"].max()), with_errors)
    if not {"factors", "loadings"} <= result.tables.keys():
        return []
    factors, loadings = result.tables["factors"], result.tables["loadings"]
    curves = []
    for k, name in enumerate(factors.filter(like="factor_").columns[:_MOST_FACTORS], 1):
        # Times the loadings' size, or a change in the factor's variance would not show.
        sizes = loadings[name].pow(2).groupby(loadings["regime"]).mean().pow(0.5)
        curve = (factors[name] * factors["regime"].map(sizes)).to_numpy(float)
        if len(curve) == result.n_obs:
            curves.append(Curve(f"Factor {k} of each regime", curve, _IN_FACTORS))
    return curves
