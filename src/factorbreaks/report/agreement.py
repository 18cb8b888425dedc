"""Which dates the methods of a comparison agree on, in words."""

import math
from collections.abc import Sequence

from factorbreaks.report import formats
from factorbreaks.report.events import Event, events
from factorbreaks.results.comparison import Comparison


def agreement(comparison: Comparison) -> list[str]:
    """The dates that several methods find, most methods first; then what the others find."""
    found, n_methods = events(comparison), len(comparison.results)
    if not found:
        return ["No method finds a break."]
    if n_methods == 1:
        return []
    # About a year in 50 years of monthly data, and seven weeks in 20 years of daily data.
    reach = max(2, round(math.sqrt(comparison.panel.n_obs) / 2))
    groups, left = _groups(found, reach)
    sentences = [_shared(group, n_methods) for group in groups]
    within = f"within {reach} observations of each other"
    if not groups:
        return [f"No two methods find dates {within}."]
    alone = [event for event in left if not _neighbours(event, found, reach) - {event.method}]
    grouped = [event for group in groups for event in group]
    beside = [
        f"{event.date} ({event.method})"
        for event in left
        # A method's second break beside a date that it shares needs no mention.
        if event not in alone and event.method not in _neighbours(event, grouped, reach)
    ]
    if beside:
        verb = "is" if len(beside) == 1 else "are"
        sentences.append(f"Close to some of these {verb} {formats.joined(beside)}.")
    for method in comparison.results:
        dates = list(dict.fromkeys(event.date for event in alone if event.method == method))
        if dates:
            shown = formats.joined(dates) if len(dates) <= 6 else f"{len(dates)} other dates"
            sentences.append(f"Only {method} finds {shown}.")
    return [*sentences, f"Dates count as the same if they lie {within}."]


def _groups(found: Sequence[Event], reach: int) -> tuple[list[list[Event]], list[Event]]:
    """Take the stretch in which most methods have a break, the shortest if several, and repeat."""
    groups, left = [], list(found)
    while left:
        stretches = (
            [event for event in left if first.position <= event.position <= last.position]
            for first in left
            for last in left
            if 0 <= last.position - first.position <= reach
        )
        best = max(stretches, key=lambda group: (len(_methods(group)), -_length(group)))
        if len(_methods(best)) < 2:
            break
        groups.append(best)
        left = [event for event in left if event not in best]
    return groups, left


def _neighbours(event: Event, others: Sequence[Event], reach: int) -> set[str]:
    """The methods with a break near `event`."""
    return {other.method for other in others if abs(other.position - event.position) <= reach}


def _shared(group: Sequence[Event], n_methods: int) -> str:
    methods = _methods(group)
    first, last = group[0].label, group[-1].label
    when = f"at {first}" if first == last else f"between {first} and {last}"
    if len(methods) == n_methods:
        who = "Both methods" if n_methods == 2 else f"All {formats.counted(n_methods, 'method')}"
    else:
        who = f"{formats.count_word(len(methods))} of the {formats.counted(n_methods, 'method')}"
    names = [name + _remarks([each for each in group if each.method == name]) for name in methods]
    return f"{formats.capitalized(who)} agree on a break {when}: {formats.joined(names)}."


def _remarks(own: Sequence[Event]) -> str:
    components = dict.fromkeys(event.component for event in own)
    remarks = {
        formats.joined(components): "common" not in components,
        "untested": all(not event.tested for event in own),
        "marginal": all(event.marginal for event in own),
        own[0].date_in_full: all(event.edge for event in own),
    }
    held = [remark for remark, holds in remarks.items() if holds]
    return f" ({'; '.join(held)})" if held else ""


def _methods(group: Sequence[Event]) -> list[str]:
    return list(dict.fromkeys(event.method for event in group))


def _length(group: Sequence[Event]) -> int:
    return group[-1].position - group[0].position
