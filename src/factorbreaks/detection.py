"""One entry point for the five methods."""

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any

from factorbreaks.catalog import DEFAULT_METHOD, METHODS
from factorbreaks.errors import InputError
from factorbreaks.panel.core import PanelLike
from factorbreaks.result import Result
from factorbreaks.settings import check_choice


def detect(panel: PanelLike, method: str = DEFAULT_METHOD, **options: Any) -> Result:
    """Find and date the breaks in a panel.

    Parameters
    ----------
    panel
        What `read_panel` returns, a DataFrame or a 2-D array. Rows are time. It is never changed.
    method
        "factor-moments", "least-squares", "wavelet-dcbs", "wbs-cov" or "double-cusum".
    **options
        Keyword arguments of the method's own function. All take `seed` and `threads`.

    Raises
    ------
    InputError
        If the data or an option cannot be used.
    """
    accepted = method_options(method)
    for name in options:
        if name not in accepted:
            raise InputError(
                f"{method} has no option {name!r}. Its options are: {', '.join(accepted)}."
            )
    return _method_function(method)(panel, **options)


def method_options(method: str) -> tuple[str, ...]:
    """The names of a method's keyword arguments."""
    return tuple(inspect.signature(_method_function(method)).parameters)[1:]


def _method_function(method: str) -> Callable[..., Result]:
    check_choice("method", method, METHODS)
    name = method.replace("-", "_")
    function: Callable[..., Result] = getattr(import_module(f"factorbreaks.methods.{name}"), name)
    return function
