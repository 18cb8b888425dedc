"""The three ways to deal with missing values. Each says what it did."""

import numpy as np
import pandas as pd
from tqdm import trange

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import principal_components, spectrum
from factorbreaks.panel.checks import complete_stretch, listed
from factorbreaks.panel.labels import row_labels

_MOST_FACTORS = 8
_MOST_ITERATIONS = 100
_TOLERANCE = 1e-4


def drop_series(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Keep the complete series."""
    gapped = frame.isna().any().to_numpy()
    if gapped.all():
        raise InputError(
            "Every series has missing values, so --missing drop-series would leave none. Use "
            "--missing trim or em, or narrow the dates with --start and --end."
        )
    names = ", ".join(frame.columns[gapped])
    note = f"Dropped {gapped.sum()} of {gapped.size} series for missing values: {names}."
    return frame.loc[:, ~gapped], [note]


def trim(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Keep the longest stretch of consecutive rows in which every series has a value."""
    kept = frame.iloc[complete_stretch(frame.isna().to_numpy())]
    if len(kept) < 2:
        worst = frame.isna().sum().nlargest(5).loc[lambda gaps: gaps > 0]
        raise InputError(
            "No stretch of dates is complete, so --missing trim would leave nothing. Use --missing "
            f"drop-series or em, or --drop the series with most gaps: {listed(worst.index)}."
        )
    labels = row_labels(kept.index)
    return kept, [
        f"Trimmed to the longest stretch without missing values, {labels[0]} to {labels[-1]}: "
        f"{len(kept)} of {len(frame)} observations."
    ]


def fill_by_em(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Fill each gap with the series' common component. Series with no values are dropped."""
    empty = frame.isna().all().to_numpy()
    notes = [f"Dropped series with no values: {listed(frame.columns[empty], empty.size)}."] * int(
        empty.any()
    )
    frame = frame.loc[:, ~empty]
    gaps = frame.isna().sum().sort_values(ascending=False, kind="stable")
    if not gaps.any():
        return frame, notes
    values, n_factors = em_values(frame.to_numpy())
    notes.append(
        f"Filled {gaps.sum()} missing values ({gaps.sum() / frame.size:.1%}) by EM with "
        f"{n_factors} factor(s), in {listed(f'{name} ({n})' for name, n in gaps.items() if n)}. "
        "Filled values vary less than real ones, so the end of a long gap can pass for a break."
    )
    return pd.DataFrame(values, frame.index, frame.columns), notes


def em_values(values: Floats) -> tuple[Floats, int]:
    """Stock and Watson's (2002, appendix A) EM algorithm, and the number of factors it used.

    Series are standardized by their observed values, and gaps start at zero. IC₂ then fixes the
    number of factors, and the gaps are refitted until they move by under 10⁻⁴ on average.
    """
    missing = np.isnan(values)
    mean, deviation = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    deviation[deviation == 0] = 1.0
    filled = np.where(missing, 0.0, (values - mean) / deviation)
    most = max(1, min(_MOST_FACTORS, min(values.shape) // 3))
    n_factors = count_factors(spectrum(filled), filled.shape, "ic2", most, min_factors=1)
    for _ in trange(_MOST_ITERATIONS, desc="filling gaps", leave=False, disable=None, delay=1.0):
        fitted = principal_components(filled, n_factors).common()[missing]
        change = np.abs(fitted - filled[missing]).mean()
        filled[missing] = fitted
        if change < _TOLERANCE:
            break
    return np.where(missing, mean + deviation * filled, values), n_factors


POLICIES = {"drop-series": drop_series, "trim": trim, "em": fill_by_em}
