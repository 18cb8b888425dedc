import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from factorbreaks import InputError, wavelet_dcbs
from factorbreaks.factors.pca import principal_components
from factorbreaks.methods.wavelet_dcbs import regimes, tree
from factorbreaks.methods.wavelet_dcbs import settings as rules
from factorbreaks.methods.wavelet_dcbs.dates import find_breaks
from factorbreaks.methods.wavelet_dcbs.findings import screening_warnings
from factorbreaks.methods.wavelet_dcbs.parts import CommonPart, capped
from factorbreaks.search.spacing import default_spacing
from tests.plain import wavelet_dcbs as plain


def simulate(seed=0, n_obs=240, n_series=30, common=None, idiosyncratic=None):
    """Two factors. Their size triples at `common`, and that of the noise at `idiosyncratic`."""
    rng = np.random.default_rng(seed)
    factors, noise = rng.normal(size=(n_obs, 2)), 0.4 * rng.normal(size=(n_obs, n_series))
    factors[common or n_obs :] *= 3
    noise[idiosyncratic or n_obs :] *= 3
    return factors @ rng.normal(size=(2, n_series)) + noise


def dates(result, component):
    return list(result.breaks.query("component == @component")["position"])


@pytest.mark.parametrize("seed", range(6))
def test_every_test_equals_the_plain_algorithm(seed):
    values, pairs = simulate(seed, 130, 9, common=45, idiosyncratic=90), seed % 2 == 0
    result = wavelet_dcbs(
        values, min_factors=1, max_factors=4, pairs=pairs, min_spacing=6, draws=40, seed=seed
    )
    chosen, *expected = plain.wavelet_dcbs(values, range(1, 5), 2, pairs, 6, 4, 40, seed=seed)
    assert result.settings["n_factors"] == chosen
    for component, tests in zip(("common", "idiosyncratic"), expected, strict=True):
        steps = result.steps[result.steps["component"] == component]
        assert list(steps["position"]) == list(tests)
        found = steps[["statistic", "threshold", "p_value", "significant"]].to_numpy(float)
        assert_allclose(found, np.array(list(tests.values()), dtype=float), rtol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_stopping_early_changes_no_decision(seed):
    components = principal_components(simulate(seed, common=100, idiosyncratic=170), 6)
    part = CommonPart(components.factors, components.loadings, seed)
    search = tree.TreeSettings(
        n_obs=240, n_scales=2, min_spacing=5, max_depth=4, level=0.2, draws=50
    )
    quick, exact = (tree.segment(part, range(1, 7), search, flag) for flag in (False, True))
    for k in range(1, 7):
        decisions = [[(s.position, s.significant) for s in found[k]] for found in (quick, exact)]
        assert decisions[0] == decisions[1]


@pytest.mark.parametrize("options", [{}, {"pairs": False}, {"cap": True}, {"sequential": True}])
def test_each_break_is_found_in_its_own_part(options):
    result = wavelet_dcbs(simulate(common=80, idiosyncratic=160), n_factors=2, **options)
    assert dates(result, "common") == pytest.approx([80], abs=3)
    assert dates(result, "idiosyncratic") == pytest.approx([160], abs=3)
    assert list(result.breaks["order"]) == [1, 1]
    peaks = result.profiles.loc[result.profiles.groupby("component")["statistic"].idxmax()]
    assert list(peaks["position"]) == list(result.breaks["position"])


@pytest.mark.parametrize("seed", range(4))
def test_find_breaks_gives_the_dates_of_the_full_analysis(seed):
    values = simulate(seed, common=80, idiosyncratic=160)
    options = {"draws": 40, "seed": seed, "min_spacing": 8}
    result = wavelet_dcbs(values, **options)
    expected = result.settings["n_factors"], dates(result, "common"), dates(result, "idiosyncratic")
    assert find_breaks(values, **options) == expected


def test_only_pairs_see_a_change_in_correlation():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(400, 20))
    noise[200:, 1::2] = 0.95 * noise[200:, ::2] + np.sqrt(1 - 0.95**2) * noise[200:, 1::2]
    values = 3 * rng.normal(size=(400, 1)) + noise
    with_pairs, without = (
        wavelet_dcbs(values, n_factors=1, max_depth=1, pairs=flag) for flag in (True, False)
    )
    assert dates(with_pairs, "idiosyncratic") == pytest.approx([200], abs=5)
    assert dates(without, "idiosyncratic") != pytest.approx([200], abs=50)
    first, second = with_pairs.breaks["series"].iloc[-1][0].split(" & ")
    assert (int(first) % 2, int(second) - int(first)) in {(0, 1), (1, 1)}


def test_sequential_scales_go_on_only_while_they_add_breaks():
    result = wavelet_dcbs(simulate(common=80), n_factors=2, sequential=True)
    steps = result.steps.query("component == 'common'")
    assert sorted(set(steps["test"])) == ["double CUSUM, scale 1", "double CUSUM, scale 2"]
    assert steps["start"].iloc[-1] == dates(result, "common")[0]


def test_threads_change_nothing():
    values = simulate(common=80, idiosyncratic=160)
    one, three = (wavelet_dcbs(values, min_factors=1, draws=60, threads=n) for n in (1, 3))
    assert one.to_json() == three.to_json()


def test_screening_keeps_the_largest_number_with_the_most_breaks():
    result = wavelet_dcbs(simulate(idiosyncratic=160), min_factors=1, draws=60)
    table = result.tables["screening"].set_index("n_factors")
    assert list(table.index) == list(range(1, 16))
    assert table["n_breaks"].nunique() > 1
    best = table[table["n_breaks"] == table["n_breaks"].max()].index.max()
    assert result.settings["n_factors"] == best
    assert list(table.loc[best, "positions"]) == dates(result, "common")


def test_a_break_that_few_numbers_of_factors_show_is_flagged():
    found = [
        tree.WaveletSplit(
            start=0, end=100, depth=1, scales=(1,), position=50, statistic=9.0, significant=True
        )
    ]
    flagged = [
        bool(screening_warnings({k: found if k < count else [] for k in range(4)}))
        for count in range(5)
    ]
    assert flagged == [False, True, True, False, False]


def test_a_break_in_the_factors_size_alone_is_flagged_as_volatility():
    (warning,) = wavelet_dcbs(simulate(common=80), min_factors=1, draws=20).warnings
    assert "volatil" in warning


def test_capping_touches_only_the_spurious_eigenvectors():
    values = simulate()
    values[:, 0] += 2 * np.random.default_rng(1).normal(size=240)
    components = principal_components(values, 5)
    factors, loadings = capped(values, components, 2)
    assert_allclose(factors[:, :2] @ loadings[:, :2].T, components.common(2), atol=1e-10)
    assert np.abs(loadings[:, 2:]).max() == pytest.approx(np.abs(loadings[:, :2]).max())
    assert_allclose(factors, values @ loadings / 30)


def test_breaks_are_typed_by_the_pooled_number_of_factors():
    rng = np.random.default_rng(0)
    factors = lfilter([1], [1, -0.3], rng.normal(size=(450, 2)), axis=0)
    factors[150:] *= 2
    first, second = rng.normal(size=(2, 2, 60))
    values = np.vstack([factors[:300] @ first, factors[300:] @ second]) + rng.normal(size=(450, 60))
    table = regimes.break_types(values, [150, 300], 10)
    assert table[["before", "after", "pooled"]].to_numpy().tolist() == [[2, 2, 2], [2, 2, 4]]
    assert list(table["type"]) == [regimes.DYNAMICS, regimes.LOADINGS]


def test_components_needed_on_a_known_spectrum():
    # Of the first four eigenvalues, the shares are 0.52, 0.78, 0.93 and 1.
    values = np.tile(np.diag(np.sqrt([52, 26, 15, 7, 6])), (2, 1))
    needed = regimes.components_needed(values, [], 2)["n_components"]
    assert list(needed) == [1, 2, 2, 2, 2, 2, 3, 3, 3, 4]


def test_the_papers_rules():
    sizes = (200, 210, 500, 4177)
    assert [tree.default_scales(n) for n in sizes] == [2, 2, 3, 3]
    assert [default_spacing(n) for n in sizes] == [23, 24, 38, 69]
    assert [tree.default_depth(n) for n in sizes] == [4, 4, 4, 6]


def test_a_large_panel_gets_cheaper_settings_and_says_so(monkeypatch):
    for budget in ("PAIRS_BUDGET", "SCREENING_BUDGET"):
        monkeypatch.setattr(rules, budget, 3 * 240 * 30 * 2)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(240, 1)) + rng.normal(size=(240, 30))
    result = wavelet_dcbs(values, draws=20)
    assert not result.settings["pairs"]
    assert len(result.tables["screening"]) == 3
    assert sum("To save time" in warning for warning in result.warnings) == 2
    asked = wavelet_dcbs(values, draws=20, pairs=True, max_factors=15)
    assert not any("To save time" in warning for warning in asked.warnings)


def test_a_panel_without_factors_is_not_screened():
    result = wavelet_dcbs(np.random.default_rng(0).normal(size=(200, 50)), draws=20, pairs=False)
    assert list(result.tables["screening"]["n_factors"]) == [1]
    assert any("no common factor" in warning for warning in result.warnings)


def test_an_exact_fit_leaves_no_idiosyncratic_part():
    rng = np.random.default_rng(0)
    result = wavelet_dcbs(rng.normal(size=(100, 2)) @ rng.normal(size=(2, 12)), draws=20)
    assert set(result.steps["component"]) == {"common"}
    assert any("fit exactly" in warning for warning in result.warnings)


@pytest.mark.parametrize("sequential", [False, True])
def test_a_stretch_of_zeros_gives_finite_tests(sequential):
    values = simulate()
    values[:130] = 0
    result = wavelet_dcbs(values, min_spacing=5, draws=20, sequential=sequential)
    assert np.isfinite(result.steps[["statistic", "threshold", "p_value"]].to_numpy()).all()
    assert min(dates(result, "common")) == pytest.approx(130, abs=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_factors": 30}, "n_factors must be a whole number from 1 to 29"),
        ({"n_factors": 2, "max_factors": 4}, "not both"),
        ({"min_factors": 5, "max_factors": 4}, "exceeds"),
        ({"min_spacing": 60}, "at most 59"),
        ({"draws": 10}, "at least 20"),
        ({"scales": 9}, "scales must be"),
        ({"level": 5}, "level must be"),
        ({"max_depth": 0}, "max_depth must be"),
        ({"pairs": "no"}, "pairs must be"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        wavelet_dcbs(simulate(), **options)


@pytest.mark.parametrize("shape", [(19, 10), (100, 1)])
def test_tiny_panels_are_refused(shape):
    with pytest.raises(InputError, match="needs at least"):
        wavelet_dcbs(np.random.default_rng(0).normal(size=shape))


@pytest.mark.parametrize("shape", [(20, 2), (20, 3), (21, 200), (300, 2)])
def test_the_smallest_panels_work(shape):
    result = wavelet_dcbs(np.random.default_rng(0).normal(size=shape), draws=20, pairs=False)
    assert set(result.steps["component"]) == {"common", "idiosyncratic"}


def test_the_same_breaks_as_factorcpt(shared):
    result = wavelet_dcbs(pd.read_csv(shared / "peers/timing_wavelet.csv"), pairs=False)
    assert (dates(result, "common"), dates(result, "idiosyncratic")) == ([166, 401], [301])
