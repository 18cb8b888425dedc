"""Finding the faults of an experiment before any job starts."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence

from factorbreaks._core.errors import InputError
from factorbreaks.montecarlo.design import SCALES, Design, Estimator, at_scale
from factorbreaks.montecarlo.outcomes import RESERVED, WARNING_COLUMNS
from factorbreaks.montecarlo.run import draw_sample
from factorbreaks.montecarlo.seeds import cell_key
from pipeline.catalog import blaming, is_one_file, source_of
from pipeline.plan import Plan

TRIAL_SECONDS = 2.0
"""For the trial panels of one file. A fault in a later cell gets the same words from its job."""
_COLUMNS = RESERVED | WARNING_COLUMNS | {"method", "breaks", "components", "tested", "design"}


def check_experiment(plan: Plan) -> None:
    """Load it; and if it is one file, check its designs and draw a panel in each cell."""
    source = source_of(plan.paper, "designs")
    if not (plan.exhibits or plan.claims):
        raise InputError(
            f"{source}: it defines no Design. Assign one to a name, or start the file's name "
            "with _ if it only holds helpers."
        )
    if not is_one_file(plan.paper):
        return
    deadline = time.monotonic() + TRIAL_SECONDS
    for design in plan.designs.values():
        with blaming(source, f"design {design.name!r}: "):
            _check_parts(design)
        cells = {key: cell for study in plan.studies(design) for key, cell in study.cells.items()}
        for number, (key, cell) in enumerate(cells.items()):
            if design.calibration or (number and time.monotonic() > deadline):
                break
            try:
                draw_sample(design, cell, 0)
            except Exception as error:
                # The faults that `draw_sample` finds name the design, the file and the cell.
                if isinstance(error, InputError) and key in str(error):
                    raise
                with blaming(source, f"design {design.name!r}, cell {key}: "):
                    raise


def _check_parts(design: Design) -> None:
    if not _is_list_of(design.estimators, Estimator):
        raise InputError(
            'its estimators must be a list such as [method("wbs-cov"), Estimator(name, function)].'
        )
    for scale in SCALES:
        cells = at_scale(design.cells, scale)
        if not _is_list_of(cells, Mapping):
            raise InputError("its cells must be a list of dicts, as from grid(size=[1, 2]).")
        if taken := sorted(_COLUMNS & {name for cell in cells for name in cell}):
            raise InputError(f"the parameter name {taken[0]!r} is taken by a column. Rename it.")
        key, count = Counter(map(cell_key, cells)).most_common(1)[0]
        if count > 1:
            raise InputError(f"the cell {key} is listed {count} times. List it once.")


def _is_list_of(items: object, kind: type) -> bool:
    return isinstance(items, Sequence) and bool(items) and all(isinstance(i, kind) for i in items)
