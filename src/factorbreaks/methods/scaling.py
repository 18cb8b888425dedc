"""The values that a method works on."""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized

# The methods take fourth powers, and sum them.
_SMALLEST, _LARGEST = 1e-50, 1e50


def working_values(panel: Panel, standardize: bool, *, centre: bool = False) -> Floats:
    """The standardised series, or else those in their own units, less their means if `centre`."""
    check_choice("standardize", standardize, (True, False))
    if standardize:
        return standardized(panel.values)
    size = np.abs(panel.values).max()
    if not _SMALLEST <= size <= _LARGEST:
        raise InputError(
            f"With standardize=False the largest value must be from {_SMALLEST:g} to {_LARGEST:g} "
            f"in size, and it is {size:.3g}. Change the units of the data, or let them be "
            "standardised."
        )
    return panel.values - panel.values.mean(axis=0) if centre else panel.values


def near_unit_size(values: Floats) -> Floats:
    """Each column over a power of two, which changes no digit and keeps its squares finite."""
    return np.ldexp(values, -np.frexp(np.abs(values).max(axis=0))[1])
