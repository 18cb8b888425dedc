"""Stage 1 of Barigozzi, Cho and Fryzlewicz (2018): the two parts of a panel and their resamples."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from factorbreaks._core.arrays import Floats, Floats32
from factorbreaks.factors.pca import Components
from factorbreaks.inference.stationary_bootstrap import mean_block_lengths, stationary_indices
from factorbreaks.methods.wavelet_dcbs.scan import Scales, WaveletScan


class Part(Protocol):
    """A panel to be segmented, which may depend on the number of factors."""

    name: str

    def scans(
        self, candidates: Sequence[int], scales: Scales, draw: int | None = None
    ) -> Iterator[WaveletScan]:
        """Its transforms for each candidate number of factors: the data's, or one resample's.

        A scan is valid only until the next is asked for.
        """


class CommonPart:
    """FΛ′ with the g transforms alone (Appendix D.1). Each factor is resampled separately.

    A draw resamples a factor in the same way whichever candidate it serves.
    """

    name = "common"

    def __init__(self, factors: Floats, loadings: Floats, seed: int) -> None:
        self.block_lengths = mean_block_lengths(factors)
        self._factors = _single(factors)
        self._loadings = _single(loadings.T)
        self._seed = seed

    def scans(
        self, candidates: Sequence[int], scales: Scales, draw: int | None = None
    ) -> Iterator[WaveletScan]:
        most = max(candidates)
        factors = self._factors[:, :most]
        if draw is not None:
            rng = np.random.default_rng([0, draw, self._seed])
            indices = stationary_indices(rng, len(factors), self.block_lengths[:most])
            factors = np.take_along_axis(factors, indices, axis=0)
        return WaveletScan.of_factors(factors, self._loadings[:most], candidates, scales)


class IdiosyncraticPart:
    """A panel with g and, if `pairs`, h transforms. Whole rows are resampled."""

    name = "idiosyncratic"

    def __init__(self, values: Floats, pairs: bool, seed: int) -> None:
        self.block_length = float(mean_block_lengths(values).mean())
        self._values = _single(values)
        self._pairs = pairs
        self._seed = seed

    def scans(
        self, candidates: Sequence[int], scales: Scales, draw: int | None = None
    ) -> Iterator[WaveletScan]:
        values = self._values
        if draw is not None:
            rng = np.random.default_rng([1, draw, self._seed])
            values = values[
                stationary_indices(rng, len(values), np.array([self.block_length]))[:, 0]
            ]
        return iter([WaveletScan.of_series(values, scales, self._pairs)] * len(candidates))


def capped(values: Floats, components: Components, uncapped: int) -> tuple[Floats, Floats]:
    """The factors and loadings of section 3.1.

    No entry of an eigenvector may exceed the largest in the first `uncapped`: section 6.2's c_w/√n.
    """
    vectors = components.loadings / np.linalg.norm(components.loadings, axis=0)
    limit = np.abs(vectors[:, :uncapped]).max()
    vectors = np.clip(vectors, -limit, limit)
    return values @ vectors / np.sqrt(len(vectors)), vectors * np.sqrt(len(vectors))


def _single(values: Floats) -> Floats32:
    """In single precision, at a size whose squares fit it. The transforms ignore the scale."""
    return np.ascontiguousarray(values / (np.abs(values).max() or 1.0), dtype=np.float32)
