"""What a panel's values must satisfy, with a message of cause and cure for each fault."""

from collections import Counter
from collections.abc import Iterable, Sequence
from hashlib import blake2b

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools, Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice

LEAVE_OUT = "with --drop NAMES (in Python, read_panel(..., drop=[...]))"
# Within these, a sum of squares neither overflows nor loses digits.
_SMALLEST, _LARGEST = 1e-140, 1e140


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first `most` items, and how many more there are."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def most_first(counts: pd.Series, most: int = 8) -> str:
    """The labels with the largest counts, each with its count: "A (12), B (3)"."""
    ranked = counts[counts > 0].sort_values(ascending=False, kind="stable")
    return listed((f"{label} ({count})" for label, count in ranked.items()), most)


def check_names(names: Sequence[str]) -> None:
    """Require that no two series share a name."""
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(
            f"Duplicate column names: {listed(repeated)}. Rename or remove the repeated columns."
        )


def numeric_values(frame: pd.DataFrame, names: Sequence[str], labels: Sequence[str]) -> Floats:
    """A float64 copy of `frame`, with NaN where a value is missing. Text is refused."""
    if all(kind.kind in "fiub" for kind in frame.dtypes):
        return np.array(frame.to_numpy(np.float64, na_value=np.nan), order="C")
    values, faults = np.empty(frame.shape), []
    for column, name in enumerate(names):
        cells = frame.iloc[:, column]
        readable = cells if cells.dtype.kind in "fiub" else cells.astype(str)
        numbers = pd.to_numeric(readable, errors="coerce")
        values[:, column] = numbers.to_numpy(np.float64, na_value=np.nan)
        text = np.flatnonzero(np.isnan(values[:, column]) & cells.notna().to_numpy())
        if text.size:
            faults.append(f"{name} ({str(cells.iloc[text[0]])!r} at {labels[text[0]]})")
    if faults:
        raise InputError(
            f"Text where numbers are needed, in {listed(faults, 5)}. Correct the cells, or leave "
            f"the columns out {LEAVE_OUT}. A DataFrame's dates belong in its index."
        )
    return values


def check_values(values: Floats, names: Sequence[str], labels: Sequence[str]) -> None:
    """Refuse, in values without gaps, unusable magnitudes and constant and duplicate series."""
    check_magnitudes(values, names, labels)
    constant = is_constant(values)
    if constant.any():
        raise InputError(
            f"Constant series, which cannot show a break: {listed(np.array(names)[constant])}. "
            f"Leave them out {LEAVE_OUT}."
        )
    first_with: dict[bytes, str] = {}
    copies = []
    for name, series in zip(names, values.T, strict=True):
        original = first_with.setdefault(blake2b(series.tobytes()).digest(), name)
        if original != name:
            copies.append(f"{name} equals {original}")
    if copies:
        raise InputError(
            f"Duplicate series, which would pass for a factor: {listed(copies)}. "
            f"Leave one of each pair out {LEAVE_OUT}."
        )


def is_constant(values: Floats) -> Bools:
    """For each column. Differences of a straight line are constant but for rounding."""
    return np.ptp(values, axis=0) <= 1e-13 * _magnitudes(values)


def _magnitudes(values: Floats) -> Floats:
    """Each column's largest absolute value, passing over gaps."""
    return np.fmax(np.fmax.reduce(values, axis=0), -np.fmin.reduce(values, axis=0))


def check_magnitudes(values: Floats, names: Sequence[str], labels: Sequence[str]) -> None:
    """Refuse series whose squares floating point cannot hold; missing values pass."""
    sizes = _magnitudes(values)
    if np.isinf(sizes).any():
        check_no_infinity(values, names, labels)
    extreme = (sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST))
    places = [
        f"{names[at]} ({sizes[at]:.3g} at {labels[int(np.nanargmax(np.abs(values[:, at])))]})"
        for at in np.flatnonzero(extreme).tolist()
    ]
    if places:
        raise InputError(
            f"Values too large or too small to compute with, in {listed(places, 5)}. A series' "
            f"largest absolute value must lie between {_SMALLEST:g} and {_LARGEST:g}. Change the "
            "units, or give --na for a number that marks a missing value."
        )


def check_no_infinity(values: Floats, names: Sequence[str], labels: Sequence[str]) -> None:
    """Refuse infinite values; missing ones pass."""
    infinite = np.isinf(values)
    places = [
        f"{names[column]} (at {labels[int(infinite[:, column].argmax())]})"
        for column in np.flatnonzero(infinite.any(axis=0)).tolist()
    ]
    if places:
        raise InputError(
            f"Infinite values in {listed(places)}, as from a division by zero or the log of zero. "
            f"Correct them, or leave the series out {LEAVE_OUT}."
        )


def _difference_ratio(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    return (np.diff(centred, axis=0) ** 2).sum(axis=0) / (centred**2).sum(axis=0)


def level_warnings(values: Floats, names: Sequence[str]) -> tuple[str, ...]:
    """Name the series that look like levels, by the ratio Σ(Δx)² / Σ(x − x̄)² ≈ 2(1 − ρ).

    A random walk's ratio is below 26/T about 95 times in 100. In short samples the bound stops at
    0.3, so that series with ρ well below 0.85 are not named.
    """
    blocks = np.array_split(values, 1 + values.size // 250_000, axis=1)  # to spare memory
    ratio = np.concatenate([_difference_ratio(block) for block in blocks])
    persistent = np.array(names)[ratio < min(0.3, 26 / len(values))]
    if not persistent.size:
        return ()
    text = (
        f"{persistent.size} of {len(names)} series look like levels (near unit roots): "
        f"{listed(persistent)}. The methods assume stationary series, and can mistake a trend for "
        "a break. Difference them, or use --transform diff or log-returns."
    )
    return (Notice(text, "levels", doubt=True),)
