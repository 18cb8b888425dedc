"""Structural breaks in large panels of time series.

The names in ``__all__`` are the public surface. They load on first use, so that the command line
answers ``--help`` without importing NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from factorbreaks.comparison import Comparison as Comparison
    from factorbreaks.comparison import detect_all as detect_all
    from factorbreaks.detection import detect as detect
    from factorbreaks.errors import InputError as InputError
    from factorbreaks.examples import load_example as load_example
    from factorbreaks.methods.double_cusum import double_cusum as double_cusum
    from factorbreaks.methods.factor_moments import factor_moments as factor_moments
    from factorbreaks.methods.factor_moments_forecast import factor_forecast as factor_forecast
    from factorbreaks.methods.least_squares import least_squares as least_squares
    from factorbreaks.methods.wavelet_dcbs import wavelet_dcbs as wavelet_dcbs
    from factorbreaks.methods.wbs_cov import wbs_cov as wbs_cov
    from factorbreaks.panel.core import Panel as Panel
    from factorbreaks.panel.read import read_panel as read_panel
    from factorbreaks.result import Result as Result

__version__ = "0.1.0"

_HOMES = {
    "Comparison": "comparison",
    "InputError": "errors",
    "Panel": "panel.core",
    "Result": "result",
    "detect": "detection",
    "detect_all": "comparison",
    "double_cusum": "methods.double_cusum",
    "factor_forecast": "methods.factor_moments_forecast",
    "factor_moments": "methods.factor_moments",
    "least_squares": "methods.least_squares",
    "load_example": "examples",
    "read_panel": "panel.read",
    "wavelet_dcbs": "methods.wavelet_dcbs",
    "wbs_cov": "methods.wbs_cov",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'factorbreaks' has no attribute {name!r}")
    return getattr(import_module(f"factorbreaks.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
