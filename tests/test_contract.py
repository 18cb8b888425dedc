"""What every method in the registry must do with its defaults."""

import json
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks._core import options as settings
from factorbreaks.methods.registry import METHODS

N_OBS, N_SERIES, POSITION = 160, 24, 64

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=METHODS)
def method(request):
    return request.param


def with_option(option):
    """Run a test on the methods that have this option."""
    names = [name for name, each in METHODS.items() if option in each.options]
    return pytest.mark.parametrize("method", names)


def dated(values):
    index = pd.period_range("1968Q1", periods=len(values), freq="Q")
    return pd.DataFrame(values, index, [f"s{column}" for column in range(values.shape[1])])


def noise(seed):
    """Two stable factors and white noise."""
    rng = np.random.default_rng(seed)
    common = rng.standard_normal((N_OBS, 2)) @ rng.standard_normal((2, N_SERIES))
    return dated(common + rng.standard_normal((N_OBS, N_SERIES)))


def planted(method):
    """A break of the kind that the method looks for, so strong that every row shows its regime."""
    rng = np.random.default_rng(0)
    values = rng.standard_normal((N_OBS, N_SERIES))
    if METHODS[method].component == "mean":
        values[POSITION:, ::2] += 4
        return dated(values)
    # The factor is never near zero: such a row would fit both regimes.
    factor = rng.choice([-1, 1], (N_OBS, 1)) * rng.uniform(0.8, 1.2, (N_OBS, 1))
    before, after = rng.choice([-1, 1], (2, N_SERIES))
    values[:POSITION] += factor[:POSITION] * before * 2
    values[POSITION:] += factor[POSITION:] * after * 12
    return dated(values)


def detect(panel, method, **options):
    return fb.detect(panel, method, **METHODS[method].dates_alone | options)


@cache
def reference(method):
    return detect(planted(method), method, threads=1)


def codes(result):
    return {warning.code for warning in result.warnings}


def dates(result):
    return result.breaks[["position", "component"]].to_numpy().tolist()


def test_a_planted_break_is_found_at_its_position(method):
    result = reference(method)
    (found,) = result.breaks[result.breaks["component"] != "idiosyncratic"].itertuples()
    assert abs(found.position - POSITION) <= METHODS[method].resolution
    assert found.label == str(planted(method).index[found.position - 1])
    assert found.component == METHODS[method].component
    assert found.rank == 1 and found.tested == METHODS[method].tests
    assert result.regimes["end"].tolist() == [found.position, N_OBS]
    assert not found.at_edge and found.edge == "" and not found.marginal
    assert not {"outlying-rows", "constant-rows", "no-break-shown"} & codes(result)


def test_the_result_keeps_its_evidence(method):
    result = reference(method)
    assert (result.method, result.n_obs, result.n_series) == (method, N_OBS, N_SERIES)
    profile = result.profiles[result.profiles["component"] != "idiosyncratic"]
    peak = profile.loc[profile["statistic"].idxmax(), "position"]
    assert abs(peak - POSITION) <= METHODS[method].resolution
    if METHODS[method].tests:
        assert result.steps["significant"].any() and not result.steps["significant"].all()
    if METHODS[method].p_values:
        assert result.breaks["p_value"].between(0, 0.05).all()


def test_noise_has_no_break(method):
    results = [detect(noise(seed), method) for seed in range(5)]
    if not METHODS[method].tests:
        assert all(result.breaks["tested"].tolist() == [False] for result in results)
        assert "assumes a break" in results[0].summary()
        assert sum("no-break-shown" in codes(result) for result in results) >= 4
        return
    # A test at 5% of each of two components may raise one false alarm in five panels.
    quiet = [result for result in results if result.breaks.empty]
    assert len(quiet) >= 4
    assert "No break" in quiet[0].summary() and len(quiet[0].regimes) == 1
    assert quiet[0].breaks[["at_edge", "marginal"]].dtypes.tolist() == [bool, bool]


def test_the_input_is_untouched(method):
    values = planted(method).to_numpy(copy=True)
    assert dates(detect(values, method)) == dates(reference(method))
    assert values.flags.writeable
    np.testing.assert_array_equal(values, planted(method).to_numpy())


@pytest.mark.parametrize(
    "scale", [1e-6, 1e6, np.logspace(-6, 6, N_SERIES)], ids=["1e-6", "1e6", "each its own"]
)
def test_units_do_not_matter(method, scale):
    result, expected = detect(planted(method) * scale, method), reference(method)
    assert dates(result) == dates(expected)
    np.testing.assert_allclose(result.breaks["statistic"], expected.breaks["statistic"], rtol=1e-4)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_units_beyond_floating_point_are_refused(method, scale):
    with pytest.raises(fb.InputError, match="units"):
        detect(planted(method) * scale, method)


@pytest.mark.parametrize("scale", [1e-130, 1e130])
def test_extreme_units_give_the_same_breaks(method, scale):
    assert dates(detect(planted(method) * scale, method)) == dates(reference(method))


@with_option("standardize")
def test_unstandardised_extreme_units_give_the_same_breaks_as_far_as_they_are_accepted(method):
    panel = planted(method)
    expected = dates(detect(panel, method, standardize=False))
    for scale in (1e-65, 1e65):
        assert dates(detect(panel * scale, method, standardize=False)) == expected
    for scale in (1e-200, 1e-100, 1e100, 1e200):
        with pytest.raises(fb.InputError, match="units"):
            detect(panel * scale, method, standardize=False)


def test_the_order_of_the_columns_does_not_matter(method):
    shuffled = planted(method).sample(frac=1, axis=1, random_state=0)
    assert dates(detect(shuffled, method)) == dates(reference(method))


def test_threads_change_nothing(method):
    assert detect(planted(method), method, threads=3).to_json() == reference(method).to_json()


@pytest.mark.parametrize(
    "zeros", [np.s_[:50], np.s_[60:110], np.s_[:120, :3]], ids=["start", "middle", "three series"]
)
def test_a_stretch_of_zeros_gives_finite_statistics(method, zeros):
    values = noise(0).to_numpy(copy=True)
    values[zeros] = 0
    result = detect(values, method)
    assert np.isfinite(result.breaks["statistic"]).all()
    assert np.isfinite(result.profiles["statistic"]).all()
    assert all(warning.code != "other" for warning in result.warnings)
    doubts = [warning.doubt for warning in result.warnings]
    assert doubts == sorted(doubts, reverse=True)


def stated_minimum(refusal, unit):
    return int(re.search(rf"needs at least (\d+) {unit}", str(refusal))[1])


def assert_runs(panel, method):
    result = detect(panel, method)
    assert result.breaks["position"].between(1, len(panel) - 1).all()
    assert len(result.profiles) and np.isfinite(result.profiles["statistic"]).all()


def test_a_short_panel_is_refused_with_the_fewest_observations_that_work(method):
    with pytest.raises(fb.InputError) as refusal:
        detect(noise(0)[:5], method)
    fewest = stated_minimum(refusal.value, "observations")
    assert_runs(noise(0)[:fewest], method)
    with pytest.raises(fb.InputError, match=f"at least {fewest} observations"):
        detect(noise(0)[: fewest - 1], method)


def test_every_width_works_from_the_fewest_series_that_a_refusal_states(method):
    try:
        detect(noise(0).iloc[:100, :1], method)
        fewest = 1
    except fb.InputError as refusal:
        fewest = stated_minimum(refusal, "series")
    for n_series in (fewest, fewest + 1, fewest + 3):
        assert_runs(noise(0).iloc[:100, :n_series], method)


@with_option("n_factors")
def test_more_factors_than_the_data_can_bear_are_refused_with_the_most(method):
    with pytest.raises(fb.InputError, match=r"n_factors (must be .* to|to at most) \d+"):
        detect(noise(0), method, n_factors=N_SERIES + 1)


@with_option("draws")
def test_too_many_draws_are_refused_with_the_limit(method):
    with pytest.raises(fb.InputError, match=r"draws=1000000000 is above the limit of 100,000"):
        detect(noise(0), method, draws=10**9)


def test_too_many_draws_are_refused_before_any_method_runs():
    with pytest.raises(fb.InputError, match=r"^draws=1000000000 is above the limit"):
        fb.detect_all(noise(0), draws=10**9)


def test_no_huge_whole_number_runs_on_or_crashes(method):
    """An option either refuses it by name, or is only an upper bound or a seed."""
    panel = planted(method)
    for option in set(METHODS[method].options) - {"threads"}:
        try:
            result = detect(panel, method, **{option: 10**30})
        except fb.InputError as refusal:
            assert option in str(refusal)
        else:
            assert option.startswith("max_") or option in ("seed", "penalty", "threshold")
            assert result.n_obs == N_OBS


def test_a_panel_too_large_for_memory_is_refused_with_the_limit(method, monkeypatch):
    monkeypatch.setattr(settings, "MEMORY_LIMIT", 1e3)
    with pytest.raises(fb.InputError, match="its limit is"):
        detect(noise(0), method)


def test_every_output_has_the_date(method):
    result = reference(method)
    stored = json.loads(result.to_json(), parse_constant=pytest.fail)
    label = stored["breaks"][0]["label"]
    assert fb.Result.from_json(result.to_json()).summary() == result.summary()
    assert all(label in text for text in (result.summary(), result.to_csv(), result.to_latex()))


def test_each_regimes_factors_and_loadings_are_its_principal_components(method):
    result = reference(method)
    panel = planted(method)
    values = ((panel - panel.mean()) / panel.std()).to_numpy()
    for number, regime in enumerate(result.regimes.itertuples(), 1):
        factors, loadings = (
            result.tables[name].query(f"regime == {number}") for name in ("factors", "loadings")
        )
        assert list(factors["label"]) == list(result.labels[regime.start : regime.end])
        assert list(loadings["series"]) == list(panel)
        assert regime.n_factors == (0 if METHODS[method].component == "mean" else 1)
        columns = [f"factor_{k + 1}" for k in range(regime.n_factors)]
        rows = values[regime.start : regime.end]
        left, sizes, right = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
        best = (left * sizes)[:, : regime.n_factors] @ right[: regime.n_factors]
        fitted = factors[columns].to_numpy() @ loadings[columns].to_numpy().T
        np.testing.assert_allclose(fitted, best, atol=1e-8)


def test_what_preparation_did_is_passed_on(method):
    panel = fb.read_panel(planted(method), exclude="2000Q1..2000Q2")
    table = detect(panel, method).tables["preparation"]
    assert table[["step", "first", "last"]].to_numpy().tolist() == [
        ["excluded", "2000Q1", "2000Q2"]
    ]
    assert "preparation" not in reference(method).tables
