"""The words of the summaries, each with its definition."""

from pipeline.claims import CAUSES, NO_EVIDENCE, ROLES, VERDICTS

ROLE_NAMES = {"own": "own method", "comparator": "comparators"}
COUNTS = ("agrees", "no evidence", "differs", "inconclusive", "not comparable")
"""The keys of `tally` that add up to the number of claims."""

_BASICS = {
    "claim": "A number that a paper prints, or a statement that it makes about its results.",
    ROLE_NAMES["own"]: ROLES["own"],
    ROLE_NAMES["comparator"]: f"Each is {ROLES['comparator'].lower()}",
    "Monte Carlo error": "The chance variation of a simulated number. It shrinks as the "
    "replications, the simulated panels behind the number, grow. The standard error (s.e.) "
    "measures it.",
}
_VERDICTS = {
    "agrees": VERDICTS["agrees"],
    "no evidence": "The claim agrees, but that shows nothing: both numbers are 0 or 100%, we made "
    "a choice by looking at it, or its check could not fail. It is not counted under agrees.",
    **VERDICTS,
    "large gap": "A claim is not comparable, and our result on the substitute is far from it.",
    "beyond chance": "Chance alone makes up to 5% of the simulated numbers differ. So many differ "
    "here that it would happen less than once in 100 times. Ties at 0 or 100% are left out, and "
    "a comparison that a line repeats counts once. Where a paper prints no simulated number, this "
    "is not tested.",
}
GLOSSARY = {
    "What is counted": _BASICS,
    "Verdicts": _VERDICTS,
    "Why an agreement can be no evidence": NO_EVIDENCE,
    "Causes of a difference": CAUSES,
}
MEANINGS = {term: meaning for terms in GLOSSARY.values() for term, meaning in terms.items()}
