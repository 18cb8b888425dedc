import numpy as np
import pandas as pd
import pytest

from experiments.bkw2021 import processes
from experiments.bkw2021.applications import us_macro
from experiments.bkw2021.designs import SETUP1, SETUP2, SETUP3
from experiments.bkw2021.readings import AS_WRITTEN, ResponseSurfaces, run_tests
from experiments.bkw2021.summaries import rejecting
from factorbreaks import factor_moments
from factorbreaks.factors.pca import principal_components
from factorbreaks.inference.critical_values.lookup import Limits, largest_of_independent
from pipeline.catalog import EXPERIMENTS
from pipeline.datasets.stock_watson import STOCK_WATSON, STOCK_WATSON_ORIGINAL, replace_outliers


def test_errors_have_the_stated_covariances():
    values = processes.setup1(np.random.default_rng(0), 400, 400, 0.0, 0.3, 0.5).values
    errors = values - principal_components(values, 3).common()
    variance = errors.var()
    assert variance == pytest.approx(1 / (1 - 0.3**2), rel=0.04)
    assert np.mean(errors[1:] * errors[:-1]) / variance == pytest.approx(0.3, abs=0.02)
    assert np.mean(errors[:, 2:] * errors[:, :-2]) / variance == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("setup, counts", [(processes.setup2, 7), (processes.setup3, 9)])
def test_setups_have_the_stated_pseudo_factors(setup, counts):
    sample = setup(np.random.default_rng(0), 200, 300, 0.0, 0.0, 0.0)
    result = factor_moments(sample.values, n_breaks=2, standardize=False)
    assert result.settings["n_factors"] == counts
    assert list(result.breaks["position"]) == sample.breaks == [90, 210]


def test_every_published_cell_is_run():
    ours = {
        ";".join([f"design={design.name}", *(f"{key}={value:g}" for key, value in cell.items())])
        for design in (SETUP1, SETUP2, SETUP3)
        for cell in design.cells_at("quick", design.estimators[0])
    }
    assert set(pd.read_csv(EXPERIMENTS / "bkw2021/published.csv")["cell"]) <= ours


def test_the_reading_as_written_decides_as_the_package_does():
    counts = []
    for seed in range(12):
        values = processes.setup1(np.random.default_rng(seed), 40, 300, 0.0, 0.0, 0.0).values
        values[90:210] *= 1 + seed / 8
        outcome = run_tests(values, principal_components(values, 3).factors, 0.1)[0]
        assert outcome["method"] == AS_WRITTEN
        for rule, test in (("L1", "sup-f"), ("L2", "wdmax")):
            found = factor_moments(values, test=test, n_factors=3, max_breaks=3, standardize=False)
            assert outcome[rule] == len(found.breaks)
        counts.append(outcome["L2"])
    assert {0, 2} <= set(counts)


@pytest.mark.parametrize("trim", [0.05, 0.1, 0.15, 0.2])
@pytest.mark.parametrize("n_factors", [2, 3, 4])
def test_response_surfaces_fit_where_they_were_estimated(n_factors, trim):
    limits = Limits(n_factors * (n_factors + 1) // 2, trim, 3)
    keys = [("sup-F", 1), ("sup-F", 2), ("sup-F", 3), ("UDmax", 3), ("WDmax", 3)]
    expected = [limits.law(*key).critical_value(0.05) for key in keys]
    expected.append(largest_of_independent(0.0, [limits.law("sup-F", 1)] * 2, 0.05).threshold)
    sup_f, udmax, wdmax = ResponseSurfaces().no_break(n_factors, trim)
    following = ResponseSurfaces().next_break([n_factors] * 2, trim)[0]
    assert [*sup_f, udmax, wdmax, following] == pytest.approx(expected, rel=0.08)


def test_outliers_take_the_median_of_the_five_values_before():
    series = pd.DataFrame({"x": [900.0, 1, 2, 3, 4, 5, -900, 6, 7, 8]})
    assert list(replace_outliers(series)["x"]) == [4.5, 1, 2, 3, 4, 5, 3, 6, 7, 8]


@pytest.mark.parametrize("source", [STOCK_WATSON_ORIGINAL, STOCK_WATSON])
def test_application_on_either_of_stock_and_watsons_files(shared, source):
    assert source in [choice.source for choice in us_macro.data["series"] if not choice.substitute]
    series = source.load(shared / "data")
    assert series.shape == (190, 109)
    found = us_macro.run(series)
    assert list(found["pseudo_factors"].values()) == [4, 2, 12, 1, 1]
    assert found["of_at_most_ten"]["ic3"] == 10
    assert list(found["dated"].breaks["label"]) == ["1978Q4", "1983Q3"]
    assert found["regime_factors"]["ic1"] == [3, 3, 4]
    assert rejecting(found["tests"], AS_WRITTEN, 0.1) == "none"
    assert rejecting(found["tests"], "surfaces", 0.1) == "6-12"
