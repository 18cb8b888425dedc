"""The GDFM-boot algorithm of Cho (2016), doi:10.1214/16-EJS1155, section 4.2, steps 2 to 4.2."""

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks.factors.pca import spectrum
from factorbreaks.inference.dynamic_factors import count_shocks, dynamic_factors
from factorbreaks.inference.local_bootstrap import LocalBootstrap

DANIELL_WINDOW = 0.05
"""How far the local bootstrap reaches to either side, in frequencies, as a fraction of T."""


def default_lags(n_obs: int) -> int:
    """The lag window of the spectral density estimate: √T/4, rounded."""
    return max(1, round(np.sqrt(n_obs) / 4))


class GdfmBootstrap:
    """Draws break-free panels with the serial and cross-sectional dependence of `residuals`.

    The common shocks are resampled one by one and filtered; the rest is resampled in the frequency
    domain. Samples are in single precision, which is far finer than their Monte Carlo error.
    """

    def __init__(
        self,
        residuals: Floats,
        n_shocks: int | None = None,
        n_lags: int | None = None,
        reach: int | None = None,
    ) -> None:
        self.shape = n_obs, n_series = residuals.shape
        coordinates = residuals - residuals.mean(axis=0)
        self._basis = None
        if n_series > n_obs:
            # Every step is linear and commutes with rotations of the series, so all can be done
            # in the T dimensions that the rows span.
            basis, triangle = np.linalg.qr(coordinates.T)
            coordinates, self._basis = triangle.T, np.ascontiguousarray(basis.T, np.float32)
        eigenvalues = spectrum(coordinates)
        if n_shocks is None:
            n_shocks = count_shocks(eigenvalues, self.shape)
        self.n_shocks = min(n_shocks, int(np.count_nonzero(eigenvalues)))
        self._factors = dynamic_factors(coordinates, self.n_shocks, n_lags or default_lags(n_obs))
        self._idiosyncratic = LocalBootstrap(
            coordinates - self._factors.common(self._factors.shocks),
            reach or max(1, int(DANIELL_WINDOW * n_obs)),
        )

    def sample(self, rng: np.random.Generator) -> Floats32:
        """One T × N panel."""
        n_obs, shocks = self.shape[0], self._factors.shocks
        drawn = shocks[rng.integers(0, n_obs, shocks.shape), np.arange(self.n_shocks)]
        panel = self._idiosyncratic.sample(rng)
        panel += self._factors.common(drawn.astype(np.float32))
        return panel if self._basis is None else panel @ self._basis
