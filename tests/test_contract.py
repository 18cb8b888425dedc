"""What every method must do with its defaults."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import factorbreaks as fb
from factorbreaks._core import options as settings
from factorbreaks.methods.registry import METHODS

N_OBS, N_SERIES, POSITION = 160, 24, 64
# A Haar coefficient spans up to 2^J = 4 observations here, so it cannot date a break more finely.
TOLERANCE = {"wavelet-dcbs": 3}

pytestmark = [pytest.mark.parametrize("method", METHODS), pytest.mark.filterwarnings("error")]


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
    if method == "double-cusum":
        values[POSITION:, ::2] += 4
        return dated(values)
    # The factor is never near zero: such a row would fit both regimes.
    factor = rng.choice([-1, 1], (N_OBS, 1)) * rng.uniform(0.8, 1.2, (N_OBS, 1))
    before, after = rng.choice([-1, 1], (2, N_SERIES))
    values[:POSITION] += factor[:POSITION] * before * 2
    values[POSITION:] += factor[POSITION:] * after * 12
    return dated(values)


def detect(panel, method, **options):
    # The draws of least-squares give only its intervals, and would take most of this file's time.
    cheap = {"draws": 39} if method == "least-squares" else {}
    return fb.detect(panel, method, **cheap, **options)


@cache
def reference(method):
    return detect(planted(method), method, threads=1)


def dates(result):
    return result.breaks[["position", "component"]].to_numpy().tolist()


def test_a_planted_break_is_found_at_its_position(method):
    result = reference(method)
    (found,) = result.breaks[result.breaks["component"] != "idiosyncratic"].itertuples()
    assert abs(found.position - POSITION) <= TOLERANCE.get(method, 0)
    assert found.label == str(planted(method).index[found.position - 1])
    assert found.component == ("mean" if method == "double-cusum" else "common")
    assert found.rank == 1 and found.tested == (method != "least-squares")
    assert result.regimes["end"].tolist() == [found.position, N_OBS]


def test_the_result_keeps_its_evidence(method):
    result = reference(method)
    assert (result.method, result.n_obs, result.n_series) == (method, N_OBS, N_SERIES)
    profile = result.profiles[result.profiles["component"] != "idiosyncratic"]
    peak = profile.loc[profile["statistic"].idxmax(), "position"]
    assert abs(peak - POSITION) <= TOLERANCE.get(method, 0)
    if method != "least-squares":
        assert result.steps["significant"].any() and not result.steps["significant"].all()
    if method not in ("least-squares", "wbs-cov"):  # wbs-cov selects by a penalty
        assert result.breaks["p_value"].between(0, 0.05).all()


def test_noise_has_no_break(method):
    results = [detect(noise(seed), method) for seed in range(5)]
    if method == "least-squares":
        assert all(result.breaks["tested"].tolist() == [False] for result in results)
        assert "assumes a break" in results[0].summary()
        return
    # A test at 5% of each of two components may raise one false alarm in five panels.
    quiet = [result for result in results if result.breaks.empty]
    assert len(quiet) >= 4
    assert "No break" in quiet[0].summary() and len(quiet[0].regimes) == 1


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


def test_five_rows_are_refused(method):
    with pytest.raises(fb.InputError, match="observations"):
        detect(noise(0)[:5], method)


@pytest.mark.parametrize("shape", [(100, 1), (100, 2), (100, 3), (100, 5), (12, 9), (31, 24)])
def test_a_small_panel_works_or_is_refused(method, shape):
    try:
        result = detect(noise(0).iloc[: shape[0], : shape[1]], method)
    except fb.InputError as refusal:
        assert any(cause in str(refusal) for cause in ("series", "observations"))
    else:
        assert result.breaks["position"].between(1, shape[0] - 1).all()
        assert np.isfinite(result.profiles["statistic"]).all()


def test_more_factors_than_the_data_can_bear_are_refused(method):
    with pytest.raises(fb.InputError, match="n_factors"):
        detect(noise(0), method, n_factors=N_SERIES + 1)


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


def test_a_break_in_the_factors_volatility_alone_comes_with_a_warning(method):
    if method in ("double-cusum", "least-squares"):
        pytest.skip("it does not test the factors' second moments")
    rng = np.random.default_rng(0)
    factor = rng.standard_normal((160, 1)) * np.repeat([[1], [4]], 80, axis=0)
    result = detect(factor * rng.uniform(1, 2, 24) + rng.standard_normal((160, 24)), method)
    assert any("little sign that the loadings change" in warning for warning in result.warnings)
