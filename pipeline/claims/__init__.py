"""A paper's published claims beside our results: the verdicts, and the cause of each difference."""

from pipeline.claims.causes import Explanation, Fitted, Result, Rows
from pipeline.claims.counts import tally
from pipeline.claims.judging import COLUMNS, Claim, judge_claims, write_claims
from pipeline.claims.kinds import Finding, Number, Statement, exceeds
from pipeline.claims.papers import About, Method, about, in_short
from pipeline.claims.readings import reading_exhibits
from pipeline.claims.terms import CAUSES, NO_EVIDENCE, ROLES, VERDICTS

__all__ = [
    "CAUSES",
    "COLUMNS",
    "NO_EVIDENCE",
    "ROLES",
    "VERDICTS",
    "About",
    "Claim",
    "Explanation",
    "Finding",
    "Fitted",
    "Method",
    "Number",
    "Result",
    "Rows",
    "Statement",
    "about",
    "exceeds",
    "in_short",
    "judge_claims",
    "reading_exhibits",
    "tally",
    "write_claims",
]
