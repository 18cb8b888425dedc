"""Sizes and cautions in words."""

from collections.abc import Sequence

from factorbreaks._core.notices import Notice
from factorbreaks.methods.diagnose.signals import PRESENCE, Kind

_ERRORS = {
    "variances": ", with more change in some series than in others",
    "correlations": ", and their correlations changed",
    "autocorrelations": ", and their persistence changed",
}
_SUBJECTS: dict[Kind, str] = {
    "loadings": "the loadings",
    "factor variance": "the factors' variance",
    "idiosyncratic": "the idiosyncratic errors",
    "mean": "the means",
}
_LISTED = 5


def size_in_words(kind: Kind, size: float, signal: str | None) -> str:
    """`signal` names what showed a significant change, where the size alone would not say it."""
    if kind == "loadings":
        words = f"separate loadings before and after explain a further {size:.1%} of the variance"
        return f"the number of factors changed, and {words}" if signal == PRESENCE else words
    if kind == "mean":
        return f"the typical shift is {size:.2f} standard deviations"
    times = f"is {size:.2f} times what it was" if size < 10 else f"is {size:.0f} times what it was"
    if kind == "factor variance":
        shape = (
            "" if signal in (None, "size") else ", and their relative sizes or correlations changed"
        )
        return f"the factors' variance {times}{shape}"
    return f"the errors' variance {times}{_ERRORS.get(signal or '', '')}"


def episodes(spans: Sequence[tuple[str, str]]) -> list[Notice]:
    if not spans:
        return []
    listed = ", ".join(a if a == b else f"{a} to {b}" for a, b in spans[:_LISTED])
    unlisted = len(spans) - _LISTED
    more = f", and {unlisted} more in the table of episodes" if unlisted > 0 else ""
    text = f"Outlying episodes were set aside, so that they neither make nor hide a break: {listed}"
    return [Notice(f"{text}{more}.", "episodes")]


def unjudged_ends(first: str, last: str) -> Notice:
    return Notice(
        f"Dates after {last} or before {first} are too near the ends of the sample to be judged.",
        "unjudged-end",
    )


def drift(has_breaks: bool) -> Notice:
    ranked = " The breaks stand out from that drift, and are ranked by size." if has_breaks else ""
    return Notice(
        f"The loadings drift all the time, so no regime has one fixed set of them.{ranked}",
        "drift",
        doubt=True,
    )


def near_miss(kind: Kind, label: str, p_value: float) -> Notice:
    return Notice(
        f"There is some sign of a change in {_SUBJECTS[kind]} near {label} (p = {p_value:.2f}), "
        "too little to tell it from a passing swing.",
        "near-miss",
        doubt=True,
    )


def series_named() -> Notice:
    return Notice(
        "On real data, up to a fifth of the series named as changed may not have changed, which is "
        "more than the level promises. Trust those with the smallest p-values.",
        "series-named",
    )


def other_breaks(labels: Sequence[str]) -> list[Notice]:
    if not labels:
        return []
    text = (
        f"The panel also seems to break near {' and '.join(labels)}, which can blur or mimic a "
        "change at a date that was named. Name those dates too, shorten the sample, or leave out "
        "the dates to search."
    )
    return [Notice(text, "other-breaks", doubt=True)]


def clustered_variance(labels: Sequence[str], memory: float) -> list[Notice]:
    if not labels:
        return []
    text = (
        f"The factors' variance changes after {', '.join(labels)} by more than clustering "
        f"explains, if a swing in volatility fades within {memory:.0f} observations. A slower "
        "swing looks the same: a larger memory allows for one."
    )
    return [Notice(text, "slow-swing")]


def factor_ceiling(max_factors: int) -> Notice:
    text = (
        f"The tests allow for {max_factors} factors, which is max_factors. A factor that is left "
        "out can make a change in its variance look like one in the loadings. Raise max_factors to "
        "see whether the answer stays."
    )
    return Notice(text, "factor-ceiling", doubt=True)
