import numpy as np
import pandas as pd
import pytest

from experiments.bcf2018 import checks, designs, summaries
from experiments.bcf2018.applications import daily_returns
from experiments.bcf2018.calibrate import calibrate
from experiments.bcf2018.claims import m2_across_sigma
from experiments.bcf2018.comparators import TESTS, first_split, oracle_breaks, single_break_tests
from experiments.bcf2018.processes import CALIBRATION, autoregressive_panel, returns_panel
from experiments.bcf2018.published import counterparts
from factorbreaks import wavelet_dcbs
from factorbreaks.inference.stationary_bootstrap import stationary_indices
from factorbreaks.methods.double_cusum.statistic import cusum, double_cusum
from factorbreaks.methods.wavelet_dcbs.dates import decompose, paper_search
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, IdiosyncraticPart
from factorbreaks.search.haar import wavelet_panel
from pipeline.datasets.stocks import SP100


def long_panel(model, share=1.0):
    return autoregressive_panel(np.random.default_rng(0), model, 6000, 100, 2.0, 1.0, share)


def autocorrelations(values):
    return (values[1:] * values[:-1]).mean(axis=0) / values.var(axis=0)


def test_phi_is_about_the_ratio_of_the_variances():
    parts = long_panel("none")
    # ϑ takes every autocorrelation at its extreme; these are the variances at the true ones.
    common = sum(1 / (1 - rho**2) for rho in (0.4, 0.35, 0.3, 0.25, 0.2))
    errors = 2 * 5 / 0.84 * 0.75 * np.log(3)
    assert parts.common.var() == pytest.approx(common, rel=0.15)
    assert parts.idiosyncratic.var() == pytest.approx(errors, rel=0.05)


@pytest.mark.parametrize(
    ("model", "bounds", "ranks"),
    [
        ("S1", [(0, 2000), (2000, 6000), (0, 2001)], [5, 5, 6]),
        ("S3", [(0, 2000), (0, 2001), (0, 6000)], [5, 6, 6]),
        ("M2", [(0, 2000), (2000, 4800), (2000, 4801), (0, 6000)], [5, 5, 6, 11]),
    ],
)
def test_loadings_and_factors_change_at_the_stated_date(model, bounds, ranks):
    common = long_panel(model).common
    assert [np.linalg.matrix_rank(common[start:end]) for start, end in bounds] == ranks


def test_autocorrelations_switch_sign():
    common = long_panel("S2").common
    assert autocorrelations(common[:2000]).mean() == pytest.approx(0.3, abs=0.04)
    assert autocorrelations(common[2000:]).mean() == pytest.approx(-0.3, abs=0.04)
    errors = long_panel("S4", share=0.25).idiosyncratic
    before, after = autocorrelations(errors[:2000]), autocorrelations(errors[2000:])
    assert np.abs(after) == pytest.approx(np.abs(before), abs=0.1)
    assert 15 <= np.sum(np.abs(after - before) > 0.12) <= 25


def test_s5_doubles_the_band():
    errors = long_panel("S5").idiosyncratic
    assert errors[2000:].var() / errors[:2000].var() == pytest.approx(1.8 / 1.4, rel=0.03)


def test_m1_has_the_calibrated_sizes():
    parts = returns_panel(np.random.default_rng(0), 30000, 100, 2.5, 0.5)
    stock = pd.read_csv(CALIBRATION, skiprows=1).iloc[4]
    first, second, third = (x.std() for x in np.split(parts.idiosyncratic[:, 0], [15000, 24000]))
    assert first / second == pytest.approx(0.5 * stock["delta_1"], rel=0.05)
    assert third / first == pytest.approx(0.5 * stock["delta_2"], rel=0.05)
    assert parts.idiosyncratic.var(0).sum() / parts.common.var(0).sum() == pytest.approx(2.5)


def test_the_stored_calibration_follows_from_the_data(shared):
    stored = pd.read_csv(CALIBRATION, skiprows=1, index_col=0)
    computed = calibrate(daily_returns(SP100.load(shared / "data")))
    np.testing.assert_allclose(computed, stored, atol=2e-4)


@pytest.mark.parametrize("seed", range(5))
def test_dc_max_and_avg_equal_their_formulas(seed):
    values = np.random.default_rng(seed).normal(size=(100, 8))
    values[40:, :3] *= 1.7
    search, part = paper_search(100, 40), IdiosyncraticPart(values, True, seed)

    def statistics(x):
        panel, kept = wavelet_panel(x, 2, True), slice(12, 97 - 12)
        moduli = np.abs(cusum(panel))[kept]
        return np.array([double_cusum(panel).statistic[kept], moduli.max(1), moduli.mean(1)])

    rngs = (np.random.default_rng([1, draw, seed]) for draw in range(40))
    rows = (stationary_indices(rng, 100, np.array([part.block_length]))[:, 0] for rng in rngs)
    null = [statistics(values[index]).max(axis=1) for index in rows]
    thresholds = np.quantile(null, 0.95, axis=0, method="inverted_cdf")
    verdicts = first_split(part, [0], TESTS, search)[0].values()
    for verdict, curve, threshold in zip(verdicts, statistics(values), thresholds, strict=True):
        assert verdict.statistic == pytest.approx(curve.max(), rel=1e-5)
        assert verdict.position == 3 + 13 + curve.argmax()
        assert verdict.rejected == (curve.max() > threshold)


@pytest.mark.parametrize("seed", range(4))
def test_screening_from_the_top_equals_screening_every_k(seed):
    values = autoregressive_panel(np.random.default_rng(seed), "S2", 200, 60, 2.5).values
    found = single_break_tests(values, 20, seed)
    _, components, candidates = decompose(values)
    part = CommonPart(components.factors, components.loadings, seed)
    every = first_split(part, candidates, TESTS, paper_search(200, 20))
    for test in TESTS:
        chosen = max(candidates, key=lambda k: (every[k][test].rejected, k))
        assert found[test, "common"] == every[chosen][test]
        assert found[test, "idiosyncratic"].n_factors == chosen
    steps = wavelet_dcbs(values, max_depth=1, draws=20, seed=seed).steps
    ours = [found["DC", part] for part in summaries.PARTS]
    assert [(v.position, v.rejected) for v in ours] == list(
        zip(steps["position"], steps["significant"], strict=True)
    )


def test_the_oracle_finds_each_break_in_its_own_part():
    parts = autoregressive_panel(np.random.default_rng(0), "S1", 200, 40, 1.0)
    errors = parts.idiosyncratic * np.repeat([1, 2], [130, 70])[:, None]
    found = oracle_breaks(parts.common, errors, 40, 0)
    assert found.n_factors == 10
    assert found.common == pytest.approx([67], abs=summaries.NEAR)
    assert found.idiosyncratic == pytest.approx([130], abs=summaries.NEAR)


def test_the_grids_cover_the_paper_once():
    def keys(*cells):
        return [tuple(cell.values()) for each in cells for cell in each]

    multiple = keys(designs.MULTIPLE.cells.full, designs.MULTIPLE_SUPPLEMENT.cells)
    assert len(multiple) == len(set(multiple)) == 2 * 16 + 64
    single = set(keys(designs.SINGLE.cells.full, designs.SINGLE_SUPPLEMENT.cells))
    assert len(single) == 2 * (64 + 4 + 3 * 16 + 7)


def test_detections_count_near_and_other_breaks():
    cell = {"model": "M1", "n": 100, "T": 500, "sigma": 1, "share": 1, "phi": 1, "method": "oracle"}
    outcomes = pd.DataFrame(
        [
            cell | {"replication": 0, "breaks": [147, 300, 400], "components": ["common"] * 3},
            cell | {"replication": 1, "breaks": [250], "components": ["idiosyncratic"]},
        ]
    )
    found = summaries.detections(outcomes, "common", "oracle")
    assert found.to_numpy().tolist() == [[1, 0, 1, 1], [0, 0, 0, 0]]


def test_statements_across_sigma_use_every_cell_that_they_speak_of_and_no_other():
    def verdicts(*cells):
        rows = [
            {"model": "M2", "n": 100, "T": 500, "method": "estimated", "replication": number}
            | {"sigma": designs.SIGMAS[step], "share": share, "phi": 1}
            | {"breaks": breaks, "components": ["common"] * len(breaks)}
            for step, share, breaks in cells
            for number in range(50)
        ]
        return [statement.holds for statement in m2_across_sigma(pd.DataFrame(rows))]

    figures = [(1, 0.5, [167, 400]), (3, 0.5, [400])]
    assert verdicts(*figures) == [True, True]
    assert verdicts(*figures, (0, 0.5, [167]), (2, 0.5, [400])) == [False, True]
    assert verdicts(*figures, (0, 0.25, []), (1, 0.25, []), (2, 0.25, [])) == [True, True]
    # A cell with no twin at the other σ must not enter the comparison.
    assert verdicts((1, 0.5, []), (3, 0.5, [167]), (1, 1, [167]), (1, 0.75, [167]))[1] is False
    assert verdicts((1, 0.5, []), (3, 0.5, []), (1, 1, [167]))[1] is None


def test_each_break_of_ours_has_at_most_one_counterpart():
    assert counterparts([190, 196, 300], [194, 198, 250], reach=6) == {190: 194, 196: 198}
    assert counterparts([190, 196], [194], reach=6) == {196: 194}
    assert counterparts([190], [], reach=6) == {}


def test_checks_can_hold_fail_or_abstain():
    def rate(ones, count=200):
        return pd.Series(np.arange(count) < ones, dtype=float)

    def verdicts(check, *cases):
        return [check("", "", *case).holds for case in cases]

    pairs = [(rate(150), rate(50)), (rate(50), rate(150)), (rate(2, 2), rate(1, 2))]
    assert verdicts(checks.higher, *pairs) == [True, False, None]
    assert verdicts(checks.paired_higher, *pairs) == [True, False, None]
    alike = [(rate(100), rate(98)), pairs[0], (rate(3, 3), rate(3, 3))]
    assert verdicts(checks.close, *alike) == [True, False, None]
    bounded = [(rate(6), 0.05), (rate(40), 0.05), (rate(0, 5), 0.05)]
    assert verdicts(checks.at_most, *bounded) == [True, False, None]
    assert verdicts(checks.above, (rate(40), 0.05), (rate(0), 0.05)) == [True, False]


def test_the_reading_of_s5_keeps_the_errors_variance():
    def growth(errors, before, after):
        return errors[after].var(axis=0).mean() / errors[before].var(axis=0).mean()

    for rescaled, expected in ((False, 1.8 / 1.4), (True, 1)):
        panel = autoregressive_panel(np.random.default_rng(0), "S5", 3000, 100, 1, 1, 1, rescaled)
        found = growth(panel.idiosyncratic, slice(1000), slice(1000, None))
        assert found == pytest.approx(expected, rel=0.05)


def test_corrected_tests_have_size_five_percent_at_each_phi():
    rng = np.random.default_rng(0)
    cell = {"n": 100, "sigma": 1.0, "share": 1.0, "replication": range(200)}
    tests = [f"{test} {part}" for test in TESTS for part in summaries.PARTS]
    statistics = pd.concat(
        (
            pd.DataFrame({"model": model, "phi": phi, **cell}).join(
                pd.DataFrame(10 * phi + shift + rng.random((200, 6)), columns=tests)
            )
            for model, shift in (("none", 0), ("S1", 2))
            for phi in (1.0, 2.0)
        ),
        ignore_index=True,
    )
    rates = summaries.size_corrected(statistics).groupby(["model", "phi"])["DC own"].mean()
    assert rates.tolist() == [1, 1, 0.05, 0.05]


def test_a_lead_in_power_must_survive_the_correction_for_size():
    often, seldom = pd.Series([1.0] * 80 + [0] * 20), pd.Series([1.0] * 20 + [0] * 80)

    def holds(stated, corrected):
        first = checks.paired_higher("F", "It leads.", *stated)
        return checks.also_at_equal_size(first, checks.paired_higher, [corrected] * 3).holds

    assert holds((often, seldom), (often, seldom)) is True
    assert holds((often, seldom), (often, often)) is None
    assert holds((seldom, often), (often, seldom)) is False
