import io

import pandas as pd

from factorbreaks.montecarlo import ByScale
from factorbreaks.montecarlo.metrics import share
from pipeline.exhibits import Table
from pipeline.inputs import Provenance, _set_by_scale
from pipeline.render.tables import to_csv, to_html, to_latex, to_markdown
from pipeline.render.write import quotes_the_paper, write_table

RAN_ON = Provenance("quick", "4 a cell", "simulated")


def test_grouped_columns_span_in_latex_and_the_csv_has_standard_errors():
    columns = pd.MultiIndex.from_product([["α = 1"], ["LS", "BKW"]])
    entries = [[share([1, 0, 0, 0]), share([1, 1, 1, 1])]]
    table = Table(pd.DataFrame(entries, pd.Index([50], name="N"), columns))
    latex = to_latex(table, "Caption", RAN_ON)
    assert r"\multicolumn{2}{c}{$\alpha$ = 1} \\\cmidrule(lr){2-3}" in latex
    assert r"50 & 0.25 & 1.00 \\" in latex
    row = pd.read_csv(io.StringIO(to_csv(table, RAN_ON))).iloc[0]
    assert (row["α = 1, LS"], round(row["α = 1, LS (se)"], 4)) == (0.25, 0.2165)
    assert (row["scale"], row["replications"], row["data"]) == ("quick", "4 a cell", "simulated")


def test_names_stay_text_in_every_format():
    table = Table(pd.DataFrame({"series": ["=SUM(A1)", "<script>", "a_b|$5 & 6%"]}))
    assert "'=SUM(A1)" in to_csv(table, RAN_ON)
    assert "<script>" not in to_html(table, RAN_ON)
    assert r"| a\_b\|\$5 \& 6% |" in to_markdown(table, "", RAN_ON)
    assert r"a\_b\textbar{}\$5 \& 6\%" in to_latex(table, "", RAN_ON)


def test_only_options_that_depend_on_the_scale_are_stated_with_it():
    options = [{"draws": ByScale(9, 99, 999), "trim": 0.1}, {"draws": 0}]
    assert _set_by_scale(options, "quick") == "draws = 99"


def test_a_table_without_the_papers_values_says_so_in_every_format(tmp_path):
    ours = Table(pd.DataFrame({"power": [0.5]}, pd.Index(["DC"], name="method")))
    assert not quotes_the_paper(ours)
    assert quotes_the_paper(Table(ours.frame.assign(paper=0.6)))
    assert quotes_the_paper(Table(ours.frame.rename(index={"DC": "published"})))
    write_table(tmp_path / "table1.csv", ours, "Table 1.", RAN_ON, ours_only=True)
    assert pd.read_csv(tmp_path / "table1.csv")["values"].tolist() == ["ours only"]
    for suffix in ("md", "tex", "html"):
        assert "our values only" in (tmp_path / f"table1.{suffix}").read_text()


def test_a_caption_in_another_script_has_its_macro_defined_first():
    latex = to_latex(Table(pd.DataFrame({"power": [0.5]})), "Мощность", RAN_ON)
    assert latex.index(r"\providecommand{\fbscript}") < latex.index(r"\caption{\fbscript")
