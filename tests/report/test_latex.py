"""Any text compiles, and prints as itself or in Latin letters."""

import sys
import unicodedata

import pytest

from factorbreaks.report.latex import Span, latex_text, tabular
from tests.report.outputs import compiled_text

NAMES = [
    *("Δπ_t", "Ανεργία", "ΑΕΠ", "ВВП России", "北京 CPI", "국내총생산", "الناتج", "מדד", "सकल घरेलू"),
    *("Việt Nam", "Łódź", "Þór «x»", "Sa\u0303o Paulo", "€/£ ±5%", "m² ™", "📈", "ρ\u0302"),
    *(r"$\bad{$ 5% a_b", "*star", "[1]", "%\u0301", "\x1b[2J\u202e", "^^41", "a\n\nb"),
]


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_names_in_any_script_compile_and_can_be_read(engine, tmp_path):
    table = tabular("l", [["series"]], [[name] for name in NAMES], notes=["ВВП fell."])
    page = unicodedata.normalize("NFKC", compiled_text(engine, table, tmp_path))
    for printed in ("π", "VVP Rossii", "BeiJing CPI", "*star", "[1]", "VVP fell."):
        assert printed in page


def test_every_character_that_is_set_without_the_macro_compiles(tmp_path):
    assigned = (c for c in map(chr, range(sys.maxunicode)) if unicodedata.category(c)[0] != "C")
    texts = {latex_text(c) for c in assigned if c < "\u3000" or unicodedata.decomposition(c)}
    direct = sorted(text for text in texts if r"\fbscript" not in text)
    assert len(direct) > 500 and all(text.isascii() for text in direct)
    assert "Ω" in unicodedata.normalize(
        "NFKC", compiled_text("pdflatex", "\n\n".join(direct), tmp_path)
    )


def test_greek_and_accents_need_no_macro():
    assert latex_text("Δπ é ρ\u0302 x₁") == r"$\Delta$$\pi$ \'{e} $\hat{\rho}$ x$_{1}$"
    assert tabular("l", [["Ανεργία"]], []).startswith(r"\begin{tabular}")


def test_a_header_may_span_columns():
    table = tabular("lrr", [["", Span("size", 2, ruled=True)]], [["a", "1", "2"], None])
    assert r" & \multicolumn{2}{c}{size} \\\cmidrule(lr){2-3}" in table
    assert "a & 1 & 2 \\\\\n\\addlinespace\n\\bottomrule" in table
