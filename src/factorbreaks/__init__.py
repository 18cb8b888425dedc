"""Structural breaks in large panels of time series.

The names in ``__all__`` are the public surface. They load on first use, so that the command line
answers ``--help`` without importing NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from factorbreaks._core.version import VERSION as _VERSION
from factorbreaks.methods.registry import METHODS as _METHODS

if TYPE_CHECKING:
    from factorbreaks._core.errors import InputError as InputError
    from factorbreaks.methods.detection import detect as detect
    from factorbreaks.methods.detection import detect_all as detect_all
    from factorbreaks.methods.diagnose.method import diagnose as diagnose
    from factorbreaks.methods.double_cusum.method import double_cusum as double_cusum
    from factorbreaks.methods.factor_moments.forecast import factor_forecast as factor_forecast
    from factorbreaks.methods.factor_moments.method import factor_moments as factor_moments
    from factorbreaks.methods.least_squares.method import least_squares as least_squares
    from factorbreaks.methods.wavelet_dcbs.method import wavelet_dcbs as wavelet_dcbs
    from factorbreaks.methods.wbs_cov.method import wbs_cov as wbs_cov
    from factorbreaks.panel.core import Panel as Panel
    from factorbreaks.readers.examples import load_example as load_example
    from factorbreaks.readers.read import read_panel as read_panel
    from factorbreaks.results.comparison import Comparison as Comparison
    from factorbreaks.results.result import Result as Result

__version__ = _VERSION

_HOMES = {
    "Comparison": "results.comparison",
    "InputError": "_core.errors",
    "Panel": "panel.core",
    "Result": "results.result",
    "detect": "methods.detection",
    "detect_all": "methods.detection",
    "factor_forecast": "methods.factor_moments.forecast",
    "load_example": "readers.examples",
    "read_panel": "readers.read",
    **{each.identifier: f"methods.{each.identifier}.method" for each in _METHODS.values()},
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'factorbreaks' has no attribute {name!r}")
    return getattr(import_module(f"factorbreaks.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
