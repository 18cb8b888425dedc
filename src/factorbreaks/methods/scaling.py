"""The values that a method works on."""

from factorbreaks._core.arrays import Floats
from factorbreaks._core.options import check_choice
from factorbreaks.panel.checks import check_magnitudes
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized


def working_values(panel: Panel, standardize: bool, *, centre: bool = False) -> Floats:
    """The standardised series, or else those in their own units, less their means if `centre`."""
    check_choice("standardize", standardize, (True, False))
    if standardize:
        return standardized(panel.values)
    # The variance of a second moment is a fourth power.
    check_magnitudes(panel.values, panel.names, panel.labels, power=4)
    return panel.values - panel.values.mean(axis=0) if centre else panel.values
