"""Bai, Han and Shi's (2.6) to (2.10), as written."""

import numpy as np


def ssr_of_regime(x, r):
    if r == 0:
        return (x**2).sum()
    if len(x) <= x.shape[1]:
        factors = np.sqrt(len(x)) * np.linalg.eigh(x @ x.T)[1][:, ::-1][:, :r]
        fitted = factors @ (factors.T @ x / len(x))
    else:  # the same fit from the smaller matrix, so that timing this version is fair
        loadings = np.linalg.eigh(x.T @ x)[1][:, ::-1][:, :r]
        fitted = x @ loadings @ loadings.T
    return ((x - fitted) ** 2).sum()


def ssr_profile(x, ranks, first, last):
    return np.array(
        [
            ssr_of_regime(x[:k], ranks[0]) + ssr_of_regime(x[k:], ranks[1])
            for k in range(first, last + 1)
        ]
    )


def best_split(x, ranks, first, last):
    return first + int(ssr_profile(x, ranks, first, last).argmin())


def side_spectra(x, first, last, count):
    """The first `count` eigenvalues of X′X before each split and after it."""
    sides = [[x[:k], x[k:]] for k in range(first, last + 1)]
    spectra = [
        [np.append(np.linalg.svdvals(rows) ** 2, np.zeros(count))[:count] for rows in pair]
        for pair in sides
    ]
    return np.array(spectra).transpose(1, 0, 2)


def bordered_bound(once, residual, noise, rank):
    """The sum of the first eigenvalues of [A, √R; √R, d], each taken as at least d."""
    values, vectors = np.linalg.eigh(residual)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    bordered = np.block([[once, root], [root, noise * np.eye(len(once))]])
    return np.maximum(np.linalg.eigvalsh(bordered)[-rank:], noise).sum()
