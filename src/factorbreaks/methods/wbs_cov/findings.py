"""From the segmentations of `wbs_cov` to the records of a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.volatility import volatility_warnings
from factorbreaks.methods.wbs_cov.schwarz import explained_shares
from factorbreaks.methods.wbs_cov.steps import Segmentation, Tuning
from factorbreaks.panel.core import Panel
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.records import Break, Component, Profile, Step, build_result
from factorbreaks.results.result import Result

_PAIR_COLUMNS = ["position", "component", "first", "second", "before", "after", "explained"]
_NAMED_PAIRS = 10
_CLUSTER_LAGS = 5


def result_of(
    panel: Panel,
    settings: dict[str, object],
    found: dict[Component, Segmentation],
    tuning: Tuning,
    warnings: list[str],
) -> Result:
    """Date the findings of each component."""
    breaks, steps, profiles, moved = [], [], [], []
    for component, part in found.items():
        of_factors = component == "common" and settings["factor_model"]
        rows = [] if of_factors else _moved_pairs(part, component, panel.names)
        moved += rows
        breaks += _breaks_of(part, component, rows)
        steps += _steps_of(part, component)
        profiles.append(_profile_of(part, component, tuning.margin))
        warnings += _warnings_of(part, component, tuning.max_breaks, panel.names)
        if of_factors:
            warnings += volatility_warnings(panel, part.positions)
    return build_result(
        "wbs-cov",
        panel,
        settings,
        breaks,
        steps=steps,
        profiles=profiles,
        tables={"pairs": pd.DataFrame(moved, columns=_PAIR_COLUMNS)},
        warnings=warnings,
    )


def _moved_pairs(
    found: Segmentation, component: Component, names: Sequence[str]
) -> list[dict[str, Any]]:
    """For each break, the pairs whose moment changes most clearly between the adjacent regimes."""
    products = found.products
    bounds = [0, *found.positions, products.n_obs]
    rows = []
    for start, position, end in zip(bounds, bounds[1:], bounds[2:], strict=False):
        shares = explained_shares(products, start, position, end)
        before = products.sums(start, position) / (position - start)
        after = products.sums(position, end) / (end - position)
        for pair in np.argsort(-shares, kind="stable")[:_NAMED_PAIRS]:
            first, second = (names[index] for index in products.pairs[pair])
            row = (position, component, first, second, before[pair], after[pair], shares[pair])
            rows.append(dict(zip(_PAIR_COLUMNS, row, strict=True)))
    return rows


def _breaks_of(
    found: Segmentation, component: Component, moved: Sequence[dict[str, Any]]
) -> list[Break]:
    """The accepted splits, which name their pairs among `moved`."""
    return [
        Break(
            verdict.split.position,
            component,
            rank,
            verdict.gain,
            verdict.penalty,
            series=tuple(
                _pair_name(row["first"], row["second"])
                for row in moved
                if row["position"] == verdict.split.position
            ),
            details={"cusum": verdict.split.statistic, "n_pairs": verdict.split.n_pairs},
        )
        for rank, verdict in enumerate(found.verdicts, 1)
        if verdict.accepted
    ]


def _steps_of(found: Segmentation, component: Component) -> list[Step]:
    """Every judged split; where there was no candidate, one step that says so."""
    if not found.verdicts:
        n_obs, nan = found.products.n_obs, np.nan
        return [Step("Screening of pairs", component, 0, n_obs, None, nan, nan, nan, False)]
    return [
        Step(
            "Schwarz gain",
            component,
            verdict.split.start,
            verdict.split.end,
            verdict.split.position,
            verdict.gain,
            verdict.penalty,
            np.nan,
            verdict.accepted,
        )
        for verdict in found.verdicts
    ]


def _profile_of(found: Segmentation, component: Component, margin: int) -> Profile:
    """The whole-sample CUSUM norm; in the sparsified search, of the pairs that pass, if any do."""
    products, n_obs = found.products, found.products.n_obs
    if products.scaled:
        passing = products.peaks([0, n_obs]) > found.threshold
        products = products.only(passing) if passing.any() else products
    (norms,) = products.norms(np.array([[0, n_obs]]), margin)
    return Profile("Covariance CUSUM", component, np.arange(margin + 1, n_obs - margin + 1), norms)


def _warnings_of(
    found: Segmentation, component: Component, max_breaks: int, names: Sequence[str]
) -> list[str]:
    """What a reader of these breaks should know."""
    warnings = []
    if len(found.positions) == max_breaks:
        warnings.append(
            f"The {component} search stopped at max_breaks = {max_breaks}. "
            "Raise it to look for more."
        )
    if found.positions and _volatility_clusters(found.products.series, found.positions):
        warnings.append(
            f"Volatility clusters between the {component} breaks, which the method does not allow "
            "for: some may mark passing bursts. A larger penalty keeps only the strongest."
        )
    if found.leftover is not None:
        usual = np.quantile(found.leftover, 0.99, method="lower")
        if found.threshold > 10 * usual > 0:
            first, second = found.products.pairs[found.leftover.argmax()]
            warnings.append(
                f"Outliers in {_pair_name(names[first], names[second])} set the idiosyncratic "
                f"threshold to {found.threshold:.0f}, far above the other pairs, and may hide "
                f"breaks. Treat the outliers, or try threshold={usual:.3g}, the 99th percentile."
            )
    return warnings


def _volatility_clusters(series: Floats, positions: Sequence[int]) -> bool:
    """Whether, within regimes, squares are more autocorrelated than Gaussian series' would be."""
    regimes = np.split(series.T, positions)
    levels = np.vstack([standardized(regime) for regime in regimes if len(regime) > 1])
    squares = standardized(levels**2)
    excess = [
        (squares[lag:] * squares[:-lag]).mean(axis=0)
        - (levels[lag:] * levels[:-lag]).mean(axis=0) ** 2
        for lag in range(1, _CLUSTER_LAGS + 1)
    ]
    chance = 3 / np.sqrt(_CLUSTER_LAGS * levels.size)
    return bool(np.mean(excess) > max(0.03, chance))


def _pair_name(first: str, second: str) -> str:
    return first if first == second else f"{first} × {second}"
