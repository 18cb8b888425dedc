"""The sentences and tables of text that the summary, the page and the exports share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from factorbreaks.panel.checks import listed
from factorbreaks.results.result import Result

DATE_CONVENTION = "A break's date is that of the last observation before it."
NUMERIC_COLUMNS = frozenset(
    [
        "position",
        "rank",
        "statistic",
        "threshold",
        "p-value",
        "observations",
        "factors",
        "confidence",
    ]
)
_PLACES = {
    "common": "the common component",
    "idiosyncratic": "the idiosyncratic component",
    "mean": "the mean",
}


def number(value: float) -> str:
    """Three significant digits, or all those before the point; nothing for no value."""
    if pd.isna(value):
        return ""
    return f"{value:.0f}" if 99.95 <= abs(value) < 1e7 else f"{value:#.3g}"


def p_value(value: float, draws: object = None) -> str:
    """A p-value, claiming no more precision than `draws` bootstrap samples give."""
    if pd.isna(value):
        return ""
    floor = max(1 / draws, 0.001) if isinstance(draws, int) and draws > 0 else 0.001
    return f"<{floor:.2g}" if value == 0 or value < 0.001 else f"{value:.3f}"


def data_line(result: Result) -> str:
    """What the result ran on."""
    source = f"{result.panel.source}: " if result.panel and result.panel.source else ""
    span = f"{result.labels[0]} to {result.labels[-1]}"
    return f"{source}{result.n_obs} observations of {result.n_series} series, {span}"


def verdict(result: Result) -> str:
    """The finding in a sentence or two."""
    breaks = result.breaks
    if breaks.empty:
        return "No break was found."
    if not breaks["tested"].any():
        dates = listed(breaks["label"])
        best, assumed = ("date", "a break") if len(breaks) == 1 else ("dates", "these breaks")
        return f"Best {best}: {dates}, untested. The method assumes {assumed} and does not test."
    parts = []
    for component in _components(result):
        dates = breaks.loc[breaks["component"] == component, "label"]
        place, count = _place(result, component), len(dates)
        if count:
            parts.append(f"{count} break{'s' * (count > 1)} in {place}: {listed(dates, 6)}.")
        else:
            parts.append(f"No break in {place}.")
    return " ".join(parts)


def candidates(result: Result) -> list[str]:
    """For each component without a break, the date that came nearest to being one."""
    sentences = []
    for component in _components(result):
        steps = result.steps[result.steps["component"] == component].dropna(subset="position")
        steps = steps[~steps["significant"]]
        if steps.empty or (result.breaks["component"] == component).any():
            continue
        step = steps.iloc[0]
        figures = {
            "statistic": number(step["statistic"]),
            "threshold": number(step["threshold"]),
            "p-value": p_value(step["p_value"], result.settings.get("draws")),
        }
        evidence = ", ".join(f"{name} {figure}" for name, figure in figures.items() if figure)
        place = _place(result, component)
        sentences.append(
            f"The best candidate in {place}, {step['label']}, is not significant ({evidence})."
        )
    return sentences


def departure(result: Result) -> str:
    """What a reader who cites the method's paper must know is not in it."""
    if result.method == "factor-moments" and result.settings.get("test") == "likelihood-ratio":
        return "The likelihood-ratio dates and tests are not the paper's, which has test=sup-f."
    return ""


def break_table(breaks: pd.DataFrame, draws: Mapping[Any, Any] | int | None = None) -> pd.DataFrame:
    """`Result.breaks` or `Comparison.breaks` as text. `draws` may be given by method."""
    methods = breaks["method"] if "method" in breaks else [""] * len(breaks)
    p_values = [
        p_value(p, draws.get(method) if isinstance(draws, Mapping) else draws)
        if tested
        else "untested"
        for method, p, tested in zip(methods, breaks["p_value"], breaks["tested"], strict=True)
    ]
    return _text_table(
        {
            "date": breaks["label"],
            "position": breaks["position"],
            "method": methods,
            "component": breaks["component"],
            "rank": breaks["rank"],
            "statistic": map(number, breaks["statistic"]),
            "threshold": map(number, breaks["threshold"]),
            "p-value": p_values,
        }
    )


def interval_table(result: Result) -> pd.DataFrame:
    """The confidence intervals as text."""
    intervals = result.intervals
    return _text_table(
        {
            "date": (result.labels[position - 1] for position in intervals["position"]),
            "confidence": (f"{100 * level:g}%" for level in intervals["confidence"]),
            "from": intervals["lower_label"],
            "to": intervals["upper_label"],
            "note": ("covers most of the sample" * wide for wide in intervals["covers_most"]),
        }
    )


def regime_table(result: Result) -> pd.DataFrame:
    """The regimes as text."""
    regimes = result.regimes
    return _text_table(
        {
            "from": regimes["first_label"],
            "to": regimes["last_label"],
            "observations": regimes["end"] - regimes["start"],
            "factors": regimes["n_factors"],
        }
    )


def step_table(result: Result) -> pd.DataFrame:
    """Every test as text."""
    steps, draws = result.steps, result.settings.get("draws")
    return _text_table(
        {
            "test": steps["test"],
            "component": steps["component"],
            "from": (result.labels[start] for start in steps["start"]),
            "to": (result.labels[end - 1] for end in steps["end"]),
            "candidate": steps["label"],
            "statistic": map(number, steps["statistic"]),
            "threshold": map(number, steps["threshold"]),
            "p-value": (p_value(value, draws) for value in steps["p_value"]),
            "significant": ("yes" if significant else "no" for significant in steps["significant"]),
        }
    )


def settings(result: Result) -> dict[str, str]:
    """The settings in force as text, without those that were not used."""
    return {name: _setting(value) for name, value in result.settings.items() if value is not None}


def _setting(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ",".join(map(_setting, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _place(result: Result, component: str) -> str:
    # double-cusum finds a change in covariance as one in the mean of a transformed panel.
    if component == "mean" and result.settings.get("change") == "covariance":
        return "the covariances"
    return _PLACES[component]


def _components(result: Result) -> list[str]:
    searched = {*result.breaks["component"], *result.steps["component"]}
    return [component for component in _PLACES if component in searched]


def _text_table(columns: Mapping[str, Any]) -> pd.DataFrame:
    """Columns in which no row has a value are left out."""
    texts = {
        name: ["" if pd.isna(cell) else str(cell) for cell in cells]
        for name, cells in columns.items()
    }
    return pd.DataFrame({name: cells for name, cells in texts.items() if any(cells) or not cells})
