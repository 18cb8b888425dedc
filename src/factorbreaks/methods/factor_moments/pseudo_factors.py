"""The pseudo factors g̃ₜ of Baltagi, Kao and Wang (2021): steps 1 and 2 of section 3.1.1."""

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks._core.notices import Notice
from factorbreaks._core.options import check_integer
from factorbreaks.factors.number import Criterion, count_factors
from factorbreaks.factors.pca import principal_components
from factorbreaks.results import cautions


def pseudo_factors(
    values: Floats, n_factors: int | None, max_factors: int, criterion: Criterion
) -> tuple[Floats, list[Notice]]:
    """The whole sample's principal components, at least one, and any warning about their number."""
    n_obs, n_series = values.shape
    if n_factors is not None:
        check_integer("n_factors", n_factors, 1, min(values.shape))
        components = principal_components(values, n_factors)
        rank = np.count_nonzero(components.eigenvalues)
        if n_factors > rank:
            raise InputError(f"The panel has rank {rank}, so n_factors can be at most {rank}.")
        return components.factors, []
    most = min(max_factors, n_series // 2, n_obs // 4)
    components = principal_components(values, most)
    count = count_factors(components.eigenvalues, values.shape, criterion, most)
    warnings = []
    if count == 0:
        text = (
            f"{criterion.upper()} finds no common factor, so only the first principal component "
            "was examined. wbs-cov and double-cusum do not need factors."
        )
        warnings.append(Notice(text, "no-factor", doubt=True))
    elif count == most:
        warnings.append(cautions.factor_ceiling(criterion, count, raisable=most == max_factors))
    return components.factors[:, : max(count, 1)], warnings
