"""Estimators ready for a design: the package's methods, and those that need an optional package."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from factorbreaks._core.notices import as_notice
from factorbreaks._core.options import check_choice
from factorbreaks.methods.registry import method_named
from factorbreaks.montecarlo.design import Estimator, Sample

if TYPE_CHECKING:
    from factorbreaks.results.result import Result


def method(name: str, /, **options: Any) -> Estimator:
    """A method of the package, with the defaults of `detect` unless `options` replace them.

    It runs on one thread, with a seed from the replication's own stream. Its outcomes are `breaks`,
    `components`, `tested`, which is false where a break was assumed, and the result's warnings:
    their text as `warnings`, their `warning_codes`, and the codes of the `doubts` among them.
    """
    chosen = method_named(name)
    accepted = [option for option in chosen.options if option not in ("seed", "threads")]
    for option in options:
        check_choice(f"An option of {name}", option, accepted)
    return Estimator(name, partial(_run_method, chosen.function), options, seconds=0.3)


def _run_method(
    function: Callable[..., "Result"], sample: Sample, rng: np.random.Generator, **options: Any
) -> dict[str, Any]:
    result = function(sample.values, seed=int(rng.integers(2**63)), threads=1, **options)
    notices = [as_notice(warning) for warning in result.warnings]
    return {
        "breaks": result.breaks["position"].tolist(),
        "components": result.breaks["component"].tolist(),
        "tested": bool(result.breaks["tested"].all()),
        "warnings": list(map(str, notices)),
        "warning_codes": [notice.code for notice in notices],
        "doubts": [notice.code for notice in notices if notice.doubt],
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class OptionalEstimator(Estimator):
    """One that the workflow leaves out where the package it `needs` is not installed."""

    needs: str


def can_run(estimator: Estimator) -> bool:
    return not isinstance(estimator, OptionalEstimator) or find_spec(estimator.needs) is not None
