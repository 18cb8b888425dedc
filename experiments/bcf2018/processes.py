"""The data-generating processes of section 7. Every parameter is drawn afresh for each panel."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from factorbreaks._core.arrays import Bools, Floats

N_FACTORS, RHO_FACTORS, RHO, BETA = 5, 0.4, 0.5, 0.2
BURN_IN = 100
CALIBRATION = Path(__file__).with_name("calibration.csv")


@dataclass(frozen=True, eq=False)
class Simulated:
    """A panel, as its two true parts."""

    common: Floats
    idiosyncratic: Floats

    @property
    def values(self) -> Floats:
        return self.common + self.idiosyncratic


def true_breaks(model: str, n_obs: int) -> dict[str, tuple[int, ...]]:
    """The positions of the breaks in each part."""
    third, half = round(n_obs / 3), n_obs // 2
    common, idiosyncratic = {
        "none": ((), ()),
        "S1": ((third,), ()),
        "S2": ((third,), ()),
        "S3": ((third,), ()),
        "S4": ((), (third,)),
        "S5": ((), (third,)),
        "M1": ((third, half), (half, 4 * n_obs // 5)),
        "M2": ((third, half, 4 * n_obs // 5), (3 * n_obs // 5,)),
    }[model]
    return {"common": common, "idiosyncratic": idiosyncratic}


def change_dates(model: str, n_obs: int) -> dict[str, int]:
    """When each kind of change, named after its single-break scenario, takes place."""
    breaks = true_breaks(model, n_obs)
    kinds = {"none": (), "M2": ("S1", "S2", "S3", "S4")}.get(model, (model,))
    return dict(zip(kinds, breaks["common"] + breaks["idiosyncratic"], strict=True))


def autoregressive_panel(
    rng: np.random.Generator,
    model: str,
    n_obs: int,
    n_series: int,
    phi: float,
    sigma: float = np.sqrt(2),
    share: float = 1.0,
    rescaled: bool = False,
) -> Simulated:
    """Equations (12) to (14) with the changes of S1 to S5, of M2, or "none". `share` is ϱ.

    `rescaled` is not in the paper: ϑ then follows a series' bandwidth when S5 doubles it.
    """
    dates = change_dates(model, n_obs)
    time = np.arange(-BURN_IN, n_obs)[:, None]

    def after(kind: str) -> Bools:
        return time >= dates.get(kind, n_obs)

    def affected() -> Bools:
        return rng.permutation(n_series) < round(share * n_series)

    rho_factors = RHO_FACTORS - 0.05 * np.arange(N_FACTORS + 1)
    factors = _autoregression(
        np.where(after("S2"), -rho_factors, rho_factors),
        rng.standard_normal((len(time), N_FACTORS + 1)),
    )
    loadings, shifts = rng.standard_normal((2, N_FACTORS, n_series))
    common = factors[:, :-1] @ loadings
    common += after("S1") * (factors[:, :-1] @ (sigma * shifts * affected()))
    common += (
        after("S3") * factors[:, -1:] * np.sqrt(2) * rng.standard_normal(n_series) * affected()
    )

    reach = min(n_series // 20, 10)
    rho, beta = rng.uniform(-RHO, RHO, n_series), rng.choice([-BETA, BETA], n_series)
    shocks = rng.standard_normal((len(time), n_series + 4 * reach))
    own = shocks[:, 2 * reach : 2 * reach + n_series]
    near, far = (_window_sums(shocks, width, n_series) - own for width in (reach, 2 * reach))
    flipped, widened = after("S4") & affected(), after("S5") & affected()
    errors = _autoregression(
        np.where(flipped, -rho, rho), own + beta * np.where(widened, far, near)
    )
    if rescaled:
        errors[widened] *= np.sqrt((1 + 2 * reach * BETA**2) / (1 + 4 * reach * BETA**2))
    theta = phi * N_FACTORS / (1 - RHO_FACTORS**2) * (1 - RHO**2) / (1 + 2 * reach * BETA**2)
    return Simulated(common[BURN_IN:], np.sqrt(theta) * errors[BURN_IN:])


def returns_panel(
    rng: np.random.Generator,
    n_obs: int,
    n_series: int,
    phi: float,
    sigma: float,
    of_variance: bool = False,
) -> Simulated:
    """M1: white t₇ factors and errors whose sizes are 1, then 1/(σδ₁), then σδ₂.

    Each series takes the loadings and δ's of a stock, and the stocks are used in turn.
    `of_variance` is not in the paper: those sizes then multiply the variance, not the series.
    """
    table = np.genfromtxt(CALIBRATION, delimiter=",", skip_header=2, usecols=range(1, 7))
    factor_rows, stock_rows = table[:4], np.resize(table[4:], (n_series, 6))

    def noise(deltas: Floats, dates: tuple[int, ...]) -> Floats:
        sizes = np.array([np.ones(len(deltas)), 1 / (sigma * deltas[:, 0]), sigma * deltas[:, 1]])
        if of_variance:
            sizes = np.sqrt(sizes)
        regime = np.searchsorted(dates, np.arange(n_obs), side="right")
        return sizes[regime] * rng.standard_t(7, (n_obs, len(deltas)))

    breaks = true_breaks("M1", n_obs)
    common = noise(factor_rows[:, :2], breaks["common"]) @ stock_rows[:, 2:].T
    errors = noise(stock_rows[:, :2], breaks["idiosyncratic"])
    theta = phi * common.var(axis=0).sum() / errors.var(axis=0).sum()
    return Simulated(common, np.sqrt(theta) * errors)


def _autoregression(coefficients: Floats, innovations: Floats) -> Floats:
    """x[t] = coefficients[t] · x[t − 1] + innovations[t]."""
    values = innovations.copy()
    for t in range(1, len(values)):
        values[t] += coefficients[t] * values[t - 1]
    return values


def _window_sums(shocks: Floats, reach: int, n_series: int) -> Floats:
    """For each of the middle `n_series` columns, the sum of those within `reach` of it."""
    first = (shocks.shape[1] - n_series) // 2
    return np.sum(
        [shocks[:, first + k : first + k + n_series] for k in range(-reach, reach + 1)], 0
    )
