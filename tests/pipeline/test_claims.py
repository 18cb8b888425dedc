import pandas as pd
from matplotlib.figure import Figure

from factorbreaks.montecarlo.metrics import share
from pipeline.claims import Finding, Number, Statement, judge_claims
from pipeline.report.ledger import scorecard
from pipeline.report.scatter import draw_overview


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


def test_the_scorecard_flags_a_table_only_beyond_chance():
    def flag(wrong):
        numbers = [ours(n, 700 if n < wrong else 500) for n in range(100)]
        ledger = judge_claims(numbers, published(["0.50"] * 100)).assign(paper="p")
        return tuple(scorecard(ledger).iloc[0][["share differing", "beyond chance"]])

    assert flag(7) == ("7.0%", "no")
    assert flag(15) == ("15.0%", "yes")


def test_the_overview_plots_judged_shares_in_per_cent(tmp_path, monkeypatch):
    def ledger(numbers, values):
        return judge_claims(numbers, published(values)).assign(paper="p").fillna("").astype(str)

    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    titles, path = {"p": "A paper"}, tmp_path / "agreement.png"
    judged = ledger([ours(0, 500), ours(1, 250)], ["0.50", "0.25", "0.10"])
    assert draw_overview(judged, titles, "full", path)
    (panel,) = figures[0].axes
    assert panel.lines[0].get_xydata().tolist() == [[50, 50], [25, 25]]
    assert not draw_overview(ledger([], ["0.50", "0.25"]), titles, "full", path)
