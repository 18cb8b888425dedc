"""The plain sentences that come first: when, what, by how much and in which series."""

from collections.abc import Sequence

import pandas as pd

from factorbreaks._core.notices import as_notice
from factorbreaks.report import formats
from factorbreaks.report.diagnosis.dates import (
    KINDS,
    Change,
    TestedDate,
    dates_were_named,
    tested_dates,
)
from factorbreaks.report.events import MARGINAL, Event
from factorbreaks.results.result import Result

_MOST_TOLD, _MOST_LISTED, _MOST_NAMES = 2, 5, 3
_VARIANCE, _STRIKING_RATIO = "factor variance", 2
_DRIFT, _EPISODES, _UNJUDGED = "drift", "episodes", "unjudged-end"


def opening(result: Result) -> list[str]:
    """A headline, and then short paragraphs."""
    dates = tested_dates(result)
    found = [(date, date.event) for date in dates if date.event]
    if len(found) <= _MOST_TOLD:
        told, stories = dates, [_story(date, event) for date, event in found]
    else:
        (date, event), *smaller = sorted(found, key=lambda pair: pair[1].rank)
        told, stories = [date], [_story(date, event, is_largest=True), _next_in_size(smaller)]
    not_found = " ".join([*_steady_loadings(dates), *_passing_swings(told)])
    return [
        headline(result, dates),
        *(stories or [_nothing(result, dates)]),
        *([not_found] if not_found else []),
        *_notices(result, _DRIFT),
        *_episodes(result.tables.get("episodes", pd.DataFrame())),
        *_notices(result, _UNJUDGED),
    ]


def other_warnings(result: Result) -> list[str]:
    """Those that the opening does not give."""
    told = (_DRIFT, _EPISODES, _UNJUDGED)
    return [notice for notice in map(as_notice, result.warnings) if notice.code not in told]


def headline(result: Result, dates: Sequence[TestedDate]) -> str:
    found = [date.event for date in dates if date.event]
    if dates_were_named(result):
        others = [date.label for date in dates if not date.event]
        if not found:
            return f"No break was found after {formats.joined(others, 'or')}."
        rest = f", and none after {formats.joined(others, 'or')}" if others else ""
        subject = "A break was" if len(found) == 1 else "Breaks were"
        return f"{subject} found after {formats.joined(each.label for each in found)}{rest}."
    if not found:
        return "No break was found."
    count = formats.capitalized(formats.counted(len(found), "break"))
    verb = "was" if len(found) == 1 else "were"
    if len(found) > _MOST_LISTED:
        return f"{count} were found, the first {_at(found[0])} and the last {_at(found[-1])}."
    if any(event.edge for event in found):
        return f"{count} {verb} found: {formats.joined(map(_at, found))}."
    return f"{count} {verb} found, after {formats.joined(each.label for each in found)}."


def series_sentence(change: Change, most: int = _MOST_NAMES) -> str:
    own = change.words.of_a_series
    if change.changed.empty:
        return f"No single series shows a clear change in its {own}."
    return f"The {own} changed {_in_series(change, most)}."


def _in_series(change: Change, most: int) -> str:
    names, total = change.changed["series"].tolist(), len(change.series)
    where = (
        f"in all {total} series"
        if len(names) == total
        else f"in {len(names)} of the {total} series"
    )
    if len(names) <= most:
        return f"{where}: {formats.joined(names)}"
    return f"{where}, most clearly in {formats.joined(names[:most])}"


def _at(event: Event) -> str:
    return event.date if event.edge else f"after {event.label}"


def _story(date: TestedDate, event: Event, is_largest: bool = False) -> str:
    chief, *others = date.found
    when = event.date_in_full if event.edge else _at(event)
    if event.interval:
        alone = " alone" if event.interval.lower == event.interval.upper else ""
        when += f" ({event.interval.name}: {event.interval.dates}{alone})"
    if is_largest:
        sentences = [f"The largest came {when}.", formats.capitalized(_chief_change(chief))]
    else:
        sentences = [f"{formats.capitalized(when)}, {_chief_change(chief)}"]
    if chief is date.grouped:
        sentences += _leading_group(date.groups)
    if others:
        nouns = formats.joined(each.words.noun for each in others)
        sentences.append(f"{formats.capitalized(nouns)} changed too{_ratios(others)}.")
    if event.marginal:
        sentences.append(f"The evidence is marginal: {MARGINAL}.")
    return " ".join(sentences)


def _next_in_size(found: Sequence[tuple[TestedDate, Event]]) -> str:
    phrases = []
    for date, event in found[:_MOST_NAMES]:
        chief = date.found[0]
        extent = f" of {len(chief.changed)} series" if len(chief.changed) else ""
        phrases.append(f"{_at(event)} ({chief.words.noun}{extent})")
    return f"Next in size are those {formats.joined(phrases)}."


def _chief_change(change: Change) -> str:
    noun, size = change.words.noun, change.size_in_words
    if change.series.empty:
        return f"{noun} changed: {size.replace(noun, 'it', 1)}."
    where = ", though no single series stands out"
    if len(change.changed):
        where = " " + _in_series(change, _MOST_NAMES)
    return f"{noun} changed{where}. Over the whole panel, {size}."


def _ratios(changes: Sequence[Change]) -> str:
    """Of the sizes, only the factors' variance ratio can be given without explaining it."""
    for change in changes:
        if change.kind == _VARIANCE:
            subject = "it is" if len(changes) == 1 else "the factors' variance is"
            return f": {subject} {change.size:.2f} times what it was"
    return ""


def _steady_loadings(dates: Sequence[TestedDate]) -> list[str]:
    """Whether the loadings changed is the first thing that a reader will ask."""
    found = [change.kind for date in dates for change in date.found]
    return ["The loadings show no break."] if found and "loadings" not in found else []


def _passing_swings(dates: Sequence[TestedDate]) -> list[str]:
    """A leap in the factors' variance is plain to see, so say why it does not count."""
    leaps = [
        f"{change.short_size} after {date.label}"
        for date in dates
        for change in date.changes
        if change.kind == _VARIANCE and not change.significant and change is not date.chief
        if change.size <= 1 / _STRIKING_RATIO or change.size >= _STRIKING_RATIO
    ]
    if not leaps:
        return []
    return [
        f"The factors' variance moves ({', '.join(leaps)}), but the test cannot tell that from a "
        "passing swing."
    ]


def _leading_group(groups: pd.DataFrame) -> list[str]:
    """The group with the most series changed beyond its share, so that a tiny one does not win."""
    share = groups["n_changed"].sum() / groups["n_series"].sum()
    excess = groups["n_changed"] - share * groups["n_series"]
    if excess.max() < 1:
        return []
    top = groups.loc[excess.idxmax()]
    return [f"The group most affected is {top['group']} ({top['n_changed']} of {top['n_series']})."]


def _nothing(result: Result, dates: Sequence[TestedDate]) -> str:
    kinds = formats.joined((kind.noun for kind in KINDS.values()), "or")
    level = result.settings.get("level")
    at_level = f" at the {formats.percent(level)} level" if level else ""
    jointly = ", over all dates and kinds together" if dates else ""
    return f"No lasting change in {kinds} is significant{at_level}{jointly}."


def _episodes(episodes: pd.DataFrame) -> list[str]:
    if episodes.empty:
        return []
    largest = episodes.nlargest(_MOST_NAMES, "size")
    spans = list(map(formats.span, largest["first_label"], largest["last_label"]))
    size = f"up to {largest['size'].max():.0f} times the usual size"
    if len(episodes) == 1:
        return [f"An outlying episode, {spans[0]}, with movements {size}, was set aside."]
    count = formats.capitalized(formats.counted(len(episodes), "outlying episode"))
    which = "They are" if len(episodes) == len(spans) else "The largest are"
    return [f"{count}, with movements {size}, were set aside. {which} {formats.joined(spans)}."]


def _notices(result: Result, code: str) -> list[str]:
    return [notice for notice in map(as_notice, result.warnings) if notice.code == code]
