import factorbreaks as fb
from factorbreaks.report.agreement import agreement
from factorbreaks.results.records import Break
from tests.report.outputs import made, one_line, page_text, quarters

PANEL = quarters()


def compared(**positions):
    results = {
        name: made(PANEL, [Break(at, "common", 1, 1.0, tested=name != "c") for at in own])
        for name, own in positions.items()
    }
    return fb.Comparison(results, {}, PANEL)


def test_the_date_that_most_methods_find_comes_first():
    comparison = compared(a=[20, 56], b=[20, 58, 100], c=[60], d=[])
    assert agreement(comparison) == [
        "Three of the four methods agree on a break between 1983Q4 and 1984Q4: a, b and c "
        "(untested).",
        "Two of the four methods agree on a break at 1974Q4: a and b.",
        "Only b finds 1994Q4.",
        "Dates count as the same if they lie within 5 observations of each other.",
    ]
    for text in (one_line(comparison.summary()), page_text(comparison)):
        assert "Three of the four methods agree" in text


def test_a_method_does_not_agree_with_itself_and_a_chain_is_no_agreement():
    assert agreement(compared(a=[20, 22], b=[80]))[0].startswith("No two methods")
    chain = agreement(compared(a=[20], b=[25], d=[30]))
    assert chain[0].startswith("Two of the three methods")
    assert chain[1] == "Close to some of these is 1977Q2 (d)."
    assert agreement(compared(a=[], b=[])) == ["No method finds a break."]
