"""From the segmentations of `wbs_cov` to the records of a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from factorbreaks._core.notices import Notice
from factorbreaks.inference.diagnostics import volatility_clusters
from factorbreaks.inference.stable_loadings import with_stable_loadings
from factorbreaks.methods.wbs_cov.schwarz import explained_shares
from factorbreaks.methods.wbs_cov.settings import Plan
from factorbreaks.methods.wbs_cov.steps import Segmentation
from factorbreaks.panel.core import Panel
from factorbreaks.results import cautions
from factorbreaks.results.records import Break, Component, Profile, Step, build_result
from factorbreaks.results.result import Result

_PAIR_COLUMNS = ["position", "component", "first", "second", "before", "after", "explained"]
_NAMED_PAIRS = 10


def result_of(
    panel: Panel, plan: Plan, common: Segmentation | None, idiosyncratic: Segmentation | None = None
) -> Result:
    """Date the findings of each component that was searched."""
    parts: dict[Component, Segmentation | None] = {"common": common, "idiosyncratic": idiosyncratic}
    n_factors = len(common.products.series) if common else 0
    breaks, steps, profiles, moved = [], [], [], []
    warnings = _model_warnings(plan, n_factors, idiosyncratic)
    for component, part in parts.items():
        if part is None:
            continue
        of_factors = component == "common" and plan.model is not None
        rows = [] if of_factors else _moved_pairs(part, component, panel.names)
        moved += rows
        breaks += _breaks_of(part, component, rows)
        steps += _steps_of(part, component)
        profiles.append(_profile_of(part, component, plan.tuning.margin))
        warnings += _warnings_of(part, component, plan.tuning.max_breaks, panel.names)
        if of_factors:
            stable = with_stable_loadings(panel.values, part.positions)
            warnings += cautions.only_volatility(stable, panel.labels)
    return build_result(
        "wbs-cov",
        panel,
        _settings(plan, n_factors, idiosyncratic),
        breaks,
        steps=steps,
        profiles=profiles,
        tables={"pairs": pd.DataFrame(moved, columns=_PAIR_COLUMNS)},
        warnings=warnings,
    )


def _settings(plan: Plan, n_factors: int, idiosyncratic: Segmentation | None) -> dict[str, object]:
    options, model = plan.options, plan.model
    return {
        "factor_model": model is not None,
        "n_factors": n_factors if model else None,
        "max_factors": model.max_factors if model else None,
        "intervals": options.intervals,
        "min_spacing": plan.tuning.margin,
        "max_breaks": options.max_breaks,
        "norm": options.norm,
        "penalty": options.penalty,
        "look_ahead": options.look_ahead,
        "threshold": idiosyncratic.threshold if idiosyncratic else None,
        "pairs": model.pairs if model else None,
        "standardize": options.standardize,
        "seed": options.seed,
    }


def _model_warnings(plan: Plan, n_factors: int, idiosyncratic: Segmentation | None) -> list[Notice]:
    """The limits that the factor model and the search of its residuals ran into."""
    model, warnings = plan.model, []
    if model is None or idiosyncratic is None:
        return []
    if plan.options.n_factors is None and n_factors == model.max_factors:
        warnings.append(cautions.factor_ceiling("ic2", n_factors))
    if plan.options.pairs is None and not model.pairs:
        warnings.append(cautions.pairs_left_out("idiosyncratic correlations"))
    if any(judged.split.n_pairs == model.most_pairs for judged in idiosyncratic.judged_splits):
        text = (
            f"To save time, only the strongest {model.most_pairs} of the pairs that passed the "
            "threshold located the idiosyncratic breaks. Set pairs=True to use them all."
        )
        warnings.append(Notice(text, "fewer-pairs"))
    return warnings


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
            judged.split.position,
            component,
            rank,
            statistic=judged.gain,
            threshold=judged.penalty,
            series=tuple(
                _pair_name(row["first"], row["second"])
                for row in moved
                if row["position"] == judged.split.position
            ),
            details={"cusum": judged.split.statistic, "n_pairs": judged.split.n_pairs},
            searched=judged.split.searched,
        )
        for rank, judged in enumerate(found.judged_splits, 1)
        if judged.accepted
    ]


def _steps_of(found: Segmentation, component: Component) -> list[Step]:
    """Every judged split; where there was no candidate, one step that says so."""
    if not found.judged_splits:
        return [
            Step(
                "Screening of pairs",
                component,
                start=0,
                end=found.products.n_obs,
                position=None,
                statistic=np.nan,
                threshold=np.nan,
                p_value=np.nan,
                significant=False,
            )
        ]
    return [
        Step(
            "Schwarz gain",
            component,
            start=judged.split.start,
            end=judged.split.end,
            position=judged.split.position,
            statistic=judged.gain,
            threshold=judged.penalty,
            p_value=np.nan,
            significant=judged.accepted,
        )
        for judged in found.judged_splits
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
) -> list[Notice]:
    """What a reader of these breaks should know."""
    warnings = []
    if len(found.positions) == max_breaks:
        warnings.append(cautions.search_stopped("max_breaks", max_breaks, component))
    if found.positions and volatility_clusters(found.products.series.T, found.positions):
        warnings.append(cautions.clustered_volatility(component))
    if found.leftover is not None:
        usual = np.quantile(found.leftover, 0.99, method="lower")
        if found.threshold > 10 * usual > 0:
            first, second = found.products.pairs[found.leftover.argmax()]
            text = (
                f"Outliers in {_pair_name(names[first], names[second])} set the idiosyncratic "
                f"threshold to {found.threshold:.0f}, far above the other pairs, and may hide "
                "breaks. Treat the outliers with --outliers iqr --missing em-noise, or try "
                f"threshold={usual:.3g}, the 99th percentile."
            )
            warnings.append(Notice(text, "outliers-set-threshold", doubt=True))
    return warnings


def _pair_name(first: str, second: str) -> str:
    return first if first == second else f"{first} × {second}"
