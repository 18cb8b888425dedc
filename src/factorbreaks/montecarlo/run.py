"""Running replications."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from factorbreaks._core.errors import InputError
from factorbreaks._core.options import check_choice
from factorbreaks._core.parallel import single_threaded_blas
from factorbreaks.montecarlo.design import SCALES, ByScale, Cell, Design, Estimator, Sample
from factorbreaks.montecarlo.outcomes import RESERVED, Row, outcome_frame, outcome_table
from factorbreaks.montecarlo.seeds import cell_key, stream


def run_study(
    design: Design,
    *,
    scale: str = "quick",
    replications: int | None = None,
    cells: Sequence[Cell] | None = None,
    calibration: Any = None,
) -> pd.DataFrame:
    """Run a design in this process: one row an outcome, the same rows as the workflow stores.

    `replications` and `cells` replace the design's own. A failed replication is a row whose `error`
    says why.
    """
    check_choice("scale", scale, SCALES)
    if cells is not None:
        design = replace(design, cells=ByScale(cells, cells, cells))
    if replications is not None:
        design = replace(design, replications=replications)
    work = [
        (estimator, cell)
        for estimator in design.estimators
        for cell in design.cells_at(scale, estimator)
    ]
    rows: list[Row] = []
    for estimator, cell in tqdm(work, design.name, leave=False, disable=None, delay=1.0):
        numbers = range(design.replications_at(scale, estimator))
        options = estimator.options_at(scale)
        rows.extend(run_replications(design, estimator, options, cell, numbers, calibration))
    return outcome_frame(outcome_table(rows))


def run_replications(
    design: Design,
    estimator: Estimator,
    options: Mapping[str, Any],
    cell: Cell,
    replications: Iterable[int],
    calibration: Any = None,
) -> list[Row]:
    """The outcomes of some replications of one estimator in one cell."""
    rows = []
    with single_threaded_blas():
        for replication in replications:
            sample = draw_sample(design, cell, replication, calibration)
            rng = stream(design.name, cell, replication, estimator.name)
            started = time.process_time()
            try:
                outcomes, error = list(_as_rows(estimator.run(sample, rng, **options))), None
            except Exception as failure:  # recorded, and counted in the exhibits
                outcomes, error = [{}], f"{type(failure).__name__}: {failure}"
            common = {
                "cell": cell_key(cell),
                "replication": replication,
                "estimator": estimator.name,
                "method": estimator.name,
                "true_breaks": [int(position) for position in sample.breaks],
                "true_components": list(sample.components or ["common"] * len(sample.breaks)),
                "error": error,
                "seconds": (time.process_time() - started) / len(outcomes),
            }
            for outcome in outcomes:
                if taken := set(outcome) & (RESERVED | set(cell)):
                    raise InputError(
                        f"Estimator {estimator.name!r} returns {sorted(taken)}, which name a "
                        "parameter or a stored column. Rename them."
                    )
                rows.append(common | outcome)
    return rows


def draw_sample(design: Design, cell: Cell, replication: int, calibration: Any = None) -> Sample:
    """The panel of one replication. It is the same for every estimator."""
    given = {} if design.calibration is None else {"calibration": calibration}
    sample = design.generate(stream(design.name, cell, replication), **cell, **given)
    if fault := _fault(sample):
        code = getattr(design.generate, "__code__", None)
        where = f" ({code.co_filename})" if code else ""
        raise InputError(f"Design {design.name!r}{where}, cell {cell_key(cell)}: {fault}")
    values = np.array(sample.values, dtype=np.float64, order="C")
    return replace(sample, values=values, cell=dict(cell))


def _fault(sample: object) -> str | None:
    if not isinstance(sample, Sample):
        return f"it returns a {type(sample).__name__}. Return Sample(values, breaks)."
    shape = np.shape(sample.values)
    if len(shape) != 2 or 0 in shape:
        return f"the values have shape {shape}. Return a 2-D array whose rows are time."
    if not np.isfinite(np.asarray(sample.values)).all():
        return "the values include NaN or infinity. Check the process for an explosive root."
    if any(int(at) != at or not 0 < at < shape[0] for at in sample.breaks):
        return (
            f"the breaks {list(sample.breaks)} are not all inside the {shape[0]} rows. A break is "
            "the whole number of observations before it, and rows are time."
        )
    if sample.components is not None and len(sample.components) != len(sample.breaks):
        return "breaks and components differ in length. Give one component a break."
    return None


def _as_rows(returned: Any) -> Iterator[Row]:
    outcomes = returned if isinstance(returned, list | tuple) else [returned]
    if not outcomes:
        raise TypeError("the estimator returned no outcome; return {'breaks': []} for no break")
    for outcome in outcomes:
        if isinstance(outcome, Mapping):
            yield {name: _storable(value) for name, value in outcome.items()}
        elif isinstance(getattr(outcome, "breaks", None), pd.DataFrame):
            found = outcome.breaks
            yield {"breaks": found["position"].tolist(), "components": found["component"].tolist()}
        else:
            kind = type(outcome).__name__
            raise TypeError(
                f"an outcome is a Result or a dict such as {{'breaks': […]}}, not {kind}"
            )


def _storable(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_storable(item) for item in value] if isinstance(value, list | tuple) else value
