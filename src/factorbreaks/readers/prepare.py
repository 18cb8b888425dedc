"""From a table as it was read to a checked panel: series, dates, transformation, gaps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_between, check_choice
from factorbreaks.panel.checks import (
    check_magnitudes,
    check_names,
    check_no_infinity,
    listed,
    numeric_values,
)
from factorbreaks.panel.core import Panel, as_panel
from factorbreaks.panel.labels import row_labels
from factorbreaks.panel.log import EVERY_SERIES, Log, spans
from factorbreaks.panel.missing import POLICIES, choices, drop_sparse, gaps_found, without_gaps
from factorbreaks.panel.outliers import blank_outliers
from factorbreaks.panel.transforms import apply_codes
from factorbreaks.panel.volatility import divide_by_volatility
from factorbreaks.readers.dates import as_periods
from factorbreaks.readers.windows import chosen_rows, excluded_rows

TRANSFORMS = ("log-returns", "returns", "diff", "log", "none")
_ROWS_LOST_TO_CODE = {2: 1, 3: 2, 5: 1, 6: 2, 7: 2}
_USUAL_NA_CODES = (-99.99, -999.0, -9999.0, -99999.0)
_CRSP_NA_CODES = (-44.0, -55.0, -66.0, -77.0, -88.0, -99.0)


@dataclass(frozen=True, eq=False)
class Table:
    """A file's table: oldest row first, untransformed, with its gaps and any text."""

    frame: pd.DataFrame
    source: str = ""
    notes: Sequence[str] = ()
    codes: Mapping[str, int] = field(default_factory=dict)


def prepare(
    table: Table,
    *,
    columns: Sequence[str] | None = None,
    drop: Sequence[str] | None = None,
    start: object = None,
    end: object = None,
    transform: str | None = None,
    missing: str | None = None,
    exclude: object = None,
    outliers: str | None = None,
    min_coverage: float | None = None,
    rescale: str | None = None,
) -> Panel:
    """Carry out the arguments of `read_panel` that do not concern the file's format."""
    check_choice("transform", transform, (*TRANSFORMS, None))
    check_choice("missing", missing, (*POLICIES, None))
    check_choice("outliers", outliers, ("iqr", None))
    check_choice("rescale", rescale, ("volatility", None))
    if min_coverage is not None:
        check_between("min_coverage", min_coverage, 0, 1, closed=True)
    chosen = _chosen_series(table.frame, columns, drop)
    rows, windows = chosen_rows(chosen.index, start, end), excluded_rows(chosen.index, exclude)

    def with_gaps(log: Log, drop_holidays: bool) -> pd.DataFrame:
        frame = _stationary(chosen, rows, transform, table.codes, drop_holidays, log)
        # After differencing, so that no difference spans a window; before the other steps, so
        # that what is excluded affects no median, coverage or volatility.
        frame = _without_windows(frame, chosen.index, windows, log)
        if outliers is not None:
            frame = blank_outliers(frame, log)
        if min_coverage is not None:
            frame = drop_sparse(frame, min_coverage, log)
        return frame if rescale is None else divide_by_volatility(frame, log)

    log = Log(list(table.notes))
    frame = with_gaps(log, drop_holidays=missing is not None)
    if missing is not None:
        frame = without_gaps(frame, missing, log)
    elif frame.isna().any(axis=None):
        raise InputError(_missing_message(frame, log, with_gaps(Log(), drop_holidays=True)))
    panel = as_panel(frame)
    source = ", ".join(part for part in (table.source, transform) if part and part != "none")
    warnings = (*log.notices, *panel.warnings)
    return replace(panel, warnings=warnings, source=source, preparation=log.table())


def _stationary(
    frame: pd.DataFrame,
    inside: Bools,
    transform: str | None,
    codes: Mapping[str, int],
    drop_holidays: bool,
    log: Log,
) -> pd.DataFrame:
    """The rows `inside` as numbers, transformed by `transform` or else by the file's codes."""
    coded = bool(codes) and transform is None
    lost = int(transform in ("log-returns", "returns", "diff"))
    if coded:
        lost = max(_ROWS_LOST_TO_CODE.get(codes[name], 0) for name in frame.columns)
    # The rows just before `start` are read too, so that differencing costs none of the range.
    rows = np.flatnonzero(inside)
    frame = numeric_frame(frame.iloc[max(rows[0] - lost, 0) : rows[-1] + 1])
    _note_na_codes(frame, log)
    _note_skipped_dates(frame.index, log)
    frame = _without_empty_rows(frame, drop_holidays, log)
    frame = (apply_codes(frame, codes) if coded else _transformed(frame, transform))[lost:]
    if coded:
        cost = f", which took the first {lost} row(s)" if lost > rows[0] else ""
        log.say(f"The file's transformation codes were applied{cost}.", "codes-applied")
    _check_some_values(frame)
    check_magnitudes(frame.to_numpy(), list(frame.columns), row_labels(frame.index))
    return frame


def _without_windows(
    frame: pd.DataFrame, dates: pd.Index, windows: Mapping[str, Bools], log: Log
) -> pd.DataFrame:
    """`windows` mark rows of `dates`, of which `frame` has some."""
    if not windows:
        return frame
    labels, excluded = row_labels(frame.index), np.zeros(len(frame), dtype=bool)
    for text, rows in windows.items():
        inside = frame.index.isin(dates[rows])
        excluded |= inside
        if not inside.any():
            log.say(
                f"--exclude {text} names no date of the sample, {labels[0]} to {labels[-1]}.",
                "nothing-excluded",
            )
    if np.sum(~excluded) < 2:
        raise InputError(
            f"--exclude leaves {np.sum(~excluded)} of the {len(frame)} dates. Exclude fewer."
        )
    if excluded.any():
        log.enter_runs("excluded", EVERY_SERIES, labels, excluded, "on request")
        log.say(
            f"Excluded {excluded.sum()} row(s): {listed(spans(labels, excluded))}. The rows on "
            "either side are taken as consecutive, and keep their labels.",
            "excluded",
        )
    _check_some_values(frame[~excluded])
    return frame[~excluded]


def _missing_message(frame: pd.DataFrame, log: Log, without_holidays: pd.DataFrame) -> str:
    """Promise what `missing` would give, which is worked out on `without_holidays`."""
    sentences = [gaps_found(frame)]
    if blanked := sum(entry.step == "outlier" for entry in log.entries):
        sentences.append(f"--outliers blanked {blanked} value(s), which count as missing.")
    if shut := len(frame) - len(without_holidays):
        sentences.append(f"Any choice below first drops the {shut} day(s) with no value at all.")
    return " ".join([*sentences, choices(without_holidays)])


def numeric_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` as floats. Repeated names, text and infinite values are refused; gaps stay."""
    names, labels = list(frame.columns), row_labels(frame.index)
    check_names(names)
    values = numeric_values(frame, names, labels)
    check_no_infinity(values, names, labels)
    return pd.DataFrame(values, frame.index, names)


def _chosen_series(
    frame: pd.DataFrame, columns: Sequence[str] | None, drop: Sequence[str] | None
) -> pd.DataFrame:
    wanted, unwanted = _known(columns, frame, "columns"), _known(drop, frame, "drop")
    chosen = frame[list(dict.fromkeys(wanted))] if columns is not None else frame
    chosen = chosen.loc[:, ~chosen.columns.isin(unwanted)]
    if chosen.columns.empty:
        raise InputError("No series is left. Check --columns and --drop.")
    return chosen


def _known(names: Sequence[str] | None, frame: pd.DataFrame, option: str) -> list[str]:
    given = [] if names is None else [names] if isinstance(names, str) else list(map(str, names))
    for name in given:
        if name not in frame.columns:
            by_case = {column.casefold(): column for column in frame.columns}
            near = [by_case[key] for key in get_close_matches(name.casefold(), by_case)]
            hint = f"Did you mean {listed(near)}?" if near else f"There are: {listed(frame)}."
            raise InputError(f"--{option} names {name!r}, which is not a series. {hint}")
    return given


def _transformed(frame: pd.DataFrame, transform: str | None) -> pd.DataFrame:
    if transform in (None, "none"):
        return frame
    if transform == "diff":
        return frame.diff()
    wrong = (frame <= 0).to_numpy()
    if wrong.any():
        labels = row_labels(frame.index)
        places = (
            f"{frame.columns[at]} (at {labels[wrong[:, at].argmax()]})"
            for at in np.flatnonzero(wrong.any(axis=0))
        )
        raise InputError(
            f"--transform {transform} needs positive values, and there are others in "
            f"{listed(places, 5)}. If these are returns already, omit --transform; otherwise use "
            "--transform diff, or --drop the series."
        )
    if transform == "returns":
        return frame / frame.shift() - 1
    return np.log(frame) if transform == "log" else np.log(frame).diff()


def _check_some_values(frame: pd.DataFrame) -> None:
    if not frame.notna().any(axis=None):
        raise InputError(
            "The chosen series have no values on the chosen dates, or too few observations to be "
            "transformed. Choose others."
        )


def _without_empty_rows(frame: pd.DataFrame, holidays_too: bool, log: Log) -> pd.DataFrame:
    """Dates on which no series has a value: at either end, and days when markets were shut."""
    _check_some_values(frame)
    filled = frame.notna().any(axis=1).to_numpy()
    kept = np.maximum.accumulate(filled) & np.maximum.accumulate(filled[::-1])[::-1]
    if holidays_too and isinstance(as_periods(frame.index), pd.DatetimeIndex):
        kept = filled
    if not kept.all():
        labels = row_labels(frame.index)
        log.enter_runs("dropped-dates", EVERY_SERIES, labels, ~kept, "no series has a value")
        dates = listed(np.array(labels)[~kept], 5)
        text = f"Dropped {np.sum(~kept)} row(s) in which every value is missing: {dates}."
        log.say(text, "dropped-dates")
    return frame[kept]


def _note_na_codes(frame: pd.DataFrame, log: Log) -> None:
    """Name the usual codes for a missing value that lie below all of a series' other values."""
    found: dict[float, list[str]] = {}
    for name in frame.columns[frame.min().isin(_USUAL_NA_CODES + _CRSP_NA_CODES)]:
        values = np.unique(frame[name].dropna())
        coded = np.isin(values, _USUAL_NA_CODES + _CRSP_NA_CODES)
        # CRSP's codes could be real values, unless they are far below the rest.
        floor = values[~coded].min(initial=0.0)
        for code in values[np.logical_and.accumulate(coded)].tolist():
            if code in _USUAL_NA_CODES or code < 2 * floor:
                found.setdefault(code, []).append(name)
    if found:
        places = "; ".join(f"{code:g} in {listed(names, 5)}" for code, names in found.items())
        cure = " ".join(f"--na {code:g}" for code in found)
        log.say(
            f"Some lowest values look like codes for a missing value, and were read as numbers: "
            f"{places}. If they are codes, give {cure}.",
            "missing-value-code",
            doubt=True,
        )


def _note_skipped_dates(index: pd.Index, log: Log) -> None:
    periods = as_periods(index)
    if not isinstance(periods, pd.PeriodIndex) or len(periods) < 3:
        return
    steps = np.diff(periods.asi8)
    before = np.array(row_labels(index))[:-1][steps > np.median(steps)]
    if before.size:
        text = f"Dates are skipped after {listed(before, 5)}. The rows are taken as consecutive."
        log.say(text, "skipped-dates")
