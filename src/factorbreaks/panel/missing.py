"""The ways to deal with missing values. Each enters what it did in the log."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools, Floats
from factorbreaks._core.errors import InputError
from factorbreaks.panel.checks import check_values, listed, most_first
from factorbreaks.panel.filling import em_noise_values, em_values
from factorbreaks.panel.labels import row_labels
from factorbreaks.panel.log import EVERY_SERIES, Log, runs

_LONG_GAP = 0.02  # of the dates
_LOW_COVERAGE = 0.5


def drop_sparse(frame: pd.DataFrame, least: float, log: Log) -> pd.DataFrame:
    """Keep the series that have a value on at least this share of the dates."""
    coverage = frame.notna().mean()
    sparse = (coverage < least).to_numpy()
    if sparse.all():
        raise InputError(
            f"No series has a value on {least:.4g} of the dates: the best, {coverage.idxmax()}, "
            f"has {np.floor(1000 * coverage.max()) / 1000:g}. Lower --min-coverage to that."
        )
    why = f"with a value on less than {100 * least:.4g}% of the dates"
    return _without_series(frame, sparse, why, log)


def drop_series(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Keep the complete series."""
    gapped = frame.isna().any().to_numpy()
    if gapped.all():
        raise InputError("Every series has missing values, so this would leave none.")
    return _without_series(frame, gapped, "for missing values", log)


def trim(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Keep the longest stretch of rows in which every series has a value; the latest, of equals."""
    stretches = list(runs(frame.notna().all(axis=1).to_numpy()))[::-1]
    stretch = max(stretches, key=lambda run: run.stop - run.start, default=slice(0))
    labels, outside = row_labels(frame.index), np.ones(len(frame), dtype=bool)
    kept, outside[stretch] = labels[stretch], False
    if len(kept) < 2:
        raise InputError("No stretch of dates is complete, so this would leave nothing.")
    log.enter_runs("dropped-dates", EVERY_SERIES, labels, outside, "outside the complete stretch")
    log.say(
        f"Trimmed to the longest stretch without missing values, {kept[0]} to {kept[-1]}: "
        f"{len(kept)} of {len(frame)} observations.",
        "trimmed",
    )
    return frame.iloc[stretch]


def fill_by_em(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Fill each gap with the series' common component."""
    filled = _filled(frame, em_values, "EM", log)
    gaps, labels = frame[filled.columns].isna(), row_labels(frame.index)
    stretches = [
        (run.stop - run.start, f"{name} ({labels[run][0]} to {labels[run][-1]})")
        for name, series in gaps.items()
        for run in runs(series.to_numpy())
    ]
    long = [
        text for length, text in sorted(stretches)[::-1] if length > max(3, _LONG_GAP * len(gaps))
    ]
    if long:
        log.say(
            "Values filled by --missing em vary less than real ones, so either end of a long gap "
            f"can pass for a break: {listed(long, 3)}. Use --missing em-noise, which adds each "
            "series' own noise.",
            "smooth-filling",
            doubt=True,
        )
    return filled


def fill_with_noise(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Fill each gap with the series' common component and noise like its own."""
    filled = _filled(frame, em_noise_values, "EM plus noise", log)
    coverage = frame[filled.columns].notna().mean()
    if (coverage < _LOW_COVERAGE).any():
        log.say(
            f"Most values of {listed(coverage.index[coverage < _LOW_COVERAGE], 5)} are filled, and "
            "filled values cannot show a break in a series' own behaviour. --min-coverage "
            f"{_LOW_COVERAGE} leaves such series out.",
            "mostly-filled",
            doubt=True,
        )
    return filled


POLICIES = {
    "drop-series": drop_series,
    "trim": trim,
    "em": fill_by_em,
    "em-noise": fill_with_noise,
}


def without_gaps(frame: pd.DataFrame, policy: str, log: Log) -> pd.DataFrame:
    """Apply one of `POLICIES`. If it cannot work, say which do."""
    if not frame.isna().any(axis=None):
        return frame
    try:
        return POLICIES[policy](frame, log)
    except InputError as fault:
        raise InputError(f"--missing {policy}: {fault} {choices(frame)}") from None


def gaps_found(frame: pd.DataFrame) -> str:
    """The series with missing values, in a sentence."""
    counts = frame.isna().sum()
    return f"Missing values in {(counts > 0).sum()} of {len(counts)} series: {most_first(counts)}."


def choices(frame: pd.DataFrame) -> str:
    """What each of `POLICIES` would make of `frame`. Those that drop values are tried."""
    return (
        f"Choose what to do with --missing {'|'.join(POLICIES)} "
        "(in Python, read_panel(..., missing=...)):\n"
        + "\n".join(f"  {policy:11}  {_promise(frame, policy)}" for policy in POLICIES)
    )


def _promise(frame: pd.DataFrame, policy: str) -> str:
    try:
        if policy in ("drop-series", "trim"):
            left = POLICIES[policy](frame, Log())
        else:  # the means stand in for the fit, which may take long
            left = frame.dropna(axis="columns", how="all").fillna(frame.mean())
        labels = row_labels(left.index)
        check_values(left.to_numpy(), list(left.columns), labels)
    except InputError as fault:
        return f"would not do. {fault}"
    shape = f"{len(left)} dates of {left.shape[1]} series"
    n_gaps = frame[left.columns].isna().sum().sum()
    if not n_gaps and left.shape == frame.shape:
        return f"keeps all that is left: {shape}"
    return {
        "drop-series": f"keeps the {left.shape[1]} complete series: {shape}",
        "trim": f"keeps the longest complete stretch, {labels[0]} to {labels[-1]}: {shape}",
        "em": f"fills {n_gaps} values from a factor model, too smoothly for long gaps: {shape}",
        "em-noise": f"fills them from a factor model, with each series' own noise: {shape}",
    }[policy]


def _without_series(frame: pd.DataFrame, unwanted: Bools, why: str, log: Log) -> pd.DataFrame:
    labels = row_labels(frame.index)
    for name, n_gaps in frame.loc[:, unwanted].isna().sum().items():
        log.enter("dropped-series", str(name), labels, f"{n_gaps} of {len(frame)} values missing")
    if unwanted.any():
        names = ", ".join(frame.columns[unwanted])
        text = f"Dropped {unwanted.sum()} of {unwanted.size} series {why}: {names}."
        log.say(text, "dropped-series")
    return frame.loc[:, ~unwanted]


def _filled(
    frame: pd.DataFrame, fill: Callable[[Floats], tuple[Floats, int]], how: str, log: Log
) -> pd.DataFrame:
    frame = _without_series(frame, frame.isna().all().to_numpy(), "with no values", log)
    gaps, labels = frame.isna(), row_labels(frame.index)
    if not gaps.any(axis=None):
        return frame
    values, n_factors = fill(frame.to_numpy())
    how = f"by {how} with {n_factors} factor(s)"
    for name, series in gaps.items():
        log.enter_runs("filled", str(name), labels, series.to_numpy(), how)
    counts = gaps.sum()
    log.say(
        f"Filled {counts.sum()} missing values ({counts.sum() / frame.size:.1%}) {how}, in "
        f"{most_first(counts)}.",
        "filled",
    )
    return pd.DataFrame(values, frame.index, frame.columns)
