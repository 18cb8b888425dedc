"""The copy of the paper that was checked, the names of its methods, and the result in short."""

import pandas as pd

from pipeline.claims import About, Method, tally


def summary(ledger: pd.DataFrame) -> str:
    real = ledger["verdict"] == "not comparable"
    said, applied = tally(ledger[~real]), tally(ledger[real])
    return (
        "**Most of what the paper says of its simulations holds, except in two designs.** It "
        f"prints no simulated number, so we check {said['claims']} statements: {said['agrees']} "
        f"hold, {said['differs']} do not, and for {said['inconclusive'] + said['no evidence']} our "
        "runs are no evidence either way. A break in the errors' covariances is almost never "
        "found in the errors, whose test is far too cautious, and one common break in the design "
        "that mimics stock returns is often missed. The gain from the factor analysis shrinks "
        "once the tests have equal size. We lack the data of both applications, and on "
        f"substitutes {applied['large gaps']} of their {applied['claims']} results are far from "
        "the paper's."
    )


ABOUT = About(
    "the article in press of July 2018, without its figures or supplement",
    {
        "": Method("DC"),
        "wavelet-dcbs": Method("DC"),
        "MAX": Method("MAX", "comparator"),
        "AVG": Method("AVG", "comparator"),
        "DC-NFA": Method("DC-NFA", "comparator"),
    },
    summary,
)
