"""From a table as it was read to a checked panel: series, dates, transformation, gaps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Bools
from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice
from factorbreaks.panel.checks import check_names, check_no_infinity, listed, numeric_values
from factorbreaks.panel.core import Panel, as_panel
from factorbreaks.panel.labels import row_labels
from factorbreaks.panel.missing import POLICIES
from factorbreaks.panel.transforms import apply_codes
from factorbreaks.readers.dates import as_periods, parse_dates

TRANSFORMS = ("log-returns", "returns", "diff", "log", "none")
_ROWS_LOST_TO_CODE = {2: 1, 3: 2, 5: 1, 6: 2, 7: 2}
_USUAL_NA_CODES = (-99.99, -999.0, -9999.0, -99999.0)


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
) -> Panel:
    """Carry out the arguments of `read_panel` that do not concern the file's format."""
    check_choice("transform", transform, (*TRANSFORMS, None))
    check_choice("missing", missing, (*POLICIES, None))
    frame, notes = _chosen_series(table.frame, columns, drop), list(table.notes)
    coded = bool(table.codes) and transform is None
    lost = int(transform in ("log-returns", "returns", "diff"))
    if coded:
        lost = max(_ROWS_LOST_TO_CODE.get(table.codes[name], 0) for name in frame.columns)
    # The rows just before `start` are read too, so that differencing costs none of the range.
    rows = np.flatnonzero(_within(frame.index, start, end))
    frame = numeric_frame(frame.iloc[max(rows[0] - lost, 0) : rows[-1] + 1])
    notes += _na_code_notes(frame) + _skipped_date_notes(frame.index)
    frame = _without_empty_rows(frame, notes, holidays_too=missing is not None)
    frame = (apply_codes(frame, table.codes) if coded else _transformed(frame, transform))[lost:]
    if coded:
        cost = f", which took the first {lost} row(s)" if lost > rows[0] else ""
        notes.append(f"The file's transformation codes were applied{cost}.")
    if missing is not None and frame.isna().any(axis=None):
        check_no_infinity(frame.to_numpy(), list(frame.columns), row_labels(frame.index))
        frame, done = POLICIES[missing](frame)
        notes += done
    panel = as_panel(frame)
    source = ", ".join(part for part in (table.source, transform) if part and part != "none")
    return replace(panel, warnings=(*notes, *panel.warnings), source=source)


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


def _within(index: pd.Index, start: object, end: object) -> Bools:
    inside = np.ones(len(index), dtype=bool)
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    for option, bound in (("start", start), ("end", end)):
        if bound is None:
            continue
        if isinstance(times, pd.DatetimeIndex):
            first, last = _span(str(bound), option)
            ends = index.end_time if isinstance(index, pd.PeriodIndex) else times
            inside &= ends >= first if option == "start" else times <= last
        elif str(bound) in (labels := row_labels(index)):
            offset = np.arange(len(index)) - labels.index(str(bound))
            inside &= offset >= 0 if option == "start" else offset <= 0
        else:
            raise InputError(
                f"The rows have no dates, so --{option} must be one of their labels, "
                f"{labels[0]} to {labels[-1]}, not {bound!r}."
            )
    if not inside.any():
        labels = row_labels(index)
        raise InputError(
            f"No date is within --start and --end. The data run from {labels[0]} to {labels[-1]}."
        )
    return inside


def _span(text: str, option: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last moments of a year, quarter, month or day."""
    try:
        moment = parse_dates([text])[0]
    except InputError:
        raise InputError(
            f"--{option} must be a date such as 1983, 1983Q4, 1983-12 or 1983-12-31, not {text!r}."
        ) from None
    if isinstance(moment, pd.Timestamp):
        moment = moment.to_period("D" if moment == moment.normalize() else "s")
    return moment.start_time, moment.end_time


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


def _without_empty_rows(frame: pd.DataFrame, notes: list[str], holidays_too: bool) -> pd.DataFrame:
    """Dates on which no series has a value: at either end, and days when markets were shut."""
    filled = frame.notna().any(axis=1).to_numpy()
    if not filled.any():
        raise InputError("The chosen series have no values on the chosen dates. Choose others.")
    kept = np.maximum.accumulate(filled) & np.maximum.accumulate(filled[::-1])[::-1]
    if holidays_too and isinstance(as_periods(frame.index), pd.DatetimeIndex):
        kept = filled
    if not kept.all():
        dates = listed(np.array(row_labels(frame.index))[~kept], 5)
        notes.append(f"Dropped {np.sum(~kept)} row(s) in which every value is missing: {dates}.")
    return frame[kept]


def _na_code_notes(frame: pd.DataFrame) -> list[str]:
    lowest = frame.min()
    return [
        f"The lowest value of {listed(lowest.index[lowest == code])} is {code:g}, which was read "
        f"as a number. If it marks a missing value, give --na {code:g}."
        for code in _USUAL_NA_CODES
        if (lowest == code).any()
    ]


def _skipped_date_notes(index: pd.Index) -> list[str]:
    periods = as_periods(index)
    if not isinstance(periods, pd.PeriodIndex) or len(periods) < 3:
        return []
    steps = np.diff(periods.asi8)
    before = np.array(row_labels(index))[:-1][steps > np.median(steps)]
    if not before.size:
        return []
    return [f"Dates are skipped after {listed(before, 5)}. The rows are taken as consecutive."]
