"""The analyses of section 6."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from experiments.llf2022 import paper
from experiments.llf2022.canonical import canonical_correlations, rao_p_values
from factorbreaks._core.arrays import Floats
from factorbreaks._core.errors import InputError
from factorbreaks.factors.regimes import regime_bounds
from factorbreaks.methods.wbs_cov.method import wbs_cov
from factorbreaks.methods.wbs_cov.steps import Tuning, common_breaks, decompose
from factorbreaks.montecarlo import ByScale
from factorbreaks.panel.scaling import standardized
from factorbreaks.results.result import Result
from pipeline.applications import application
from pipeline.datasets.french import FRENCH_FACTORS
from pipeline.datasets.source import Choice
from pipeline.datasets.stocks import PACKAGED_INDEX, PACKAGED_STOCKS, SP500

_NOT_DATASTREAM = "with dividends, in place of Datastream's prices of 375 stocks"
PRICES = [Choice(source, True, _NOT_DATASTREAM) for source in (SP500, PACKAGED_STOCKS)]
FRENCH = [Choice(FRENCH_FACTORS, False, "a later vintage")]
STOCKS = {"stocks": ByScale(smoke=20, quick="all", full="all")}
SEEDS = ByScale(smoke=2, quick=10, full=10)


@application(
    data={"prices": PRICES, "index": [Choice(PACKAGED_INDEX, False)]},
    options=STOCKS | {"seeds": SEEDS},
    threads=2,
)
def stock_returns(
    prices: pd.DataFrame, index: pd.Series, stocks: int | str, seeds: int
) -> dict[str, Any]:
    """Section 6.1, and how its common breaks move with the random intervals."""
    returns = _returns(prices, stocks)
    values = returns.to_numpy()
    variants = {
        "as stated": _decomposed(values)[0],
        "nine factors": _decomposed(values, paper.N_FACTORS)[0],
        "standardised": _decomposed(standardized(values))[0],
    }
    sensitivity = [
        _sensitivity(variants, returns.index, seeds),
        _sensitivity({"looking ahead": variants["as stated"]}, returns.index, seeds, True),
    ]
    market = pd.DataFrame({"level": index, "change": 100 * (index / index.shift() - 1)})
    return {
        "result": _breaks(returns),
        "published_threshold": _breaks(returns, threshold=paper.THRESHOLD),
        "sensitivity": pd.concat(sensitivity, ignore_index=True),
        "market": market.loc[paper.FIRST_DAY : paper.LAST_DAY],
    }


@application(data={"prices": PRICES}, options={"stocks": ByScale(smoke=20, quick=100, full="all")})
def calibration(prices: pd.DataFrame, stocks: int | str) -> dict[str, Any]:
    """Section 6.2: for each of the paper's regimes a matrix R, with R′R the part's covariance."""
    returns = _returns(prices, stocks)
    factors, residuals = _decomposed(returns.to_numpy())
    loadings = factors.T @ returns.to_numpy() / len(returns)
    breaks = {part: _positions(returns, dates) for part, dates in paper.STOCK_BREAKS.items()}
    common = [_root(regime) @ loadings for regime in np.split(factors, breaks["common"])]
    errors = [_root(regime) for regime in np.split(residuals, breaks["idiosyncratic"])]
    return {
        **breaks,
        "n_obs": len(returns),
        "n_series": returns.shape[1],
        "n_factors": factors.shape[1],
        "common_roots": _by_regime(common, returns.columns),
        "idiosyncratic_roots": _by_regime(errors, returns.columns),
    }


@application(data={"french": FRENCH}, options={"seeds": SEEDS})
def risk_factors(french: pd.DataFrame, seeds: int) -> dict[str, Any]:
    """Section 6.3: WBS-Cov on the eight observed factors themselves."""
    observed = french.loc[paper.FIRST_DAY : paper.LAST_DAY]
    values = (observed - observed.mean()).to_numpy()
    variants = {"as stated": values, "standardised": standardized(values)}
    return {
        "result": _breaks(observed, factor_model=False, pairs=None),
        "sensitivity": _sensitivity(variants, observed.index, seeds),
        "factors": observed,
    }


@application(data={"prices": PRICES, "french": FRENCH}, options=STOCKS, threads=2)
def against_risk_factors(
    prices: pd.DataFrame, french: pd.DataFrame, stocks: int | str
) -> dict[str, Any]:
    """Section 6.3: canonical correlations, and breaks in what the observed factors leave."""
    returns = _returns(prices, stocks)
    observed = french.reindex(returns.index).to_numpy()
    if np.isnan(observed).any():
        raise InputError("French's factors lack some days of 2000 to 2021. Download them again.")
    observed = observed - observed.mean(axis=0)
    residuals = returns - observed @ np.linalg.lstsq(observed, returns.to_numpy())[0]
    return {
        "canonical": _canonical_table(returns, observed),
        "result": _breaks(residuals),
        "published_threshold": _breaks(residuals, threshold=paper.THRESHOLD),
        "half_penalty": _breaks(residuals, penalty=np.sqrt(len(returns)) / 2),
    }


def _returns(prices: pd.DataFrame, stocks: int | str) -> pd.DataFrame:
    """Demeaned percentage changes of the stocks without a gap, or of evenly spaced ones."""
    changes = 100 * (prices / prices.shift() - 1)
    changes = changes.loc[paper.FIRST_DAY : paper.LAST_DAY].dropna(axis="columns")
    if isinstance(stocks, int) and stocks < changes.shape[1]:
        changes = changes.iloc[:, np.arange(stocks) * changes.shape[1] // stocks]
    return changes - changes.mean()


def _breaks(panel: pd.DataFrame, **changes: Any) -> Result:
    settings: dict[str, Any] = {
        "intervals": paper.INTERVALS,
        "min_spacing": paper.MARGIN,
        "penalty": np.sqrt(len(panel)),
        "look_ahead": False,
        "pairs": True,
        "standardize": False,
    }
    return wbs_cov(panel, **settings | changes)


def _decomposed(values: Floats, n_factors: int | None = None) -> tuple[Floats, Floats]:
    return decompose(values, n_factors, min(20, values.shape[1] // 4))


def _sensitivity(
    variants: Mapping[str, Floats], days: pd.Index, seeds: int, look_ahead: bool = False
) -> pd.DataFrame:
    """One row for each variant and seed, with the dates of its breaks."""
    tuning = Tuning(paper.MARGIN, paper.INTERVALS, np.sqrt(len(days)), look_ahead=look_ahead)
    rows = []
    for variant, factors in variants.items():
        for seed in range(seeds):
            found = common_breaks(factors, tuning, np.random.default_rng(seed))
            dates = [f"{days[position - 1]:%Y-%m-%d}" for position in found.positions]
            rows.append((variant, factors.shape[1], seed, dates))
    return pd.DataFrame(rows, columns=["variant", "n_factors", "seed", "dates"])


def _canonical_table(returns: pd.DataFrame, observed: Floats) -> pd.DataFrame:
    factors = _decomposed(returns.to_numpy(), paper.N_FACTORS)[0]
    bounds = regime_bounds(_positions(returns, paper.STOCK_BREAKS["common"]), len(returns))
    periods = {str(number): span for number, span in enumerate(bounds, 1)}
    tables = []
    for period, (start, end) in (periods | {"total": (0, len(returns))}).items():
        found = canonical_correlations(factors[start:end], observed[start:end])
        columns = {
            "period": period,
            "from": f"{returns.index[start]:%Y-%m-%d}",
            "to": f"{returns.index[end - 1]:%Y-%m-%d}",
            "order": np.arange(len(found)) + 1,
            "correlation": found,
            "p_value": rao_p_values(found, end - start, factors.shape[1], observed.shape[1]),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _positions(panel: pd.DataFrame, dates: Sequence[str]) -> list[int]:
    return [len(panel.loc[:date]) for date in dates]


def _root(values: Floats) -> Floats:
    """The symmetric root of the second moments. Residuals' are singular, which Cholesky refuses."""
    eigenvalues, vectors = np.linalg.eigh(values.T @ values / len(values))
    return vectors * np.sqrt(eigenvalues.clip(0)) @ vectors.T


def _by_regime(roots: Sequence[Floats], names: pd.Index) -> pd.DataFrame:
    frames = {regime: pd.DataFrame(root, columns=names) for regime, root in enumerate(roots)}
    return pd.concat(frames, names=["regime", "row"])
