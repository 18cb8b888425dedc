"""A process that times replications for `benchmarks.simulations`, on any checkout's code.

It reads one request a line, and answers with the CPU seconds of each replication, or with null if
this checkout cannot run them all.
"""

import json
import sys
from contextlib import redirect_stdout

from factorbreaks.montecarlo import Design
from factorbreaks.montecarlo.run import run_replications
from factorbreaks.montecarlo.seeds import cell_key
from pipeline.catalog import defined_in

QUICK_SECONDS = 0.2
"""A study whose replications are shorter is warmed up at the full scale, and others at smoke."""


def seconds(study: str, picks: list[tuple[str, int]], usual_seconds: float) -> list[float] | None:
    paper, _, name = study.partition("/")
    design_name, _, estimator_name = name.partition(".")
    design = defined_in(paper, "designs", Design).get(design_name)
    if design is None or design.calibration:  # which needs real data
        return None
    estimator = {each.name: each for each in design.estimators}.get(estimator_name)
    if estimator is None:
        return None
    cells = {cell_key(cell): cell for cell in design.cells_at("full", estimator)}
    if any(key not in cells for key, _ in picks):
        return None
    warm_up = (*picks[0], "full" if usual_seconds < QUICK_SECONDS else "smoke")
    runs = [
        run_replications(design, estimator, estimator.options_at(scale), cells[key], [number])
        for key, number, scale in [warm_up, *((*pick, "full") for pick in picks)]
    ][1:]
    if all(rows[0]["error"] for rows in runs):  # as without an optional package
        return None
    return [sum(row["seconds"] for row in rows) for rows in runs]


if __name__ == "__main__":
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            answer = seconds(**json.loads(line))
        print(json.dumps(answer), flush=True)
