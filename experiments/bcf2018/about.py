"""The copy of the paper that was checked, the names of its methods, and the result in short."""

from pipeline.claims import About, Method

ABOUT = About(
    "the article in press of July 2018, without its figures or supplement",
    {
        "": Method("DC"),
        "wavelet-dcbs": Method("DC"),
        "MAX": Method("MAX", "comparator"),
        "AVG": Method("AVG", "comparator"),
        "DC-NFA": Method("DC-NFA", "comparator"),
    },
)
