from functools import partial

import numpy as np
import pytest

from factorbreaks.inference import window_thresholds
from factorbreaks.inference.window_thresholds import WindowThresholds
from factorbreaks.methods.double_cusum.search import largest_statistic
from factorbreaks.methods.double_cusum.statistic import double_cusum_weights
from tests.plain.double_cusum import double_cusum_array

SHAPE = (24, 4)
STATISTIC = partial(largest_statistic, weights=double_cusum_weights(4), min_spacing=1)


def noise(rng):
    return rng.standard_normal(SHAPE, dtype=np.float32)


def thresholds(draws, sample=noise, statistic=STATISTIC, **options):
    return WindowThresholds(sample, SHAPE, statistic, draws, np.random.default_rng(0), **options)


def test_all_windows_give_the_papers_statistics():
    panels = []

    def recorded(rng):
        panels.append(noise(rng))
        return panels[-1]

    null = thresholds(5, recorded, windows=24)
    for length in (24, 10):
        ours = null.statistics(length)
        windows = [panel[s : s + length] for panel in panels for s in range(25 - length)]
        expected = sorted(double_cusum_array(window).max() for window in windows)
        np.testing.assert_allclose(ours, expected, rtol=1e-5)
    assert len(panels) == 5


def test_few_windows_use_every_start_equally_and_give_the_same_threshold():
    rows = np.repeat(np.arange(24, dtype=np.float32)[:, None], 4, axis=1)
    starts = thresholds(50, lambda rng: rows, lambda window: window[0, 0]).statistics(10)
    assert np.bincount(starts.astype(int)).tolist() == [10] * 15
    few, every = (thresholds(1000, windows=count).threshold(10, 0.05) for count in (3, 24))
    assert few == pytest.approx(every, rel=0.03)


@pytest.mark.parametrize(("draws", "level"), [(19, 0.05), (100, 0.05), (100, 0.05 / 3), (39, 0.1)])
def test_threshold_and_p_value_agree(draws, level):
    null = thresholds(draws)
    for length in (24, 9):
        threshold = null.threshold(length, level)
        assert null.p_value(length, threshold + 1e-9) <= level < null.p_value(length, threshold)


def test_samples_too_large_to_keep_are_drawn_again_for_a_longer_window(monkeypatch):
    kept = thresholds(20)
    monkeypatch.setattr(window_thresholds, "KEPT_BYTES", 0)
    redrawn = thresholds(20, threads=2)
    for length, rounded in ((24, 24), (18, 24), (13, 17), (12, 12), (2, 3)):
        np.testing.assert_array_equal(redrawn.statistics(length), kept.statistics(rounded))
