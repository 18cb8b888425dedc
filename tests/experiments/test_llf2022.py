import numpy as np
import pandas as pd
import pytest

from experiments.llf2022 import applications, paper, processes
from experiments.llf2022.canonical import canonical_correlations, rao_p_values
from experiments.llf2022.log_bcf import OFFSET, InLogs
from experiments.llf2022.summaries import calibrated_detection, detection
from factorbreaks.methods.wavelet_dcbs.parts import IdiosyncraticPart
from pipeline.applications import Analysis
from pipeline.datasets.french import FRENCH_FACTORS
from tests.plain.double_cusum import wavelet_panel
from tests.plain.wavelet_dcbs import statistic


def test_rao_p_values_follow_from_the_papers_own_correlations():
    # Table 4, period 1: 78 days, nine estimated and eight observed factors. The seventh
    # correlation is misprinted as 0.259.
    correlations = np.array([0.988, 0.964, 0.742, 0.605, 0.517, 0.418, 0.249, 0.051])
    printed = [0, 0, 0, 0, 0.007, 0.129, 0.605, 0.916]
    assert rao_p_values(correlations, 78, 9, 8) == pytest.approx(printed, abs=0.002)


def test_with_one_variable_raos_test_is_the_regressions_f_test():
    from statsmodels.api import OLS, add_constant

    rng = np.random.default_rng(0)
    x, y = rng.standard_normal((40, 3)), rng.standard_normal((40, 1))
    (p_value,) = rao_p_values(canonical_correlations(x, y), 40, 3, 1)
    assert p_value == pytest.approx(OLS(y, add_constant(x)).fit().f_pvalue)


@pytest.mark.parametrize("rho", [0.1, 0.5, 1.0])
def test_example_5_1_swaps_the_stated_share_of_errors(rho):
    swapped, plain = (processes.example_5_1(np.random.default_rng(0), r).values for r in (rho, 0))
    assert np.array_equal(swapped[:100], plain[:100])
    assert (swapped[100:200] != plain[100:200]).all(axis=0).sum() == 200 * rho


def test_signs_are_what_makes_the_breaks_of_example_5_2_large():
    def largest_change(signed):
        rng = np.random.default_rng(0)
        before, after = (processes._tridiagonal_mixing(rng, signed) for _ in range(2))
        assert np.diag(before @ before.T) == pytest.approx(1)
        return np.abs(before @ before.T - after @ after.T).max()

    assert largest_change(False) < 0.6 and largest_change(True) > 1.3


def test_calibrated_panels_have_each_regimes_covariance():
    days = pd.bdate_range("1999-12-31", paper.LAST_DAY)
    rng = np.random.default_rng(0)
    changes = rng.standard_normal((len(days), 1)) + 0.5 * rng.standard_normal((len(days), 8))
    changes[days > "2009-05-08"] *= 2
    prices = pd.DataFrame(np.cumprod(1 + changes / 100, axis=0), days)
    sample = processes.calibrated(rng, Analysis(applications.calibration.run(prices, "all")))
    assert [f"{days[at]:%Y-%m-%d}" for at in sample.breaks[:5]] == [*paper.STOCK_BREAKS["common"]]
    for rows in (slice(800, 2200), slice(2500, 5200)):
        np.testing.assert_allclose(np.cov(sample.values[rows].T), np.cov(changes[rows].T), rtol=0.2)


def test_measures_on_outcomes_of_known_truth():
    truth = {
        "true_breaks": [100, 300, 150, 250],
        "true_components": ["common"] * 2 + ["idiosyncratic"] * 2,
    }
    outcomes = pd.DataFrame(
        [
            truth
            | {"breaks": [105, 306, 150], "components": ["common", "common", "idiosyncratic"]},
            truth | {"breaks": [100], "components": ["idiosyncratic"]},
        ]
    )
    values = {metric: estimate.value for metric, (*_, estimate) in detection(outcomes).items()}
    assert values["common_count_0_pct"] == values["common_count_2_pct"] == 50
    assert (values["common_accuracy_1_pct"], values["common_accuracy_2_pct"]) == (50, 0)
    assert (values["idio_count_1_pct"], values["idio_accuracy_1_pct"]) == (100, 50)
    count, each = calibrated_detection(outcomes, "common", 400)
    assert (count.value, [error.value for _, error in each]) == (1, [5, 6])


def test_frenchs_factors_cover_the_papers_days(shared):
    factors = FRENCH_FACTORS.load(shared / "data").loc[paper.FIRST_DAY : paper.LAST_DAY]
    assert factors.shape == (5322, 8) and factors.notna().all(axis=None)


def test_the_rival_design_normalises_the_columns_of_the_mixing_matrix():
    mixing = processes._tridiagonal_mixing(np.random.default_rng(0), False, by_columns=True)
    assert np.linalg.norm(mixing, axis=0) == pytest.approx(1)
    assert np.linalg.norm(mixing, axis=1).std() > 0.05


@pytest.mark.parametrize("seed", range(3))
def test_the_scan_in_logs_is_the_double_cusum_of_the_logarithms(seed):
    values = np.random.default_rng(seed).standard_normal((90, 20))
    values[40:, :6] *= 3
    scan = next(InLogs(IdiosyncraticPart(values, False, 0)).scans([1], (1, 2)))
    maxima, positions = scan.maxima([(0, 90)], 8)
    expected, split = statistic(np.log(wavelet_panel(values, 2, False)), 0, 87, 8)
    assert OFFSET * maxima[0, 0] == pytest.approx(expected, rel=2e-3)
    assert positions[0, 0] == split + 3


def test_a_repeated_row_does_not_swamp_the_scan_in_logs():
    values = np.random.default_rng(0).standard_normal((90, 20))
    values[30] = values[29]
    scan = next(InLogs(IdiosyncraticPart(values, False, 0)).scans([1], (1,)))
    moduli = np.abs(np.diff(values, axis=0))
    logs = np.log(np.maximum(moduli, moduli[moduli > 0].min()))
    expected, _ = statistic(logs, 0, 89, 8)
    assert OFFSET * scan.maxima([(0, 90)], 8)[0][0, 0] == pytest.approx(expected, rel=2e-3)
