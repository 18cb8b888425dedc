"""The rules that give a difference its cause, and set agreements apart."""

from dataclasses import replace
from math import inf

import pandas as pd
from scipy import stats

from factorbreaks.montecarlo.metrics import share
from pipeline.claims import (
    About,
    Explanation,
    Finding,
    Fitted,
    Method,
    Number,
    Rows,
    Statement,
    judge_claims,
    tally,
)
from pipeline.claims.counts import beyond_chance

ABOUT = About(
    "a draft", {"a": Method("Ours"), "b": Method("Theirs", "comparator"), "c": Method("Ours too")}
)
CELLS = 40


def column(method, wrong, runs=400, right=0.5):
    """The first `wrong` cells are far from the published 0.50."""
    hits = [round(runs * (0.9 if n < wrong else right)) for n in range(CELLS)]
    return [
        Number("1", {"N": n, "of": method}, method, "p", share([1] * hit + [0] * (runs - hit)))
        for n, hit in enumerate(hits)
    ]


def judged(*claims, values=(("a", "0.50"), ("b", "0.50"))):
    rows = [
        ("1", f"N={n};of={m}", m, "p", value, "400") for m, value in values for n in range(CELLS)
    ]
    names = ["table", "cell", "method", "metric", "value", "replications"]
    return judge_claims([ABOUT, *claims], pd.DataFrame(rows, columns=names))


def causes(ledger):
    return ledger[ledger["verdict"] == "differs"].groupby(["method", "cause"]).size().to_dict()


def test_chance_is_a_cause_only_where_neither_the_table_nor_the_method_is_beyond_it():
    def own(first, second):
        values = (("a", "0.50"), ("c", "0.50"))
        return judged(*column("a", first), *column("c", second), values=values)

    assert causes(own(2, 3)) == {("a", "chance"): 2, ("c", "chance"): 3}
    assert set(own(2, 3)["anchor"]) == {"", "chance"}
    # 7 of 80 are within chance, but 7 of one method's 40 are not.
    assert causes(own(0, 7)) == {("c", "unexplained"): 7}
    assert causes(own(6, 6)) == {("a", "unexplained"): 6, ("c", "unexplained"): 6}


def test_a_column_with_a_cause_of_its_own_still_denies_chance_to_the_rest_of_its_role():
    def beside(method):
        reading = Explanation("reading", "", Rows(["1"], [method]), "logs", column(method, 0))
        values = (("a", "0.50"), (method, "0.50"))
        return causes(judged(*column("a", 1), *column(method, 30), reading, values=values))

    assert beside("c") == {("a", "unexplained"): 1, ("c", "reading"): 30}
    assert beside("b") == {("a", "chance"): 1, ("b", "reading"): 30}


def test_a_reading_must_bring_its_columns_back_to_chance_on_as_many_replications():
    def under(results):
        reading = Explanation("reading", "Table 1: Why", Rows(["1"], ["b"]), "logs", results)
        return judged(*column("a", 1), *column("b", 30), reading)

    fits = under(column("b", 2))
    assert causes(fits) == {("a", "chance"): 1, ("b", "reading"): 28, ("b", "unexplained"): 2}
    row = fits[fits["cause"] == "reading"].iloc[0]
    assert (row["verdict"], row["reading"], row["under_reading"]) == ("differs", "logs", "0.5")
    assert row["anchor"] == "table-1-why"
    for results in (column("b", 10), column("b", 0, runs=200), column("b", 0)[:30], ()):
        assert causes(under(results))["b", "unexplained"] == 30


def test_a_reading_that_only_moves_the_differences_is_no_cause():
    moved = [replace(n, cell=n.cell | {"N": CELLS - 1 - n.cell["N"]}) for n in column("b", 3)]
    reading = Explanation("reading", "", Rows(["1"], ["b"]), "other", moved)
    assert causes(judged(*column("a", 0), *column("b", 3), reading)) == {("b", "unexplained"): 3}


def test_an_unconfirmed_source_excuses_only_a_comparator_and_other_data_no_simulation():
    def under(cause):
        return causes(judged(*column("a", 9), *column("b", 9), Explanation(cause, "", Rows(["1"]))))

    assert under("unconfirmed source") == {("a", "unexplained"): 9, ("b", "unconfirmed source"): 9}
    assert under("other data") == {("a", "unexplained"): 9, ("b", "unexplained"): 9}


def test_a_reading_of_statements_may_spoil_none_that_held():
    rises, falls = Statement("F", "It rises.", False, ""), Statement("F", "It falls.", True, "")

    def cause(second):
        results = [replace(rises, holds=True), replace(falls, holds=second)]
        reading = Explanation("reading", "", Rows(["F"]), "other", results)
        return judge_claims([rises, falls, reading], None)["cause"].tolist()

    assert cause(True) == ["reading", ""]
    assert cause(False) == cause(None) == ["unexplained", ""]


def test_ties_fitted_rows_and_checks_that_could_not_fail_are_counted_apart():
    ledger = judged(
        *column("a", 0, right=1.0),
        *column("b", 7),
        Fitted("Choices", Rows(["1"], ["b"]), cell=r"N=\d;"),
        Statement("F", "It is small.", True, "", could_not_fail="Size"),
        values=(("a", "1.00"), ("b", "0.50")),
    )
    marks = ledger["no_evidence"].value_counts().to_dict()
    assert marks == {"tie": 40, "fitted": 3, "could not fail": 1, "": 37}
    counts = tally(ledger)
    assert (counts["agrees"], counts["no evidence"], counts["differs"]) == (30, 44, 7)
    assert (counts["tested"], counts["beyond chance"]) == (40, True)
    assert tally(ledger[ledger["table"] == "F"])["beyond chance"] is None
    assert set(ledger["version"]) == {"a draft"}


def test_a_comparison_that_a_line_repeats_counts_once_towards_chance():
    events = [1] * 180 + [0] * 220
    numbers = [
        Number("1", {"N": 1}, "a", metric, share(draws), printed, 400)
        for metric, draws, printed in (
            ("rejects", events, "0.30"),
            ("finds_none", [1 - event for event in events], "0.70"),
            ("finds_one", events, "0.20"),
        )
    ]
    counts = tally(judge_claims(numbers, None))
    assert (counts["differs"], counts["tested"]) == (3, 2)


def test_repeated_comparisons_do_not_put_a_sound_table_beyond_chance():
    """Each of 26 lines differs with probability 5%, and prints its comparison five times."""

    def marked(differing):
        lines = pd.DataFrame(
            {"cell": range(26), "verdict": ["differs"] * differing + ["agrees"] * (26 - differing)}
        ).assign(table="1", kind="simulation", published="0.5", reproduced="0.4", se="0.02")
        return beyond_chance(pd.concat([lines] * 5).assign(no_evidence=""))

    assert sum(stats.binom.pmf(k, 26, 0.05) for k in range(27) if marked(k)) <= 0.01
    assert marked(6)


def test_large_gaps_are_marked_on_substitute_data():
    def date(shift):
        return Finding("A", "", "a", "date", "2008", "2009", True, shift=shift)

    pairs = [("95.99", "675"), ("9", "8"), ("0.001", "0.004"), ("yes", "no"), ("9", None)]
    claims = [
        *(Finding("A", "", "a", "x", *pair, substitute=True) for pair in pairs),
        *map(date, (0.01, 0.03, inf)),
        *(Statement("A", "It rises.", holds, "", True) for holds in (False, None)),
    ]
    ledger = judge_claims(claims, None)
    assert set(ledger["verdict"]) == {"not comparable"}
    assert ledger.index[ledger["gap"] == "large"].tolist() == [0, 3, 6, 7, 8]
