import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from factorbreaks.inference.autoregression import innovations


def test_innovations_equal_statsmodels_at_the_true_order():
    shocks = np.random.default_rng(0).standard_normal((300, 2))
    series = lfilter([1], [1, -0.3, -0.5], shocks, axis=0)
    assert innovations(series)[2:] == pytest.approx(sm.tsa.VAR(series).fit(2).resid)
