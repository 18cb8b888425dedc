"""The simulation studies of section 7: which tests run on which process, over which grid."""

from collections.abc import Iterable
from math import sqrt
from typing import Any

from numpy.random import Generator

from experiments.bcf2018.comparators import oracle_breaks, single_break_tests
from experiments.bcf2018.processes import autoregressive_panel, returns_panel, true_breaks
from factorbreaks.methods.wavelet_dcbs.dates import find_breaks
from factorbreaks.montecarlo import ByScale, Design, Estimator, Sample, grid
from factorbreaks.montecarlo.design import Cell

STEPS = (1.0, 0.75, 0.5, 0.25)
"""The values of ϱ, of M1's σ, and of σ/√2 in S1 and M2."""
# Rounded, so that they come back unchanged from the stored outcomes.
SIGMAS = tuple(round(step * sqrt(2), 8) for step in STEPS)
PHIS = (1.0, 1.5, 2.0, 2.5)
INVERSE_PHIS = tuple(1 / phi for phi in reversed(PHIS))
EXTREME_PHIS = (PHIS[0], PHIS[-1])
Outcome = dict[str, Any]


def generate(
    rng: Generator, model: str, n: int, T: int, phi: float, sigma: float, share: float
) -> Sample:
    if model == "M1":
        parts = returns_panel(rng, T, n, phi, sigma)
    else:
        parts = autoregressive_panel(rng, model, T, n, phi, sigma, share)
    return Sample(parts.values, *_listed(**true_breaks(model, T)), extras={"parts": parts})


def generate_reread(
    rng: Generator, model: str, n: int, T: int, phi: float, sigma: float, share: float
) -> Sample:
    """NOT the paper's designs: in M1 σδ scales the variance, and in S5 ϑ follows the bandwidth."""
    if model == "M1":
        parts = returns_panel(rng, T, n, phi, sigma, of_variance=True)
    else:
        parts = autoregressive_panel(rng, model, T, n, phi, sigma, share, rescaled=True)
    return Sample(parts.values, *_listed(**true_breaks(model, T)), extras={"parts": parts})


def first_step(sample: Sample, rng: Generator, draws: int) -> list[Outcome]:
    verdicts = single_break_tests(sample.values, draws, int(rng.integers(2**63)))
    return [
        {"method": test, "part": part, **verdict._asdict()}
        for (test, part), verdict in sorted(verdicts.items())
    ]


def segmentation(sample: Sample, rng: Generator, draws: int) -> list[Outcome]:
    seed, parts = int(rng.integers(2**63)), sample.extras["parts"]
    outcomes = []
    for method, found in (
        ("estimated", find_breaks(sample.values, draws=draws, seed=seed)),
        ("oracle", oracle_breaks(parts.common, parts.idiosyncratic, draws, seed)),
    ):
        breaks, components = _listed(common=found.common, idiosyncratic=found.idiosyncratic)
        outcome = {"breaks": breaks, "components": components, "n_factors": found.n_factors}
        outcomes.append({"method": method, **outcome})
    return outcomes


def _listed(**by_part: Iterable[int]) -> tuple[list[int], list[str]]:
    pairs = [(position, part) for part, positions in by_part.items() for position in positions]
    return [position for position, _ in pairs], [part for _, part in pairs]


def _cells(
    model: str,
    phi: Iterable[float],
    sigma: Iterable[float] = SIGMAS[:1],
    share: Iterable[float] = STEPS[:1],
    n: Iterable[int] = (100,),
) -> list[Cell]:
    T = 500 if model.startswith("M") else 200
    return grid(model=[model], n=n, T=[T], sigma=sigma, share=share, phi=phi)


def _scenarios(n: int, sigmas: Iterable[float]) -> list[Cell]:
    return [
        *_cells("S1", PHIS, sigmas, STEPS, [n]),
        *_cells("S2", PHIS, n=[n]),
        *_cells("S3", PHIS, share=STEPS, n=[n]),
        *_cells("S4", INVERSE_PHIS, share=STEPS, n=[n]),
        *_cells("S5", INVERSE_PHIS, share=STEPS, n=[n]),
        *_cells("none", INVERSE_PHIS + PHIS[1:], n=[n]),
    ]


def _middle_cells(n: int) -> list[Cell]:
    """A cell from inside each scenario's grid, where power has room to move."""
    return [
        *_cells("S1", [2.0], SIGMAS[-1:], [0.5], [n]),
        *_cells("S2", [2.0], n=[n]),
        *_cells("S3", [2.0], share=[0.5], n=[n]),
        *_cells("S4", [0.5], share=[0.5], n=[n]),
        *_cells("S5", [0.5], share=[0.5], n=[n]),
    ]


def _seconds(cell: Cell, draws: int) -> float:
    return 0.02 + draws * cell["n"] ** 2 * (4e-8 if cell["T"] == 200 else 4.5e-7)


DRAWS = {"draws": ByScale(smoke=20, quick=100, full=200)}
TESTS = [Estimator("tests", first_step, DRAWS, _seconds)]
DCBS = [Estimator("dcbs", segmentation, DRAWS, _seconds)]
SINGLE_RUNS, MULTIPLE_RUNS = ByScale(2, 10, 100), ByScale(2, 3, 100)

_SINGLE = _scenarios(100, SIGMAS[::3]) + _middle_cells(300)
_SINGLE_SMOKE = [
    *_middle_cells(100),
    *_middle_cells(300)[:1],
    *_cells("S1", [1.0]),
    *_cells("none", [1.0]),
]
SINGLE = Design("single", generate, ByScale(_SINGLE_SMOKE, _SINGLE, _SINGLE), TESTS, SINGLE_RUNS)

_MULTIPLE = [
    *_cells("M1", EXTREME_PHIS, STEPS),
    *_cells("M2", EXTREME_PHIS, SIGMAS[1:2], STEPS),
    *_cells("M2", [1.0], SIGMAS[-1:], [0.5]),
]
_MULTIPLE_SMOKE = [
    *_cells("M1", EXTREME_PHIS, STEPS[:1], n=[40]),
    *_cells("M2", EXTREME_PHIS, SIGMAS[1:2], n=[40]),
]
MULTIPLE = Design(
    "multiple", generate, ByScale(_MULTIPLE_SMOKE, _MULTIPLE, _MULTIPLE), DCBS, MULTIPLE_RUNS
)

_S5 = _cells("S5", INVERSE_PHIS, share=STEPS)
S5_RESCALED = Design("s5_rescaled", generate_reread, _S5, TESTS, ByScale(2, 2, 100))
_M1 = _cells("M1", EXTREME_PHIS, (1.0, 0.75, 0.25))
M1_OF_VARIANCE = Design(
    "m1_of_variance",
    generate_reread,
    ByScale(_MULTIPLE_SMOKE[:1], _M1[::5], _M1),
    DCBS,
    ByScale(2, 2, 100),
)

SINGLE_SUPPLEMENT = Design(
    "single_supplement",
    generate,
    _cells("S1", PHIS, SIGMAS[1:3], STEPS) + _scenarios(300, SIGMAS),
    TESTS,
    SINGLE_RUNS,
    supplement=True,
)
_ALL_MULTIPLE = _cells("M1", PHIS, STEPS, n=(100, 300)) + _cells("M2", PHIS, SIGMAS, STEPS)
MULTIPLE_SUPPLEMENT = Design(
    "multiple_supplement",
    generate,
    [cell for cell in _ALL_MULTIPLE if cell not in _MULTIPLE],
    DCBS,
    MULTIPLE_RUNS,
    supplement=True,
)
