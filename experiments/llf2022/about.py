"""The copy of the paper that was checked, the names of its methods, and the result in short."""

import pandas as pd

from pipeline.claims import About, Method, tally


def summary(ledger: pd.DataFrame) -> str:
    own = ledger.query("kind == 'simulation' and role == 'own' and table in ('1', '2')")
    errors = own["metric"].str.startswith("idio")
    common, second = tally(own[~errors]), tally(own[errors & (own["table"] == "2")])
    rival = tally(ledger.query("role == 'comparator'"))
    stocks = tally(ledger.query("verdict == 'not comparable'"))
    return (
        "**Breaks in the factors replicate, but breaks in the errors do so in only one of the two "
        f"designs.** Of {common['claims']} simulated numbers on the factors and their breaks, "
        f"{common['differs']} {'differs' if common['differs'] == 1 else 'differ'} from ours. "
        "In Table 2 the errors' breaks are, as stated, too "
        f"small to find, and {second['differs']} of {second['claims']} numbers differ for a reason "
        "that we could not settle. The claimed lead over the BCF comparator is not confirmed: our "
        f"BCF is stronger than the paper's, and differs in {rival['differs']} of {rival['claims']} "
        f"numbers. We lack the paper's stock data, and on a substitute {stocks['large gaps']} of "
        f"{stocks['claims']} results are far from the paper's."
    )


ABOUT = About(
    "the journal article as published online on 9 June 2022, without its supplement",
    {
        "": Method("W(S)BS-Cov"),
        "wbs_cov": Method("W(S)BS-Cov"),
        "wbs_cov_12": Method("W(S)BS-Cov, 12 factors"),
        "bcf": Method("BCF", "comparator"),
    },
    summary,
)
