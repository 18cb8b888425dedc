import pandas as pd

from factorbreaks.montecarlo.metrics import share
from pipeline.claims import Finding, Number, Statement, judge_claims


def published(values):
    rows = [("1", f"N={n};alpha=1", "ls", "p", value, "1000") for n, value in enumerate(values)]
    return pd.DataFrame(
        rows, columns=["table", "cell", "method", "metric", "value", "replications"]
    )


def ours(n, hits):
    return Number("1", {"alpha": 1.0, "N": n}, "ls", "p", share([1] * hits + [0] * (1000 - hits)))


def test_every_published_row_is_judged_at_the_precision_of_its_column():
    # "0.5" stands for 0.50 here, so 0.58 is too far; it would not be from 0.45 to 0.55.
    ledger = judge_claims([ours(0, 580), ours(1, 260)], published(["0.5", "0.25", "0.75"]))
    assert ledger["verdict"].tolist() == ["differs", "agrees", "inconclusive"]
    assert ledger["note"].iloc[2] == "not run at this scale"


def test_findings_and_statements_can_fail_and_substitutes_are_not_compared():
    claims = [
        Finding("A", "", "ls", "date", "2008:12", "2008:12", substitute=False),
        Finding("A", "", "ls", "date", "2008:12", "2009:03", substitute=False),
        Finding("A", "", "ls", "date", "2008:12", "2008:12", substitute=True),
        *(Statement("F", "It rises.", holds, "") for holds in (True, False, None)),
    ]
    assert judge_claims(claims, None)["verdict"].tolist() == [
        *("agrees", "differs", "not comparable"),
        *("agrees", "differs", "inconclusive"),
    ]
