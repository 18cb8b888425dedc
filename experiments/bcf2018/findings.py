"""The numbers and statements of section 8, beside ours."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import pandas as pd
from scipy import stats

from experiments.bcf2018.published import MACRO, STOCKS, Published, counterparts
from factorbreaks.results.result import Result
from pipeline.applications import Analysis
from pipeline.claims import Claim, Finding, Statement

METHOD = "wavelet-dcbs"
# The paper names these events; the first and last date of each window are ours.
EVENTS = {
    STOCKS.table: {
        "the burst of the dot-com bubble": ("2000-03-01", "2002-10-31"),
        "the start of the Iraq war": ("2003-03-01", "2003-04-30"),
        "the bankruptcy of Lehman Brothers": ("2008-09-01", "2008-09-30"),
        "the debt crisis of summer 2011": ("2011-06-01", "2011-09-30"),
        "the debt crisis of summer 2015": ("2015-06-01", "2015-09-30"),
    },
    MACRO.table: {
        "the early 1970s": ("1970Q1", "1974Q4"),
        "the start of the Great Moderation": ("1983Q1", "1984Q4"),
        "the start of the financial crisis": ("2007Q1", "2008Q4"),
        "the start of the recovery": ("2009Q1", "2010Q4"),
    },
}


def application_claims(analysis: Analysis, paper: Published) -> Iterator[Claim]:
    result = analysis["result"]
    data = "; ".join(analysis.data)

    def finding(cell: str, metric: str, printed: int, ours: object, note: str = "") -> Finding:
        notes = "; ".join(filter(None, [note, data]))
        return Finding(
            paper.table, cell, METHOD, metric, str(printed), str(ours), analysis.substitute, notes
        )

    by_ic2 = f"by IC₃; IC₂ gives {analysis['ic2']}"
    yield finding("common", "rhat", paper.rhat, analysis["ic3"], by_ic2)
    chosen = result.settings["n_factors"]
    yield finding("common", "k_star", paper.chosen_factors, chosen)
    for part, printed in paper.breaks.items():
        ours = result.breaks[result.breaks["component"] == part]["position"].tolist()
        yield finding(part, "n_breaks", len(printed), len(ours))
        paired = counterparts(list(printed), ours, paper.reach)
        for number, position in enumerate(printed, 1):
            found = paired.get(position, f"none within {paper.reach}")
            shift = abs(paired.get(position, inf) - position) / result.n_obs
            yield replace(finding(part, f"break_{number}", position, found), shift=shift)
    for text, holds, evidence in _statements(result, paper):
        yield Statement(paper.table, text, holds, evidence, analysis.substitute)
    regimes = _long_regimes(result.tables["components_needed"])
    yield Statement(paper.components_figure, *regimes, analysis.substitute)


def _statements(result: Result, paper: Published) -> Iterator[tuple[str, bool | None, str]]:
    common = result.breaks[result.breaks["component"] == "common"]
    for event, (first, last) in EVENTS[paper.table].items():
        inside = [label for label in common["label"] if first <= label <= last]
        evidence = f"from {first} to {last}: {', '.join(inside) or 'none'}"
        yield f"A common break marks {event}.", bool(inside), evidence

    # A date moves a little with k, so both statements are read as holding up to `reach`.
    final = common["position"].tolist()
    screening = result.tables["screening"].set_index("n_factors")["positions"]
    exact = screening.map(lambda found: set(found) <= set(final))
    near = screening.map(lambda found: len(counterparts(found, final, paper.reach)) == len(found))
    checks = {"The common breaks at every k are among those at k*.": (near, exact)}
    if paper is MACRO:
        as_many = screening.map(len) == len(final)
        same = ((near & as_many).loc[14:], (exact & as_many).loc[14:])
        checks["Every k ≥ 14 gives the same common breaks."] = same
    for text, (nearly, exactly) in checks.items():
        evidence = (
            f"to within {paper.reach} observations for {nearly.sum()} of {len(nearly)} values of "
            f"k, and exactly for {exactly.sum()}"
        )
        yield text, bool(nearly.all()), evidence


def _long_regimes(needed: pd.DataFrame) -> tuple[str, bool | None, str]:
    text = "Longer regimes need more components for the same share of the variance."
    regimes = needed.groupby(["start", "end"])["n_components"].mean().reset_index()
    if len(regimes) < 4:
        return text, None, f"only {len(regimes)} regimes"
    test = stats.kendalltau(regimes["end"] - regimes["start"], regimes["n_components"])
    evidence = (
        f"Kendall's τ between length and mean k_b(c) is {test.statistic:.2f} (p = "
        f"{test.pvalue:.3f}, {len(regimes)} regimes); a short regime has few eigenvalues anyway"
    )
    return text, bool(test.statistic > 0) if test.pvalue < 0.05 else None, evidence
