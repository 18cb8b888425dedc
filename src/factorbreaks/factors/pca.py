"""Principal components, computed on the smaller of N and T."""

from dataclasses import dataclass

import numpy as np

from factorbreaks._core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Components:
    """The leading principal components of a T × N panel X ≈ FΛ′."""

    factors: Floats
    """F, T × k, with F′F/T = I. A component beyond the rank of X is zero."""
    loadings: Floats
    """Λ = X′F/T, N × k. The largest entry of each column, in absolute value, is positive."""
    eigenvalues: Floats
    """All min(N, T) eigenvalues of X′X/(NT), largest first."""

    def leading(self, n_factors: int) -> "Components":
        """The first `n_factors` of them."""
        first = np.s_[:, :n_factors]
        return Components(self.factors[first], self.loadings[first], self.eigenvalues)

    def common(self, n_factors: int | None = None) -> Floats:
        """FΛ′ from the first `n_factors` components (default: all that were computed)."""
        return self.factors[:, :n_factors] @ self.loadings[:, :n_factors].T


def principal_components(values: Floats, n_factors: int) -> Components:
    """The first `n_factors` ≤ min(N, T) components of `values`, which is not centred here."""
    n_obs, n_series = values.shape
    eigenvalues, vectors = np.linalg.eigh(_smaller_gram(values))
    eigenvalues = _cleaned(eigenvalues[::-1])
    leading = vectors[:, ::-1][:, :n_factors]
    factors = leading if n_obs <= n_series else values @ leading
    length = np.linalg.norm(factors, axis=0)
    factors = factors * np.sqrt(n_obs) / np.where(eigenvalues[:n_factors] > 0, length, np.inf)
    loadings = values.T @ factors / n_obs
    largest = loadings[np.abs(loadings).argmax(axis=0), np.arange(n_factors)]
    signs = np.where(largest < 0, -1.0, 1.0)
    return Components(factors * signs, loadings * signs, eigenvalues / values.size)


def spectrum(values: Floats) -> Floats:
    """`Components.eigenvalues` without the eigenvectors."""
    return _cleaned(np.linalg.eigvalsh(_smaller_gram(values))[::-1]) / values.size  # type: ignore[arg-type]


def _smaller_gram(values: Floats) -> Floats:
    return values @ values.T if values.shape[0] <= values.shape[1] else values.T @ values


def _cleaned(descending: Floats) -> Floats:
    """Set to zero the eigenvalues that are only rounding error."""
    noise = descending[0] * len(descending) * np.finfo(np.float64).eps
    return np.where(descending > noise, descending, 0.0)
