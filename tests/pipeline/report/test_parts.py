"""The report's parts, on small ledgers."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

from factorbreaks.montecarlo.metrics import share
from pipeline.claims import About, Method, Number, judge_claims
from pipeline.inputs import Provenance
from pipeline.layouts import Layout, Place, Words
from pipeline.report import prose
from pipeline.report.comparison import compare, write_comparison
from pipeline.report.ledger import read_claims
from pipeline.report.pictures import draw_overview
from pipeline.report.printed import printed
from pipeline.report.scorecard import by_role, tables_beyond_chance

ABOUT = About("a draft", {"ls": Method("LS"), "rival": Method("<b>R</b>", "comparator")})
RAN_ON = Provenance("full", "1000 a cell", "simulated")


def ledger(**hits):
    """Each method's hits in 1,000, cell by cell, where the paper has 0.50."""
    cells = [(name, n, count) for name, counts in hits.items() for n, count in enumerate(counts)]
    rows = [("1", f"N={n}", name, "p", "0.50", "1000") for name, n, _ in cells]
    columns = ["table", "cell", "method", "metric", "value", "replications"]
    ours = [
        Number("1", {"N": n}, name, "p", share([1] * count + [0] * (1000 - count)))
        for name, n, count in cells
        if count
    ]
    judged = judge_claims([ABOUT, *ours], pd.DataFrame(rows, columns=columns))
    return judged.assign(paper="p").fillna("").astype(str)


def test_a_comparator_does_not_put_the_own_method_beyond_chance():
    own, rival = by_role(ledger(ls=[700] * 7 + [500] * 93, rival=[700] * 15 + [500] * 85))
    assert (own["differs"], tables_beyond_chance(own)) == (7, "no table")
    assert (rival["differs"], tables_beyond_chance(rival)) == (15, "Table 1")
    assert tables_beyond_chance(*by_role(ledger(ls=[None]))) == "not tested"


def test_the_overview_has_a_bar_for_each_role(tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    claims = ledger(ls=[500] * 4, rival=[500, 900, 900, 900])
    assert draw_overview(claims, {"p": "A paper"}, "full", tmp_path / "agreement.png")
    (axes,) = figures[0].axes
    assert [bar.get_width() for bar in axes.patches] == [100, 25, 75]
    assert {"A paper", "own method", "comparators"} <= {text.get_text() for text in axes.texts}


def test_a_comparison_marks_what_differs_or_was_not_run(tmp_path):
    claims = printed(ledger(ls=[500, None], rival=[900]), Words()).to_dict("records")
    layout = Layout("table1", ["N"], lambda entry: Place((entry.cell["N"],), (entry.method,)))
    write_comparison(tmp_path / "both", compare(layout, Words(), claims, "Table 1.", RAN_ON))
    lines = (tmp_path / "both.md").read_text(encoding="utf-8").splitlines()
    assert lines[2] == r"| N |  | LS | \<b\>R\</b\> |"
    assert lines[4:8] == [
        *("| 0 | paper | 0.50 | 0.50 |", "|  | ours | 0.50 | ≠ 0.90 |"),
        *("| 1 | paper | 0.50 |  |", "|  | ours | ? – |  |"),
    ]
    assert lines[-1].startswith("Marks: ≠ differs; ? inconclusive.")

    crowded = Layout("table1", ["N"], lambda entry: Place((entry.cell["N"],), ("p",)))
    with pytest.raises(ValueError, match="table1 puts two numbers"):
        compare(crowded, Words(), claims, "Table 1.", RAN_ON)


def test_a_rows_link_outlasts_a_change_of_our_result():
    before, after = (printed(ledger(ls=[hits, 500]), Words())["id"] for hits in (500, 900))
    assert before.tolist() == after.tolist()
    assert before.is_unique


def test_claims_judged_by_the_first_release_are_still_read(tmp_path):
    judged = ledger(ls=[500], cls=[900])
    judged.loc[:, :"note"].to_csv(tmp_path / "claims.csv", index=False)
    own, rival = by_role(read_claims(tmp_path / "claims.csv", "bhs2020"))
    assert (own["agrees"], rival["unexplained"]) == (1, 1)


def test_prose_gets_anchors_and_links_and_keeps_markup_as_text():
    text = "## Table `2`, EH\n\n## Table 2 EH\n\n[kept](a.md), [lost](b.md), `table2` <script>"
    known = {"a.md": "a.html", "table2": "p.html#table2"}.get
    html = prose.to_html(text, prose.Addresses(known, known, known))
    assert [heading.anchor for heading in prose.headings(text)] == ["table-2-eh", "table-2-eh-1"]
    assert '<h2 id="table-2-eh-1">' in html
    assert (
        '<a href="a.html">kept</a>, lost, <a href="p.html#table2"><code>table2</code></a>' in html
    )
    assert "<script>" not in html
