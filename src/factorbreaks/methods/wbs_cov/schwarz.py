"""The strengthened Schwarz criterion of Li, Li and Fryzlewicz (2022), equations (4.1) to (4.4)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from factorbreaks._core.arrays import Floats
from factorbreaks.methods.wbs_cov.products import Products
from factorbreaks.methods.wbs_cov.wild import ProductSplit


@dataclass(frozen=True)
class JudgedSplit:
    """A split, judged by the pair whose gain is largest relative to its penalty."""

    split: ProductSplit
    gain: float
    """(n/2) log(σ̂²(k)/σ̂²(k + 1)): what the split takes off that pair's criterion."""
    penalty: float

    @property
    def accepted(self) -> bool:
        return self.gain >= self.penalty


def select_splits(
    products: Products,
    splits: Iterable[ProductSplit],
    penalty: float | Floats,
    max_breaks: int,
    look_ahead: bool = False,
) -> list[JudgedSplit]:
    """Judge `splits` in turn, until one raises the criterion of every pair: that one comes last.

    `penalty` is one number, or one for each pair. With `look_ahead`, a split that fails gets a
    second chance, on the mean of its gain and the next split's: either end of a passing episode
    explains little without the other.
    """
    penalties = np.broadcast_to(penalty, len(products.pairs))

    def judge(split: ProductSplit, gains: Floats) -> JudgedSplit:
        pair = (gains / penalties).argmax()
        return JudgedSplit(split, float(gains[pair]), float(penalties[pair]))

    judged_splits = []
    path = _gains(products, islice(splits, max_breaks))
    for split, gains in path:
        judged = judge(split, gains)
        if look_ahead and not judged.accepted and (following := next(path, None)):
            joint = judge(split, (gains + following[1]) / 2)
            if joint.accepted:
                judged_splits.append(joint)
                judged = judge(*following)
        judged_splits.append(judged)
        if not judged.accepted:
            break
    return judged_splits


def _gains(
    products: Products, splits: Iterable[ProductSplit]
) -> Iterator[tuple[ProductSplit, Floats]]:
    """Each split with every pair's gain, given the splits before it."""
    squares, floor = _variation(products, 0, products.n_obs)
    for split in splits:
        # A split lowers the sum of squares by its squared CUSUM.
        explained = products.cusums(split.start, split.position, split.end) ** 2
        remaining = np.maximum(squares - explained, floor)
        yield split, products.n_obs / 2 * np.log(squares / remaining)
        squares = remaining


def accepted_positions(judged_splits: Iterable[JudgedSplit]) -> list[int]:
    """The breaks, in the order of time."""
    return sorted(judged.split.position for judged in judged_splits if judged.accepted)


def explained_shares(products: Products, start: int, position: int, end: int) -> Floats:
    """For each pair, the share of its variation on ``start:end`` that a shift there explains."""
    return products.cusums(start, position, end) ** 2 / _variation(products, start, end)[0]


def _variation(products: Products, start: int, end: int) -> tuple[Floats, Floats]:
    """Each pair's sum of squares about its mean, and the least that rounding lets us tell."""
    raw = products.sums(start, end, exponent=2)
    floor = np.maximum(1e-12 * raw, np.finfo(np.float64).tiny)
    return np.maximum(raw - products.sums(start, end) ** 2 / (end - start), floor), floor


def guarded_penalties(products: Products, lags: int) -> Floats:
    """A penalty for each pair that allows for persistence and for the number of pairs P.

    Without a break, twice a gain is about κ χ²₁, where κ = 1 + 2 Σₕ ρᵢ(h)ρⱼ(h) is the long-run
    variance of the product over its variance (Bartlett's formula). The largest gain over pairs and
    splits then seldom passes κ (log P + 6). The penalty is that, or √n/2 if this is larger.
    """
    series = products.series
    covariances = np.column_stack(
        [
            np.einsum("it,it->i", series[:, lag:], series[:, : products.n_obs - lag])
            for lag in range(lags + 1)
        ]
    )
    variances = covariances[:, :1]
    correlations = covariances[:, 1:] / np.where(variances > 0, variances, 1.0)
    inflation = 1 + 2 * replace(products, series=correlations).sums(0, lags)
    chance = np.maximum(inflation, 1.0) * (np.log(len(products.pairs)) + 6)
    return np.maximum(chance, np.sqrt(products.n_obs) / 2)
