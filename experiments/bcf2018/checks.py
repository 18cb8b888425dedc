"""Statements about rates, judged by 95% intervals. A series holds one outcome for each panel."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from factorbreaks.montecarlo.metrics import Estimate, mean
from pipeline.claims import Statement, exceeds

SIMILAR = 0.1
"""Two rates count as similar if they differ by less than this."""
Z = 1.96
_ZERO = Estimate(0.0, 0.0, "mean", np.empty(0))


def higher(where: str, text: str, first: pd.Series, second: pd.Series) -> Statement:
    """The first rate is the higher, on separate panels."""
    rates = _rate(first), _rate(second)
    return Statement(where, text, exceeds(*rates), " against ".join(map(_text, rates)))


def paired_higher(
    where: str, text: str, first: pd.Series, second: pd.Series, error: float = 0.0
) -> Statement:
    """The first rate is the higher, on the same panels. `error` is that of critical values."""
    gap = _rate(first - second).with_added_error(error)
    return Statement(where, text, exceeds(gap, _ZERO), _paired_text(first, second, gap))


def also_at_equal_size(
    stated: Statement,
    check: Callable[..., Statement],
    corrected: Sequence[tuple[pd.Series, pd.Series]],
) -> Statement:
    """A comparison of two tests is supported only if it also holds with both corrected for size.

    `corrected` has their outcomes at the simulated critical values, and then at resamples of those.
    """
    if corrected[0][0].empty:
        return replace(stated, holds=None if stated.holds else stated.holds)
    error = float(np.std([(first - second).mean() for first, second in corrected[1:]]))
    again = check(stated.table, stated.text, *corrected[0], error)
    holds = None if stated.holds and not again.holds else stated.holds
    evidence = f"{stated.evidence}. Corrected for size, {again.evidence}"
    return replace(stated, holds=holds, evidence=evidence)


def close(
    where: str, text: str, first: pd.Series, second: pd.Series, error: float = 0.0
) -> Statement:
    """The two rates, on the same panels, are within `SIMILAR` of each other."""
    gap = _rate(first - second).with_added_error(error)
    apart = exceeds(replace(gap, value=abs(gap.value)), _ZERO, SIMILAR)
    evidence = f"{_paired_text(first, second, gap)}; similar means within {SIMILAR:g}"
    return Statement(where, text, None if apart is None else not apart, evidence)


def above(where: str, text: str, outcomes: pd.Series, bound: float) -> Statement:
    rate = _rate(outcomes)
    return Statement(where, text, exceeds(rate, _ZERO, bound), _text(rate))


def at_most(where: str, text: str, outcomes: pd.Series, bound: float) -> Statement:
    """False if the rate is shown to exceed `bound`; otherwise true if it is below twice that."""
    rate = _rate(outcomes)
    holds = True if rate.value + Z * rate.se < 2 * bound else None
    return Statement(where, text, False if exceeds(rate, _ZERO, bound) else holds, _text(rate))


def _rate(outcomes: pd.Series) -> Estimate:
    """The mean. Where outcomes hardly vary, the rule of three gives its error instead."""
    rate = mean(outcomes)
    return replace(rate, se=max(rate.se, 3 / Z / len(outcomes))) if len(outcomes) > 1 else rate


def _text(rate: Estimate) -> str:
    if not rate.replications:
        return "no such cell at this scale"
    return f"{rate.value:.3f} (s.e. {rate.se:.3f}, {rate.replications} panels)"


def _paired_text(first: pd.Series, second: pd.Series, gap: Estimate) -> str:
    if first.empty:
        return _text(gap)
    return f"{first.mean():.3f} against {second.mean():.3f}: gap {_text(gap)}"
