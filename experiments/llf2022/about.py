"""The copy of the paper that was checked, the names of its methods, and the result in short."""

from pipeline.claims import About, Method

ABOUT = About(
    "the journal article as published online on 9 June 2022, without its supplement",
    {
        "": Method("W(S)BS-Cov"),
        "wbs_cov": Method("W(S)BS-Cov"),
        "wbs_cov_12": Method("W(S)BS-Cov, 12 factors"),
        "bcf": Method("BCF", "comparator"),
    },
)
