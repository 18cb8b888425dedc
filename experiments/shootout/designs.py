"""One design, whose scenarios each have a twin without a break, and one estimator a method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from numpy.random import Generator

from experiments.shootout import papers
from experiments.shootout.baselines import fmbqml_jointly, ruptures_on_components
from experiments.shootout.realistic import factor_panel
from factorbreaks.montecarlo import ByScale, Design, Estimator, Sample, grid, method
from factorbreaks.montecarlo.estimators import OptionalEstimator

N_SERIES, N_OBS, N_OBS_LONG = 50, 200, 400
LONG = "LLF Example 5.1"
"""Its five breaks need the paper's own length."""

SCENARIOS: dict[str, Callable[..., Sample]] = {
    "plain": factor_panel,
    "GARCH factors": partial(factor_panel, garch=(0.1, 0.85)),
    "t errors and factors": partial(factor_panel, tails=4),
    "persistent factors": partial(factor_panel, persistence=(0.9, 0.5)),
    "weak factors": partial(factor_panel, common_share=0.15),
    "gradual change": partial(factor_panel, transition=0.2),
    "near the end": partial(factor_panel, dates=(0.9, 0.95)),
    "error variances": partial(factor_panel, change="error variances"),
    "BHS DGP1": papers.bhs_dgp1,
    "BKW Setup 3": papers.bkw_setup3,
    "BCF M2": papers.bcf_m2,
    LONG: papers.llf_example_5_1,
    "Cho N2": papers.cho_n2,
}


def generate(rng: Generator, scenario: str, broken: bool) -> Sample:
    return SCENARIOS[scenario](rng, N_SERIES, N_OBS_LONG if scenario == LONG else N_OBS, broken)


ESTIMATORS = [
    replace(method("factor-moments"), seconds=0.06),
    replace(method("wavelet-dcbs"), seconds=0.35),
    replace(method("wbs-cov"), seconds=0.05),
    replace(method("double-cusum"), seconds=0.1),
    # Its bootstrap gives intervals, and leaves the date as it is.
    replace(method("least-squares", draws=0), seconds=0.05, only=lambda cell: cell["broken"]),
    Estimator("ruptures", ruptures_on_components, seconds=0.03),
    OptionalEstimator(
        "fmbqml",
        fmbqml_jointly,
        seconds=1.2,
        replications=ByScale(smoke=0, quick=0, full=100),
        only=lambda cell: cell["scenario"] != LONG,
        needs="fmbqml",
    ),
]
_CELLS = grid(scenario=SCENARIOS, broken=[True, False])

SHOOTOUT = Design(
    "shootout",
    generate,
    ByScale(smoke=_CELLS[:2], quick=_CELLS, full=_CELLS),
    ESTIMATORS,
    ByScale(smoke=1, quick=4, full=100),
)
