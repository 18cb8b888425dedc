"""The warnings that more than one method gives, each with its cure."""

import shlex
from collections.abc import Iterable, Sequence

import pandas as pd

from factorbreaks._core.notices import Notice
from factorbreaks._core.options import MOST_DRAWS
from factorbreaks.inference.diagnostics import ConstantStretch, OutlyingStretch
from factorbreaks.panel.checks import listed

_MOST_STRETCHES = 6
_EDGES = {
    "first": "at or before {}, the first date searched",
    "last": "at or after {}, the last date searched",
    "only": "at or near {}, the only date searched",
}


def at_edge(breaks: pd.DataFrame, spacing_option: str) -> list[Notice]:
    """`spacing_option` is the one that keeps the search away from the ends."""
    pinned = breaks[breaks["at_edge"]]
    if pinned.empty:
        return []
    dates = dict.fromkeys(_EDGES[row.edge].format(row.label) for row in pinned.itertuples())
    subject = "A break lies" if len(dates) == 1 else "Breaks lie"
    text = (
        f"{subject} {'; '.join(dates)}. The search keeps away from the ends of the sample and from "
        "other breaks, so the cause may be a break or a short episode beyond such a date. Lower "
        f"{spacing_option} to search closer, or leave the episode out with --exclude FIRST..LAST "
        "(in Python, read_panel(..., exclude=...))."
    )
    return [Notice(text, "at-edge", doubt=True)]


def marginal(breaks: pd.DataFrame, draws: int | None) -> list[Notice]:
    dates = list(dict.fromkeys(breaks.loc[breaks["marginal"], "label"]))
    if not dates:
        return []
    text = (
        f"The evidence for a break at {listed(dates)} is marginal: the p-value is within the "
        "resampling's own error of the level. Another seed may lose the break, and those found "
        f"after it. {_more_draws(draws)}"
    )
    return [Notice(text, "marginal", doubt=True)]


def narrowly_missed(dates: Iterable[str], draws: int | None) -> list[Notice]:
    dates = list(dict.fromkeys(dates))
    if not dates:
        return []
    text = (
        f"A break at {listed(dates)} was narrowly missed: the p-value is within the resampling's "
        f"own error of the level, so another seed may find it. {_more_draws(draws)}"
    )
    return [Notice(text, "narrowly-missed", doubt=True)]


def wide_intervals(intervals: pd.DataFrame) -> list[Notice]:
    wide = intervals[intervals["covers_most"]].sort_values("confidence")
    return [
        Notice(
            f"The {100 * row.confidence:g}% interval, {row.lower_label} to {row.upper_label}, "
            "covers most of the sample: the data say little about the date, and there may be no "
            "break.",
            "wide-interval",
            doubt=True,
        )
        for row in wide.drop_duplicates("position").itertuples()
    ]


def outlying_rows(stretches: Sequence[OutlyingStretch], labels: Sequence[str]) -> list[Notice]:
    if not stretches:
        return []
    largest = sorted(stretches, key=lambda each: -each.ratio)
    named = sorted(largest[:_MOST_STRETCHES])
    text = (
        f"Outlying observations at {listed((_span(each, labels) for each in largest), len(named))}"
        f": up to {largest[0].ratio:.0f} times the size of those around. They can hide a break, "
        f"move its date, or pass for one. {_exclude(named, labels)} If only some series are "
        "affected, use --outliers iqr --missing em-noise."
    )
    return [Notice(text, "outlying-rows", doubt=True)]


def constant_rows(
    stretches: Sequence[ConstantStretch], labels: Sequence[str], n_series: int
) -> list[Notice]:
    if not stretches:
        return []
    fewest = min(each.n_series for each in stretches)
    subject = "Every series is" if fewest == n_series else f"{fewest} or more series are"
    spans = listed((_span(each, labels) for each in stretches), _MOST_STRETCHES)
    text = (
        f"{subject} constant over {spans}, as where gaps were filled with zeros or with the last "
        "value. Such a stretch can hide a break or pass for one. "
        f"{_exclude(stretches[:_MOST_STRETCHES], labels)}"
    )
    return [Notice(text, "constant-rows", doubt=True)]


def factor_ceiling(criterion: str, count: int, *, raisable: bool = True) -> Notice:
    """`raisable` is false where the panel's size sets the ceiling, and not max_factors."""
    limit = f"max_factors = {count}" if raisable else f"{count} for a panel of this size"
    cure = "Raise max_factors, or set n_factors," if raisable else "Set n_factors"
    text = (
        f"The number of factors that {criterion.upper()} chose is at its ceiling, {limit}. There "
        f"may be more, or the criterion may not suit these data. {cure} to see whether the dates "
        "stay."
    )
    return Notice(text, "factor-ceiling", doubt=True)


def regimes_at_ceiling(regimes: pd.DataFrame) -> list[Notice]:
    # With two or three series the ceiling is 1, which is no news.
    full = regimes[regimes["at_ceiling"] & (regimes["n_factors"] > 1)]
    if full.empty:
        return []
    spans = (
        f"{row.first_label} to {row.last_label} ({row.n_factors})" for row in full.itertuples()
    )
    text = (
        f"A regime's number of factors is at its ceiling, and may be larger: {listed(spans, 4)}. "
        "This does not affect the breaks."
    )
    return [Notice(text, "regime-ceiling")]


def search_stopped(option: str, value: int, component: str) -> Notice:
    text = (
        f"The {component} search stopped at {option} = {value}. Raise it to look for more breaks."
    )
    return Notice(text, "search-stopped", doubt=True)


def only_volatility(positions: Sequence[int], labels: Sequence[str]) -> list[Notice]:
    """For the common breaks that `inference.stable_loadings.with_stable_loadings` gives."""
    if not positions:
        return []
    dates = ", ".join(labels[position - 1] for position in positions)
    text = (
        f"There is little sign that the loadings change at {dates}: perhaps only the factors' "
        "volatility or dynamics do. Where volatility clusters, as in returns, a calm or turbulent "
        "spell is often taken for a break."
    )
    return [Notice(text, "only-volatility", doubt=True)]


def clustered_volatility(component: str) -> Notice:
    text = (
        f"Volatility clusters between the {component} breaks, as in daily returns, which the "
        "method does not allow for: it takes a calm or turbulent spell for a break. --rescale "
        "volatility (in Python, read_panel(..., rescale='volatility')) weakens such spells."
    )
    return Notice(text, "clustered-volatility", doubt=True)


def pairs_left_out(missed: str) -> Notice:
    text = (
        "To save time on this large panel, pairs of series were left out, so a change in "
        f"{missed} alone is missed. pairs=True includes them."
    )
    return Notice(text, "pairs-left-out")


def _more_draws(draws: int | None) -> str:
    if draws is None or draws >= MOST_DRAWS:
        return "Report it as borderline."
    return (
        f"More draws, such as draws={min(10 * draws, MOST_DRAWS)}, narrow that error; a p-value "
        "that stays near the level should be reported as borderline."
    )


def _span(
    stretch: OutlyingStretch | ConstantStretch, labels: Sequence[str], to: str = " to "
) -> str:
    return to.join(dict.fromkeys((labels[stretch.start], labels[stretch.end - 1])))


def _exclude(stretches: Iterable[OutlyingStretch | ConstantStretch], labels: Sequence[str]) -> str:
    windows = ",".join(_span(each, labels, "..") for each in stretches)
    return (
        f"Leave the dates out with --exclude {shlex.quote(windows)} "
        f"(in Python, read_panel(..., exclude={windows!r}))."
    )
