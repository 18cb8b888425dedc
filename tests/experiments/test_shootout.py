import numpy as np
import pandas as pd
import pytest

from experiments.shootout import baselines, papers
from experiments.shootout.designs import SHOOTOUT, SHUFFLED
from experiments.shootout.detailed import diagnosis, matched_breaks, matches
from experiments.shootout.exhibits import baseline_wins
from experiments.shootout.realistic import CHANGE, factor_panel
from experiments.shootout.scenarios import SCENARIOS
from factorbreaks.methods.registry import METHODS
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
    assert len(broken.breaks) == len(SCENARIOS[scenario].kinds)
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


def test_every_registered_method_takes_part():
    assert set(METHODS) <= {estimator.name for estimator in SHOOTOUT.estimators}


def test_the_stress_scenarios_have_the_features_they_are_named_for(rng):
    errors = factor_panel(rng, 3, 20_000, False, common_share=0, neighbours=0.5).values
    np.testing.assert_allclose(np.corrcoef(errors.T)[0], [1, 0.5, 0.25], atol=0.03)
    rows = factor_panel(rng, 2, 20_000, False, common_share=0, row_tails=4).values
    assert np.corrcoef(np.abs(rows).T)[0, 1] > 0.15
    hidden = factor_panel(rng, 50, 2000, False, common_share=0, hidden_factors=3).values
    assert (np.linalg.eigvalsh(np.cov(hidden.T)) > 1.6).sum() == 3
    calmer = factor_panel(rng, 1, 20_000, True, common_share=1, change="factor variance")
    before, after = np.split(calmer.values, calmer.breaks)
    assert after.var() / before.var() == pytest.approx(0.3, abs=0.03)
    plain, raised = (
        factor_panel(np.random.default_rng(1), 5, 50, False, episode=size) for size in (None, 15)
    )
    assert (plain.values != raised.values).any(axis=1).sum() == 3


def test_a_shuffled_panel_breaks_in_the_series_and_at_the_date_that_it_states():
    pytest.importorskip("skfolio")
    broken, twin = (
        SHUFFLED.generate(np.random.default_rng(0), "20 stocks, 4 years", flag)
        for flag in (True, False)
    )
    rows, series = np.nonzero(broken.values != twin.values)
    assert rows.min() == broken.breaks[0] and set(series) == set(broken.extras["shifted"][0])


def test_a_reported_break_answers_for_one_true_break_at_most():
    assert matches([58, 150], [60, 80, 160]) == [(0, 0), (2, 1)]
    ends = {"lower": [59, 140], "upper": [59, 170]}
    run = {"breaks": [59, 150], "true_breaks": [60, 160], "kinds": ["mean", "mean"]}
    run |= {f"{end}{level}": ends[end] for end in ends for level in (90, 95, 99)}
    rows = matched_breaks(pd.DataFrame([run]), ["mean", "loadings"])
    assert rows[["located", "right kind", 90]].to_numpy().tolist() == [
        [True, True, False],
        [False, False, True],
    ]


def test_series_are_wrongly_named_unless_they_truly_changed(rng):
    sample = factor_panel(rng, 48, 300, True, change="error variances")
    honest = diagnosis(sample, rng)
    assert honest["named"] >= 8 and honest["wrong"] <= honest["named"] / 4
    misled = diagnosis(Sample(sample.values, sample.breaks, extras={"shifted": [[]]}), rng)
    assert misled["wrong"] == misled["named"]
