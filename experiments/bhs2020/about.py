"""The copy of the paper that was checked, the names of its methods, and the result in short."""

import pandas as pd

from pipeline.claims import About, Method, tally


def summary(ledger: pd.DataFrame) -> str:
    simulated = ledger.query("kind == 'simulation'")
    own, cls = tally(simulated.query("role == 'own'")), tally(simulated.query("method == 'cls'"))
    real = tally(ledger.query("kind == 'application'"))
    return (
        "**The least-squares date of a break, and its confidence intervals, replicate.** Of their "
        f"{own['claims']} simulated numbers {own['differs']} differ from ours, which chance "
        f"explains. The paper's CLS comparator does not: {cls['differs']} of {cls['claims']} "
        "numbers differ, but we had to write it without its source. We lack the data of both "
        f"applications, and on substitutes {real['large gaps']} of their {real['claims']} results "
        "are far from the paper's."
    )


ABOUT = About(
    "the manuscript of August 2019, not the journal article",
    {
        "": Method("least squares"),
        "ls": Method("least squares"),
        "ls_rhat_minus_1": Method("least squares, r̂ − 1"),
        "bkw": Method("BKW", "comparator"),
        "cls": Method("CLS", "comparator"),
    },
    summary,
)
