"""The verdict rule, both ways: our own numbers seldom differ, and a broken estimator's do."""

import numpy as np
import pytest

from experiments.bhs2020.comparators import second_moment_date
from experiments.bhs2020.processes import dgp1
from factorbreaks.montecarlo.agreement import judge
from factorbreaks.montecarlo.metrics import mean, rmse, share

METRICS = {
    "rmse": rmse,
    "exact": lambda errors: share(errors == 0),
    "far": lambda errors: share(abs(errors) > 15).percent(),
    "mean": lambda errors: mean(abs(errors)),
}


@pytest.fixture(scope="module")
def errors():
    """Heavy-tailed errors of a real estimator, and of the same with one factor too few."""
    rng = np.random.default_rng(0)
    panels = [dgp1(rng, 1, 20, 60, 1).values for _ in range(4000)]
    return {r: np.array([second_moment_date(x, r, 0.1) - 30 for x in panels]) for r in (1, 2)}


def share_differing(metric, ours, theirs, replications, studies):
    rng = np.random.default_rng(1)
    verdicts = [
        judge(
            metric(rng.choice(ours, replications)),
            round(metric(rng.choice(theirs, 1000)).value, 2),
            1000,
            rounding=0.005,
        )
        for _ in range(studies)
    ]
    return verdicts.count("differs") / studies


@pytest.mark.parametrize("name", METRICS)
@pytest.mark.parametrize(("replications", "least"), [(20, 0), (1000, 0.01)])
def test_our_own_numbers_differ_at_about_the_nominal_rate(errors, name, replications, least):
    # 9% is three standard errors above 5% for 300 pairs of studies.
    assert least <= share_differing(METRICS[name], errors[2], errors[2], replications, 300) <= 0.09


@pytest.mark.parametrize("name", METRICS)
def test_a_broken_estimator_is_caught(errors, name):
    assert share_differing(METRICS[name], errors[1], errors[2], 250, 30) >= 0.9


def test_an_estimator_that_is_off_by_one_is_caught(errors):
    assert share_differing(METRICS["exact"], errors[2] + 1, errors[2], 250, 30) == 1


@pytest.mark.parametrize(
    ("hits", "runs", "published", "verdict"),
    [
        (0, 100, 0, "agrees"),
        (100, 100, 98, "agrees"),
        (100, 100, 90, "differs"),
        (0, 100, 10, "differs"),
        (0, 10, 10, "inconclusive"),
        (10, 10, 100, "inconclusive"),
        (0, 10, 100, "differs"),
    ],
)
def test_shares_at_the_ends_of_the_scale(hits, runs, published, verdict):
    ours = share(np.arange(runs) < hits).percent()
    assert judge(ours, published, 100, rounding=0.5) == verdict


def test_the_papers_rounding_is_allowed_for():
    ours = share(np.arange(10**6) < 104_000)
    assert judge(ours, 0.1, 10**6, rounding=0.005) == "agrees"
    assert judge(ours, 0.1, 10**6, rounding=0.0005) == "differs"
