"""Centring and scaling of series."""

import numpy as np

from factorbreaks._core.arrays import Floats


def standardized(values: Floats) -> Floats:
    """Give each column mean 0 and sample variance 1. A constant column becomes zeros."""
    centred = values - values.mean(axis=0)
    deviation = centred.std(axis=0, ddof=1)
    return centred / np.where(deviation > 0, deviation, 1.0)
