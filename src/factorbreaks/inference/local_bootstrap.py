"""The local bootstrap of Fourier coefficients.

Kirch and Politis (2011), doi:10.1214/10-AOS868, as step 4.2 of Cho (2016) applies it to a panel.
"""

import numpy as np
from scipy import fft

from factorbreaks._core.arrays import Floats, Floats32


class LocalBootstrap:
    """Draws panels with the local spectral density matrix of `values`.

    The coefficient at each frequency is replaced by that at one of the 2·`reach` + 1 nearest
    frequencies, all equally likely (the Daniell kernel), less the mean of those. All series take
    the same neighbour, which keeps their dependence, leads and lags included.
    """

    def __init__(self, values: Floats, reach: int) -> None:
        self._n_obs, self._reach = len(values), reach
        self._n_drawn = self._n_obs // 2
        # Frequencies 1 − reach, …, T/2 + reach; the transform is periodic.
        frequencies = np.arange(1 - reach, self._n_drawn + reach + 1)
        spectrum = fft.fft(values - values.mean(axis=0), axis=0)[frequencies % self._n_obs]
        sums = np.cumsum(np.vstack([np.zeros_like(spectrum[:1]), spectrum]), axis=0)
        width = 2 * reach + 1
        self._local_means = ((sums[width:] - sums[:-width]) / width).astype(np.complex64, order="C")
        self._coefficients = spectrum.astype(np.complex64, order="C")

    def sample(self, rng: np.random.Generator) -> Floats32:
        """One panel of the original shape, whose columns have mean zero."""
        neighbours = np.arange(-1, self._n_drawn)  # The first stands in for frequency 0.
        neighbours[1:] += rng.integers(0, 2 * self._reach + 1, self._n_drawn)
        drawn = self._coefficients.take(neighbours, axis=0)
        drawn[0] = 0
        drawn[1:] -= self._local_means
        return fft.irfft(drawn, self._n_obs, axis=0, overwrite_x=True)
