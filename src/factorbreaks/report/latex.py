"""Text and tables as LaTeX that compiles under pdflatex, xelatex and lualatex, given booktabs."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from anyascii import anyascii

_SYMBOLS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    "[": "{[}",  # after \\ it would open an optional argument
    **{"−": "$-$", "–": "--", "—": "---", "…": r"\dots{}", "′": "$'$", "½": "$1/2$"},
    **{"‘": "`", "’": "'", "“": "``", "”": "''", "§": r"\S{}", "°": r"$^\circ$"},
    **{"£": r"\pounds{}", "€": r"\texteuro{}", "¥": r"\textyen{}", "†": r"$^\dagger$"},
    **{"≤": r"$\le$", "≥": r"$\ge$", "≠": r"$\ne$", "≈": r"$\approx$", "×": r"$\times$"},
    **{"·": r"$\cdot$", "√": r"$\surd$", "∞": r"$\infty$", "±": r"$\pm$", "→": r"$\to$"},
    **{"∈": r"$\in$", "ℓ": r"$\ell$", "∆": r"$\Delta$", "µ": r"$\mu$"},
    **{"⌊": r"$\lfloor$", "⌋": r"$\rfloor$", "⌈": r"$\lceil$", "⌉": r"$\rceil$"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"},
    # The Greek letters that TeX does not name as Unicode does, or takes from the Latin alphabet.
    **{"ε": r"$\varepsilon$", "ϵ": r"$\epsilon$", "φ": r"$\varphi$", "ϕ": r"$\phi$", "ο": "$o$"},
    **{"λ": r"$\lambda$", "Λ": r"$\Lambda$", "ϱ": r"$\varrho$", "ς": r"$\varsigma$"},
    **{"ϑ": r"$\vartheta$", "ϖ": r"$\varpi$"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
}
_TEXT_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_MATH_ACCENTS = {
    **{"\u0301": "acute", "\u0302": "hat", "\u0303": "tilde"},
    **{"\u0304": "bar", "\u0307": "dot", "\u0308": "ddot"},
}
_SCRIPT_MACRO = (
    "% Other scripts print as they are if the font has them, and else in Latin letters.\n"
    r"\providecommand{\fbscript}[3]{\ifdefined\Umathchar"
    r'\iffontchar\font"#1 #2\else#3\fi\else#3\fi}%'
)


@dataclass(frozen=True)
class Span:
    """A centred cell across `width` columns, with a rule beneath it if it is `ruled`."""

    text: str
    width: int
    ruled: bool = False


Row = Sequence[str | Span]


def tabular(
    alignment: str, header: Iterable[Row], body: Iterable[Row | None], notes: Iterable[str] = ()
) -> str:
    """A table of plain text, with `notes` in small type at its foot. None in `body` is a gap."""
    small_print = "\\par\n".join(map(latex_text, notes))
    box = rf"\parbox{{0.85\linewidth}}{{\smallskip\footnotesize\raggedright {small_print}\par}}"
    footer = [rf"\multicolumn{{{len(alignment)}}}{{l}}{{{box}}} \\"] if small_print else []
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *map(_row, header),
        r"\midrule",
        *(r"\addlinespace" if row is None else _row(row) for row in body),
        r"\bottomrule",
        *footer,
        r"\end{tabular}",
    ]
    return "\n".join([*definitions("".join(lines)), *lines, ""])


def definitions(latex: str) -> list[str]:
    """The lines that must come before `latex`, which is made with `latex_text`."""
    return [_SCRIPT_MACRO] if r"\fbscript" in latex else []


def latex_text(text: str) -> str:
    """Any text as LaTeX that prints it.

    Greek is set as mathematics. Scripts that pdflatex lacks need the macro of `definitions`.
    """
    visible = "".join(c for c in text if c.isspace() or unicodedata.category(c)[0] != "C")
    letters: list[str] = []
    for char in unicodedata.normalize("NFC", re.sub(r"\s+", " ", visible)):
        if letters and unicodedata.category(char)[0] == "M":
            letters[-1] += char
        else:
            letters.append(char)
    return "".join(
        _other_script("".join(run)) if unknown else "".join(map(_letter, run))
        for unknown, run in groupby(letters, key=lambda letter: not _letter(letter))
    )


def _row(cells: Row) -> str:
    entries, rules, column = [], [], 1
    for cell in cells:
        span = cell if isinstance(cell, Span) else Span(cell, 1)
        text = latex_text(span.text)
        entries.append(rf"\multicolumn{{{span.width}}}{{c}}{{{text}}}" if span.width > 1 else text)
        if span.ruled:
            rules.append(rf"\cmidrule(lr){{{column}-{column + span.width - 1}}}")
        column += span.width
    # The \\ above would swallow a leading star.
    return re.sub(r"^\*", "{*}", " & ".join(entries)) + r" \\" + "".join(rules)


def _letter(letter: str) -> str:
    """A character with its accents, or "" if LaTeX's default fonts lack it."""
    if letter in _SYMBOLS or letter.isascii():
        return _SYMBOLS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if marks:
        return _accented(base, marks, composed=len(letter) == 1)
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(base, "")):
        name = greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
        return f"$\\{name}$" if "Α" <= base <= "ω" else ""
    form = unicodedata.decomposition(base)
    if form.startswith(("<sub>", "<super>")):
        inner = "".join(map(_letter, unicodedata.normalize("NFKC", base))).strip("$")
        if re.fullmatch(r"[A-Za-z0-9+=()-]+|\\[a-zA-Z]+", inner):
            return f"${'_' if form.startswith('<sub>') else '^'}{{{inner}}}$"
    return ""


def _accented(base: str, marks: Sequence[str], composed: bool) -> str:
    if len(marks) > 1 or not base.isalpha():
        return ""
    if composed and base.isascii():
        return rf"\{_TEXT_ACCENTS[marks[0]]}{{{base}}}" if marks[0] in _TEXT_ACCENTS else ""
    plain = _letter(base)
    if marks[0] in _MATH_ACCENTS and re.fullmatch(r"[A-Za-z]|\$.*\$", plain):
        return rf"$\{_MATH_ACCENTS[marks[0]]}{{{plain.strip('$')}}}$"
    return ""


def _other_script(run: str) -> str:
    latin = latex_text(anyascii(run)) or "?"
    # A mark may sit on a sign such as %, which must not reach TeX bare.
    own = "".join(_SYMBOLS.get(char, char) if char.isascii() else char for char in run)
    return rf"\fbscript{{{ord(max(run)):X}}}{{{own}}}{{{latin}}}"
