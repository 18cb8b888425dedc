"""What a Python user would take instead. Each gets the standardized panel, as our methods do."""

import math
import warnings
from typing import Any

from numpy.random import Generator

from factorbreaks.factors.number import count_factors
from factorbreaks.factors.pca import principal_components
from factorbreaks.montecarlo import Sample
from factorbreaks.panel.scaling import standardized

MAX_FACTORS = 12
TRIM = 0.1


def ruptures_on_components(sample: Sample, rng: Generator) -> dict[str, Any]:
    """Binary segmentation of the principal components' Gaussian likelihood, with BIC's penalty.

    It sees their means and covariances alike, and names no component.
    """
    import ruptures

    values = standardized(sample.values)
    components = principal_components(values, MAX_FACTORS)
    count = count_factors(components.eigenvalues, values.shape, "ic2", MAX_FACTORS, 1)
    parameters = count + count * (count + 1) // 2 + 1  # means, covariances and the date
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "New behaviour in v1.1.5")
        search = ruptures.Binseg("normal", min_size=int(TRIM * len(values)), jump=1)
    penalty = parameters * math.log(len(values))
    *breaks, _end = search.fit_predict(components.factors[:, :count], pen=penalty)
    return {"breaks": breaks}


def fmbqml_jointly(sample: Sample, rng: Generator) -> dict[str, Any]:
    """Quasi-maximum likelihood dates with the package's defaults; its criterion counts them."""
    from fmbqml import MultiBreakQML

    model = MultiBreakQML(standardized(sample.values))
    model.estimate_breaks_jointly(classify=False)
    breaks = [int(position) for position in model.get_breakpoints()]
    return {"breaks": breaks, "components": ["common"] * len(breaks)}
