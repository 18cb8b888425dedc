"""The copy of the paper that was checked, the names of its methods, and the result in short."""

from pipeline.claims import About, Method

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
)
