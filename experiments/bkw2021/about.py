"""The copy of the paper that was checked, the names of its methods, and the result in short."""

import pandas as pd

from pipeline.claims import About, Method, tally


def summary(ledger: pd.DataFrame) -> str:
    size, power = (ledger.query(f"table == '{n}' and kind == 'simulation'") for n in "23")
    tests = pd.concat([size, power])
    sup_f = power[power["method"].str.startswith("supF")]
    ours, theirs = sup_f["reproduced"].astype(float).max(), sup_f["published"].astype(float).min()
    dating = tally(ledger[ledger["table"].isin(["Figure 1", "Figure 2"])])
    return (
        "**The dating of breaks replicates, but the test for breaks, as written, has no power.** "
        f"Of {dating['claims']} statements on the dates, {dating['agrees']} hold. Where the "
        f"manuscript's test finds the breaks in {theirs:g}% of panels, the best of ours does in "
        f"{ours:g}%, and at the paper's settings it finds none in its US data. Of the {len(tests)} "
        f"numbers on the tests {tally(tests)['differs']} differ. We reproduce "
        f"{(tests['cause'] == 'reading').sum()} of those with rounded bandwidths and with critical "
        "values from a formula used far outside its range, which is not a valid test."
    )


ABOUT = About(
    "an undated manuscript that ends inside Table 3, not the journal article",
    {
        "": Method("factor moments"),
        "joint": Method("factor moments"),
        **{f"supF{n}": Method(f"sup-F({n})") for n in (1, 2, 3)},
        "udmax": Method("UDmax"),
        "wdmax": Method("WDmax"),
        "F2|1": Method("F(2|1)"),
        "F3|2": Method("F(3|2)"),
        "L1": Method("L̂₁"),
        "L2": Method("L̂₂"),
        "ic1": Method("IC₁"),
        "ic2": Method("IC₂"),
        "ic_p2": Method("IC₂"),
        "ic3": Method("IC₃"),
        "er": Method("ER"),
        "gr": Method("GR"),
    },
    summary,
)
