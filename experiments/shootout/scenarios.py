"""The scenarios, each with its size and the kind of each of its breaks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numpy.random import Generator

from experiments.shootout import papers
from experiments.shootout.realistic import GARCH, factor_panel
from factorbreaks.montecarlo import Sample

N_SERIES, N_OBS = 50, 200
LONG, WIDE = "LLF Example 5.1", "GARCH, wide and correlated"


@dataclass(frozen=True)
class Scenario:
    draw: Callable[..., Sample]
    kinds: tuple[str, ...] = ("loadings",)
    """In order of time."""
    n_series: int = N_SERIES
    n_obs: int = N_OBS


CORE = {
    "plain": Scenario(factor_panel),
    "GARCH factors": Scenario(partial(factor_panel, garch=GARCH)),
    "t errors and factors": Scenario(partial(factor_panel, tails=4)),
    "persistent factors": Scenario(partial(factor_panel, persistence=(0.9, 0.5))),
    "weak factors": Scenario(partial(factor_panel, common_share=0.15)),
    "gradual change": Scenario(partial(factor_panel, transition=0.2)),
    "near the end": Scenario(partial(factor_panel, dates=(0.9, 0.95))),
    "error variances": Scenario(
        partial(factor_panel, change="error variances"), ("idiosyncratic",)
    ),
    "BHS DGP1": Scenario(papers.bhs_dgp1),
    "BKW Setup 3": Scenario(papers.bkw_setup3, ("loadings", "loadings")),
    # Its second break turns the factors' autocorrelation, for which no kind is nearer.
    "BCF M2": Scenario(papers.bcf_m2, ("loadings", "factor variance", "idiosyncratic", "loadings")),
    LONG: Scenario(
        papers.llf_example_5_1,
        ("idiosyncratic", "factor variance", "idiosyncratic", "loadings", "idiosyncratic"),
        n_obs=400,
    ),
    "Cho N2": Scenario(papers.cho_n2, ("mean", "mean", "mean")),
}
"""The scenarios over which methods are averaged."""

STRESS = {
    "outlying episode": Scenario(partial(factor_panel, episode=15)),
    "factor variance": Scenario(
        partial(factor_panel, change="factor variance"), ("factor variance",)
    ),
    "some loadings": Scenario(partial(factor_panel, change="some loadings")),
    "multivariate t": Scenario(partial(factor_panel, row_tails=4)),
    "hidden GARCH factors": Scenario(partial(factor_panel, hidden_factors=3)),
    WIDE: Scenario(partial(factor_panel, garch=GARCH, neighbours=0.5), n_series=200),
}
"""Further features of real data, each of which can mislead a test."""

SCENARIOS = CORE | STRESS


def generate(rng: Generator, scenario: str, broken: bool) -> Sample:
    chosen = SCENARIOS[scenario]
    return chosen.draw(rng, chosen.n_series, chosen.n_obs, broken)
