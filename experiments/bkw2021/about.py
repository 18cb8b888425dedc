"""The copy of the paper that was checked, the names of its methods, and the result in short."""

from pipeline.claims import About, Method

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
)
