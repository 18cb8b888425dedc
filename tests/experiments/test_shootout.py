import numpy as np
import pandas as pd
import pytest

from experiments.shootout import baselines, papers
from experiments.shootout.designs import SCENARIOS, SHOOTOUT
from experiments.shootout.exhibits import baseline_wins, unwarned_alarms
from experiments.shootout.realistic import CHANGE, factor_panel
from factorbreaks.montecarlo import Sample
from factorbreaks.montecarlo.run import draw_sample


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def autocorrelation(series):
    return np.corrcoef(series[1:], series[:-1])[0, 1]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_every_scenario_has_a_twin_of_its_size_without_a_break(scenario):
    broken, twin = (
        draw_sample(SHOOTOUT, {"scenario": scenario, "broken": flag}, 0) for flag in (True, False)
    )
    assert broken.values.shape == twin.values.shape
    assert broken.breaks
    assert not twin.breaks


def test_the_realistic_panels_have_the_features_they_are_named_for(rng):
    def series(**features):
        return factor_panel(rng, 1, 20_000, False, **features).values[:, 0]

    assert autocorrelation(series(common_share=1, persistence=(0.9, 0))) > 0.88
    assert (
        autocorrelation(series(common_share=1, persistence=(0, 0), garch=(0.1, 0.85)) ** 2) > 0.05
    )
    assert np.mean(series(common_share=0, tails=4) ** 4) > 6
    assert series(common_share=0, persistence=(0, 0.5)).var() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("transition", "moving"), [(0.0, 0), (0.2, 40)])
def test_the_loadings_change_around_the_stated_break(transition, moving):
    broken, twin = (
        factor_panel(np.random.default_rng(1), 400, 200, flag, transition=transition)
        for flag in (True, False)
    )
    change = broken.values - twin.values
    assert np.flatnonzero(change.any(axis=1))[0] == broken.breaks[0] - moving // 2
    assert change[170:].var() == pytest.approx(0.5 * CHANGE**2, rel=0.5)


def test_the_small_example_5_1_changes_at_the_papers_dates():
    broken, twin = (
        papers.llf_example_5_1(np.random.default_rng(1), 50, 400, flag) for flag in (True, False)
    )
    change = broken.values - twin.values
    assert not change[:100].any()
    assert change[100].any()
    assert broken.breaks == [100, 133, 200, 267, 300]


@pytest.mark.parametrize(
    ("package", "run"),
    [("ruptures", baselines.ruptures_on_components), ("fmbqml", baselines.fmbqml_jointly)],
)
def test_a_baseline_counts_positions_as_we_do(rng, package, run):
    pytest.importorskip(package)
    factor = rng.choice([-3.0, 3.0], (80, 1)) + 0.3 * rng.standard_normal((80, 1))
    before, after = rng.standard_normal((2, 1, 40))
    values = np.vstack([factor[:33] @ before, factor[33:] @ after]) + rng.standard_normal((80, 40))
    assert run(Sample(values), rng)["breaks"] == [33]


def test_a_baseline_that_beats_all_of_ours_is_named():
    rows = {
        ("easy", "wbs-cov"): (0, 90, 80),
        ("easy", "ruptures"): (0, 90, 70),
        ("hard", "wbs-cov"): (0, 40, 30),
        ("hard", "least-squares"): (np.nan, np.nan, 99),
        ("hard", "ruptures"): (25, 30, 35),
    }
    scores = pd.DataFrame(rows, ["false alarms", "power", "located"]).T
    text = baseline_wins(scores.rename_axis(["scenario", "method"]))
    assert text.endswith(": ruptures in hard (located, with 25% false alarms).")


def test_an_alarm_with_a_warning_is_not_unwarned():
    outcomes = pd.DataFrame({"breaks": [[5], [5], [5], []], "warnings": [["!"], [], None, []]})
    shares = unwarned_alarms(outcomes.assign(scenario="s", method="m", broken=False))
    assert shares["s", "m"].value == 50
