"""The application of section 6."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.bkw2021.readings import run_tests
from factorbreaks.factors.number import Criterion, count_factors
from factorbreaks.factors.pca import principal_components
from factorbreaks.factors.regimes import factors_by_regime
from factorbreaks.methods.factor_moments.method import factor_moments
from factorbreaks.panel.scaling import standardized
from pipeline.applications import application
from pipeline.datasets.fred import PACKAGED_QUARTERLY
from pipeline.datasets.source import Choice
from pipeline.datasets.stock_watson import PERIOD, STOCK_WATSON, STOCK_WATSON_ORIGINAL

CRITERIA: tuple[Criterion, ...] = ("ic1", "ic2", "ic3", "er", "gr")
TRIMS = (0.05, 0.1, 0.15)
TRIM, N_FACTORS, MOST_FACTORS = 0.1, 10, 12


@application(
    data={
        "series": [
            Choice(STOCK_WATSON_ORIGINAL, False),
            Choice(STOCK_WATSON, False, "a later vintage"),
            Choice(PACKAGED_QUARTERLY, True, "in place of Stock and Watson's 109 series"),
        ]
    }
)
def us_macro(series: pd.DataFrame) -> dict[str, Any]:
    """Every test for r̃ = 1, …, 12 and three trimmings, and the two breaks for r̃ = 10."""
    panel = series.loc[PERIOD].dropna(axis="columns")
    values = standardized(panel.to_numpy(dtype=np.float64))
    components = principal_components(values, MOST_FACTORS)
    tests = [
        {"trim": trim, **outcome}
        for trim in TRIMS
        for n_factors in range(1, MOST_FACTORS + 1)
        for outcome in run_tests(values, components.factors[:, :n_factors], trim)
    ]
    dated = factor_moments(panel, test="sup-f", n_breaks=2, n_factors=N_FACTORS, trim=TRIM)
    breaks = dated.breaks["position"]
    return {
        **{
            key: {
                name: count_factors(components.eigenvalues, values.shape, name, most)
                for name in CRITERIA
            }
            for key, most in (("pseudo_factors", MOST_FACTORS), ("of_at_most_ten", N_FACTORS))
        },
        "regime_factors": {name: factors_by_regime(values, breaks, name) for name in CRITERIA},
        "tests": pd.DataFrame(tests),
        "dated": dated,
        "default": factor_moments(panel),
    }
