"""A result's tables as text, for the summary and the page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from factorbreaks.report import formats
from factorbreaks.report.events import MARGINAL, Event, given
from factorbreaks.results.result import Result

NUMERIC_COLUMNS = frozenset(
    {"position", "rank", "statistic", "threshold", "p-value", "observations", "factors"}
    | {"confidence", "mean before", "mean after", "s.d. before", "s.d. after", "count"}
    | {"size", "changed", "share", "share of variance moved", "variance ratio", "shift in s.d."}
)


def text_table(columns: Mapping[str, Iterable[Any]]) -> pd.DataFrame:
    """Columns in which no row has a value are left out."""
    texts = {
        name: ["" if pd.isna(cell) else str(cell) for cell in cells]
        for name, cells in columns.items()
    }
    return pd.DataFrame({name: cells for name, cells in texts.items() if any(cells) or not cells})


def break_table(found: Sequence[Event], with_method: bool = False) -> pd.DataFrame:
    """A row a break. `break_notes` explains its marks."""
    return text_table(
        {
            "date": (marked_date(event) for event in found),
            "position": (event.position for event in found),
            **({"method": (event.method for event in found)} if with_method else {}),
            "component": (event.kind for event in found),
            **({} if with_method else {"rank": (event.rank for event in found)}),
            "statistic": (formats.number(event.statistic) for event in found),
            "threshold": (formats.number(event.threshold) for event in found),
            "p-value": (event.p_value if event.tested else "untested" for event in found),
        }
    )


def marked_date(event: Event) -> str:
    sign = {"first": "≤ ", "last": "≥ ", "only": "≈ "}.get(event.edge, "")
    return sign + event.label + ("†" if event.marginal else "")


def break_notes(found: Sequence[Event]) -> list[str]:
    """What the marks of `marked_date` mean."""
    notes = [
        f"{marked_date(event).rstrip('†')}: {event.date_in_full}." for event in found if event.edge
    ]
    if any(event.marginal for event in found):
        notes.append(f"† Marginal: {MARGINAL}.")
    return list(dict.fromkeys(notes))


def interval_table(result: Result) -> pd.DataFrame:
    intervals = result.intervals
    return text_table(
        {
            "date": (result.labels[position - 1] for position in intervals["position"]),
            "confidence": map(formats.percent, intervals["confidence"]),
            "from": intervals["lower_label"],
            "to": intervals["upper_label"],
            "note": (
                "covers most of the sample" if wide else "" for wide in intervals["covers_most"]
            ),
        }
    )


def regime_table(result: Result) -> pd.DataFrame:
    regimes = result.regimes
    return text_table(
        {
            "from": regimes["first_label"],
            "to": regimes["last_label"],
            "observations": regimes["end"] - regimes["start"],
            "factors": (
                f"{row['n_factors']} or more"
                if given(row, "at_ceiling", False)
                else row["n_factors"]
                for row in regimes.to_dict("records")
            ),
        }
    )


def step_table(result: Result) -> pd.DataFrame:
    """Every test."""
    steps, draws = result.steps, result.settings.get("draws")
    return text_table(
        {
            "test": steps["test"],
            "component": steps["component"],
            "from": (result.labels[start] for start in steps["start"]),
            "to": (result.labels[end - 1] for end in steps["end"]),
            "candidate": steps["label"],
            "statistic": map(formats.number, steps["statistic"]),
            "threshold": map(formats.number, steps["threshold"]),
            "p-value": (formats.p_value(value, draws) for value in steps["p_value"]),
            "significant": map(decision, steps.to_dict("records")),
        }
    )


def decision(row: dict[str, Any]) -> str:
    """Whether a test was significant, and whether another seed could say otherwise."""
    answer = "yes" if row["significant"] else "no"
    return f"{answer} (marginal)" if given(row, "marginal", False) else answer


def settings(result: Result) -> dict[str, str]:
    """The settings in force, without those that were not used."""
    return {name: _setting(value) for name, value in result.settings.items() if value is not None}


def _setting(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ",".join(map(_setting, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)
