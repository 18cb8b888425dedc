"""The transformation codes of FRED-MD and FRED-QD (McCracken and Ng, 2016)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import LEAVE_OUT, listed


def apply_codes(levels: pd.DataFrame, codes: Mapping[str, int]) -> pd.DataFrame:
    """Transform each column by its code. The rows lost to differencing stay, as missing values.

    1 level, 2 Δ, 3 Δ², 4 log, 5 Δ log, 6 Δ² log, 7 Δ of the growth rate.
    """
    wrong = [
        f"{name!r} has transformation code {codes[name]}"
        for name in levels
        if codes[name] not in range(1, 8)
    ]
    if wrong:
        raise InputError(
            f"Series {listed(wrong, 5)}. Correct the code to one of 1 to 7, or leave the series "
            f"out {LEAVE_OUT}."
        )
    return pd.DataFrame({name: _apply_code(levels[name], codes[name]) for name in levels.columns})


def _apply_code(series: pd.Series, code: int) -> pd.Series:
    if code == 7:
        return (series / series.shift() - 1).diff()
    if code >= 4:
        series = np.log(series.where(series > 0))
    for _ in range((code - 1) % 3):
        series = series.diff()
    return series
