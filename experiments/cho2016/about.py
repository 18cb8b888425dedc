"""The copy of the paper that was checked, the names of its methods, and the result in short."""

import pandas as pd

from pipeline.claims import About, Method, tally


def summary(ledger: pd.DataFrame) -> str:
    numbers = ledger.query("kind == 'simulation'")
    rand = numbers["metric"] == "rand_index"
    own = numbers[~rand & (numbers["role"] == "own")]
    weak, factor, several = (tally(own[own["table"] == table]) for table in "345")
    rivals, indices = tally(numbers[~rand & (numbers["role"] != "own")]), tally(numbers[rand])
    return (
        "**The double CUSUM's power replicates under weakly correlated noise, but only in part "
        "under a common factor or with several breaks.** Of its powers and accuracies, "
        f"{weak['differs']} of {weak['claims']} differ from ours in the first case and "
        f"{factor['differs']} of {factor['claims']} in the second, and with three breaks "
        f"{several['differs']} of {several['claims']} numbers do. The printed Rand index is not "
        f"the one that the paper defines, and {indices['differs']} of {indices['claims']} differ. "
        f"Of the comparators' other {rivals['claims']} numbers, {rivals['differs']} differ. In "
        f"all, {tally(ledger)['unexplained']} of the {tally(ledger)['differs']} differences are "
        "unexplained. We lack the paper's list of stocks, so its application gets no verdict."
    )


ABOUT = About(
    "the journal article, without its figures or supplement",
    {
        "": Method("double CUSUM"),
        "dc_0": Method("DC 0"),
        "dc_half": Method("DC ½"),
        "dc_combined": Method("DC both"),
        "jirak": Method("Jirak", "comparator"),
        "eh": Method("EH", "comparator"),
        "sbs": Method("SBS", "comparator"),
    },
    summary,
)
