"""Every method by name. Light to import, so that ``--help`` can use it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING

from factorbreaks._core.options import check_choice

if TYPE_CHECKING:
    from factorbreaks.results.result import Result

DEFAULT_METHOD = "wavelet-dcbs"  # by the shoot-out: docs/choosing.md


@dataclass(frozen=True)
class Method:
    """What a method looks for, and the paper to cite for it."""

    name: str
    """With underscores for hyphens, also its folder here and its function in ``method.py``."""
    finds: str
    authors: str
    reference: str
    doi: str = ""
    component: str = "common"
    """The part of the panel in which it chiefly looks."""
    tests: bool = True
    """False if it assumes that there is a break."""
    p_values: bool = True
    resolution: int = 0
    """The observations by which it may miss the date of even a very large break."""
    departures: Mapping[tuple[str, object], str] = field(default_factory=dict)
    """What to tell a reader where a setting has a value that is not the paper's."""
    seconds: float = 0.1
    """Its rough cost on 200 observations of 50 series, which sizes the jobs of a simulation."""
    dates_alone: Mapping[str, object] = field(default_factory=dict)
    """Options that save time and leave the breaks as they are."""

    @property
    def identifier(self) -> str:
        return self.name.replace("-", "_")

    @property
    def function(self) -> Callable[..., "Result"]:
        module = import_module(f"factorbreaks.methods.{self.identifier}.method")
        return getattr(module, self.identifier)

    @property
    def options(self) -> tuple[str, ...]:
        """The names of its keyword arguments."""
        return tuple(inspect.signature(self.function).parameters)[1:]


_METHODS = (
    Method(
        "diagnose",
        "breaks of every kind: what changed, by how much and in which series",
        "The factorbreaks developers (2026)",
        "The method diagnose of the package factorbreaks. It rests on simulations, not on a proof.",
        seconds=0.2,
    ),
    Method(
        "factor-moments",
        "breaks in the factor loadings, with tests",
        "Baltagi, Kao and Wang (2021)",
        "Estimating and testing high dimensional factor models with multiple structural changes. "
        "Journal of Econometrics 220, 349–365.",
        "10.1016/j.jeconom.2020.04.005",
        departures={
            ("test", "likelihood-ratio"): "The likelihood-ratio dates and tests are not the "
            "paper's, which has test=sup-f."
        },
        seconds=0.06,
    ),
    Method(
        "least-squares",
        "one break in the factor loadings, with a confidence interval",
        "Bai, Han and Shi (2020)",
        "Estimation and inference of change points in high-dimensional factor models. "
        "Journal of Econometrics 219, 66–100.",
        "10.1016/j.jeconom.2019.08.013",
        tests=False,
        p_values=False,
        seconds=0.05,
        dates_alone={"draws": 0},
    ),
    Method(
        "wavelet-dcbs",
        "breaks in second-order structure, common and idiosyncratic",
        "Barigozzi, Cho and Fryzlewicz (2018)",
        "Simultaneous multiple change-point and factor analysis for high-dimensional time series. "
        "Journal of Econometrics 206, 187–225.",
        "10.1016/j.jeconom.2018.05.003",
        resolution=3,  # a Haar coefficient spans up to four observations of a short panel
        seconds=0.35,
    ),
    Method(
        "wbs-cov",
        "breaks in the covariance, common and idiosyncratic",
        "Li, Li and Fryzlewicz (2022)",
        "Detection of multiple structural breaks in large covariance matrices. "
        "Journal of Business & Economic Statistics.",
        "10.1080/07350015.2022.2076686",
        p_values=False,
        seconds=0.05,
    ),
    Method(
        "double-cusum",
        "breaks in the mean, and the series that shift",
        "Cho (2016)",
        "Change-point detection in panel data via double CUSUM statistic. "
        "Electronic Journal of Statistics 10, 2000–2038.",
        "10.1214/16-EJS1155",
        component="mean",
    ),
)
METHODS = {method.name: method for method in _METHODS}


def method_named(name: str) -> Method:
    check_choice("method", name, METHODS)
    return METHODS[name]
