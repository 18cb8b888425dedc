"""The copy of the paper that was checked, the names of its methods, and the result in short."""

from pipeline.claims import About, Method

ABOUT = About(
    "the manuscript of August 2019, not the journal article",
    {
        "": Method("least squares"),
        "ls": Method("least squares"),
        "ls_rhat_minus_1": Method("least squares, r̂ − 1"),
        "bkw": Method("BKW", "comparator"),
        "cls": Method("CLS", "comparator"),
    },
)
