"""The breaks that `diagnose` finds, and its tests at the dates that others have tested."""

import numpy as np
import pandas as pd

from experiments.diagnosis import published
from experiments.diagnosis.applications import NAMED, monthly, quarterly, stocks
from factorbreaks import Result
from pipeline.applications import Application
from pipeline.exhibits import Drawing, Exhibit, Table, figure, table
from pipeline.inputs import Inputs

PANELS = {"FRED-MD": monthly, "FRED-QD": quarterly, "stocks": stocks}
KEY = (
    "Coloured bands are 95% intervals, grey ones are episodes, and blue is the mean ± 2 standard "
    "deviations between two dates."
)


@table("The breaks that diagnose finds with its defaults.", *PANELS.values())
def breaks(inputs: Inputs) -> Table:
    results = {name: inputs.analysis(app)["result"] for name, app in PANELS.items()}
    frame = pd.concat({name: _breaks(each) for name, each in results.items()}, names=["data"])
    note = " ".join(f"{name}: {_about(result)}" for name, result in results.items())
    return Table(frame, 0, f"A date is the last before its break. {note}")


@table("Duan, Bai and Han's published dates for FRED-MD, and our nearest.", monthly)
def published_dates(inputs: Inputs) -> Table:
    result = inputs.analysis(monthly)["result"]
    episodes = result.tables["episodes"]
    ours = dict(zip(result.breaks["label"], "break: " + result.breaks["kind"], strict=True))
    ours |= dict.fromkeys(episodes["first_label"], "start of an episode")
    rows = {}
    for date in published.DUAN_BAI_HAN:
        gaps = {label: (pd.Period(label) - pd.Period(date)).n for label in ours}
        nearest = min(gaps, key=lambda label: abs(gaps[label]))
        rows[date] = {"ours": nearest, "what it is": ours[nearest], "months later": gaps[nearest]}
    note = (
        "Their quasi-likelihood reacts to any change in the factors' second moments, passing or "
        "not, and they blank and fill outliers first."
    )
    return Table(pd.DataFrame.from_dict(rows, orient="index").rename_axis("published"), 0, note)


@table("Tests at named dates in FRED-QD, beside published ones.", quarterly)
def named_dates(inputs: Inputs) -> Table:
    rows = {}
    for date, (start, end, counts) in NAMED.items():
        for count in counts:
            tables = inputs.analysis(quarterly)[f"{date} {count}"].tables
            changes = tables["changes"].set_index("kind")
            series = tables["series_by_kind"].query("kind == 'loadings'")
            ratio, share = _published_at(date, count)
            rows[f"{date} ({start} to {end})", count] = {
                "variance ratio": changes.loc["factor variance", "size"],
                "published ratio": ratio,
                "series, %": 100 * (series["p_value"] < 0.05).mean(),
                "published, %": share,
                **{f"p, {kind}": p_value for kind, p_value in changes["p_value"].items()},
            }
    note = (
        "The variance ratio is the factors' variance after the date over that before. Series: the "
        "percentage whose own loadings change at 5%, with no control of false discoveries. The "
        "published values are Koo, Wong and Zhong's for 1984Q1 and 2008Q3, on 124 of the series, "
        "and Stock and Watson's for 1984Q4, on their own data. The first define the ratio "
        "otherwise, and find a change at both dates with p-values of at most 0.008."
    )
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["date", "factors"])
    decimals = {name: 0 if "%" in name else 3 if name.startswith("p,") else 2 for name in frame}
    return Table(frame, decimals, note)


def _regimes_of(name: str, app: Application) -> Exhibit:
    def draw(inputs: Inputs) -> Drawing:
        result = inputs.analysis(app)["result"]
        drawn = result.plot_paper()
        drawn.legends.clear()  # the caption takes its place
        return Drawing(drawn, f"{_about(result)} {KEY}")

    return figure(f"The regimes of {name}.", app, name=app.name)(draw)


FIGURES = [_regimes_of(name, app) for name, app in PANELS.items()]


def _breaks(result: Result) -> pd.DataFrame:
    found = result.breaks.set_index("position")
    ends = result.intervals[np.isclose(result.intervals["confidence"], 0.9)].set_index("position")
    frame = pd.DataFrame(
        {
            "date": found["label"],
            "90% interval": ends["lower_label"] + " to " + ends["upper_label"],
            "kind": found["kind"],
            "p-value": found["p_value"].map(lambda p: "<0.001" if p < 0.001 else f"{p:.3f}"),
            "series named": found["series"].map(len),
            "size": found["size_in_words"],
        }
    )
    return frame.set_index("date")


def _about(result: Result) -> str:
    drifts = any(getattr(warning, "code", "") == "drift" for warning in result.warnings)
    return (
        f"{result.n_series} series, {result.labels[0]} to {result.labels[-1]}, with "
        f"{len(result.tables['episodes'])} outlying episode(s) set aside"
        f"{', and loadings that drift' if drifts else ''}."
    )


def _published_at(date: str, count: int) -> tuple[float, float]:
    if date in published.STOCK_WATSON:
        return np.nan, published.STOCK_WATSON[date][count]
    ratio, rejections = published.KOO_WONG_ZHONG[date][count]
    return ratio, 100 * rejections / published.KOO_WONG_ZHONG_SERIES
