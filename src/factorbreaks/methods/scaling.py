"""The values that a method works on."""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized

# The variance of a second moment is a fourth power, which floating point must hold.
_SMALLEST, _LARGEST = 1e-70, 1e70


def working_values(panel: Panel, standardize: bool, *, centre: bool = False) -> Floats:
    """The standardised series, or else those in their own units, less their means if `centre`."""
    check_choice("standardize", standardize, (True, False))
    if standardize:
        return standardized(panel.values)
    size = np.abs(panel.values).max()
    if not _SMALLEST <= size <= _LARGEST:
        raise InputError(
            f"With standardize=False the largest absolute value must lie between {_SMALLEST:g} and "
            f"{_LARGEST:g}, and it is {size:.3g}. Change the units, or let the series be "
            "standardised."
        )
    return panel.values - panel.values.mean(axis=0) if centre else panel.values
