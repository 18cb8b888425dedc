"""``python -m tests.released.record`` stores what this release writes, for all later ones to open.

Run it once, on the commit that is released.
"""

import inspect
import json
from pathlib import Path

import pandas as pd

import factorbreaks as fb
from factorbreaks import montecarlo
from factorbreaks.montecarlo.outcomes import outcome_table, write_outcomes
from factorbreaks.montecarlo.run import run_replications
from pipeline.applications import Analysis, write_analysis
from tests.released.panels import CALLS, SEEDS, panel


def generate(rng, seed):
    return montecarlo.Sample(panel(seed).to_numpy(), [60])


def parameters(function):
    return {
        name: [each.kind.name, repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    }


def record(folder):
    found = []
    for method, calls in CALLS.items():
        result = fb.detect(panel(0), method, **calls[0])
        (folder / f"{method}.json").write_text(result.to_json())
        for options in calls:
            for seed in SEEDS:
                breaks = fb.detect(panel(seed), method, seed=seed, **options).breaks
                columns = breaks[["position", "component"]].to_dict("list")
                found.append({"method": method, "options": options, "seed": seed, **columns})
    (folder / "breaks.json").write_text(json.dumps(found))

    estimator = montecarlo.method("wbs-cov")
    design = montecarlo.Design("released", generate, [{"seed": 0}], [estimator], 3)
    rows = run_replications(design, estimator, {}, {"seed": 0}, range(3))
    write_outcomes(folder / "outcomes.parquet", outcome_table(rows), {"study": "released"})

    items = {"result": result, "frame": pd.DataFrame({"x": [1.5, 2.5]}), "plain": [1, "two"]}
    analysis = Analysis(items, data=["made up"], substitute=True, options={"draws": 5})
    write_analysis(folder / "analysis.zip", analysis, {"commit": "released"})

    signatures = {
        f"{module.__name__}.{name}": parameters(getattr(module, name))
        for module in (fb, montecarlo)
        for name in module.__all__
        if name != "InputError"
    }
    (folder / "signatures.json").write_text(json.dumps(signatures))


if __name__ == "__main__":
    target = Path(__file__).with_name(fb.__version__)
    target.mkdir(exist_ok=True)
    record(target)
