"""The sentences that the summary and the page share."""

from collections.abc import Iterable

from factorbreaks._core.notices import as_notice
from factorbreaks.methods.registry import METHODS
from factorbreaks.panel.checks import listed
from factorbreaks.report import formats
from factorbreaks.report.events import MARGINAL, Event, events, given
from factorbreaks.results.result import Result

_PLACES = {
    "common": "the common component",
    "idiosyncratic": "the idiosyncratic component",
    "mean": "the mean",
}


def data_line(result: Result) -> str:
    """What the result ran on."""
    source = f"{result.panel.source}: " if result.panel and result.panel.source else ""
    span = f"{result.labels[0]} to {result.labels[-1]}"
    return f"{source}{result.n_obs} observations of {result.n_series} series, {span}"


def verdict(result: Result) -> str:
    """The finding in a sentence or two."""
    found = events(result)
    if not found:
        return "No break was found."
    if not any(event.tested for event in found):
        best, assumed = ("date", "a break") if len(found) == 1 else ("dates", "these breaks")
        return (
            f"Best {best}: {_dates(found)}, untested. "
            f"The method assumes {assumed} and does not test."
        )
    if "kind" in result.breaks:
        dates = "; ".join(f"{event.date_in_full} ({event.kind})" for event in found)
        return f"{len(found)} break{'s' * (len(found) > 1)}: {dates}."
    parts = []
    for component in _components(result):
        own = [event for event in found if event.component == component]
        place, count = _place(result, component), len(own)
        if own:
            parts.append(f"{count} break{'s' * (count > 1)} in {place}: {_dates(own)}.")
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
        step = steps.to_dict("records")[0]
        figures = {
            "statistic": formats.number(step["statistic"]),
            "threshold": formats.number(step["threshold"]),
            "p-value": formats.p_value(step["p_value"], result.settings.get("draws")),
        }
        evidence = ", ".join(f"{name} {figure}" for name, figure in figures.items() if figure)
        doubt = f", but {MARGINAL}" if given(step, "marginal", False) else ""
        sentences.append(
            f"The best candidate in {_place(result, component)}, {step['label']}, is not "
            f"significant ({evidence}){doubt}."
        )
    return sentences


def departures(result: Result) -> list[str]:
    """What a reader who cites the method's paper must know is not in it."""
    known = METHODS[result.method].departures if result.method in METHODS else {}
    return [text for (name, value), text in known.items() if result.settings.get(name) == value]


def doubts_and_notes(warnings: Iterable[str]) -> tuple[list[str], list[str]]:
    """A warning without a code, as release 0.1.0 stored them, may be either: it is kept in view."""
    doubts: list[str] = []
    notes: list[str] = []
    for notice in map(as_notice, warnings):
        (doubts if notice.doubt or notice.code == "other" else notes).append(notice)
    return doubts, notes


def _dates(found: list[Event]) -> str:
    texts = [event.date_in_full + (" (marginal)" if event.marginal else "") for event in found]
    if any(event.edge for event in found):  # these have commas, and must not be left out
        return "; ".join(texts)
    return listed(texts, len(texts) if any(event.marginal for event in found) else 6)


def _place(result: Result, component: str) -> str:
    # A change in covariance can be sought as one in the mean of a transformed panel.
    if component == "mean" and result.settings.get("change") == "covariance":
        return "the covariances"
    return _PLACES.get(component, component)


def _components(result: Result) -> list[str]:
    return sorted({*result.breaks["component"], *result.steps["component"]})
