"""``python -m pipeline.report.readme`` rewrites the generated parts of the README and of docs/."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from pipeline.catalog import ROOT, experiment_names, is_one_file, title
from pipeline.claims import about, in_short
from pipeline.exhibits import Exhibit
from pipeline.files import write_text
from pipeline.plan import Plan
from pipeline.render.excerpts import with_excerpts
from pipeline.render.tables import markdown_text
from pipeline.report.glossary import COUNTS, MEANINGS, ROLE_NAMES
from pipeline.report.ledger import read_claims
from pipeline.report.prose import is_external
from pipeline.report.scorecard import HEADINGS, by_role, count_texts, tables_beyond_chance
from pipeline.report.sections import short_title

_TERMS = (
    "claim",
    *ROLE_NAMES.values(),
    "Monte Carlo error",
    *COUNTS,
    "unexplained",
    "large gap",
    "beyond chance",
)


def with_generated_tables(readme: str) -> str:
    parts = {"findings": _findings, "scorecard": _scorecard, "terms": _terms, "exhibits": _exhibits}
    for name, lines in parts.items():
        before, start, rest = readme.partition(f"<!-- {name} -->\n")
        _, end, after = rest.partition(f"<!-- end of {name} -->")
        readme = before + start + "".join(f"{line}\n" for line in lines()) + end + after
    return readme


def main_text_exhibits() -> Iterator[tuple[Plan, Exhibit]]:
    """Those that the README lists and the repository holds at the full scale."""
    for plan in _plans():
        yield from ((plan, each) for each in plan.exhibits.values() if not each.supplement)


def _plans() -> list[Plan]:
    """A user's own design is no part of the README."""
    papers = (paper for paper in experiment_names() if not is_one_file(paper))
    return [Plan(paper, "full", Path("data")) for paper in papers]


def _findings() -> Iterator[str]:
    for paper in (plan.paper for plan in _plans() if plan.claims):
        readme = f"experiments/{paper}/README.md"
        text = f"**[{markdown_text(title(paper))}]({readme}).** {_moved(in_short(paper), readme)}"
        version = about(paper).version
        yield from ("", f"{text} *Checked against {version}.*" if version else text)
    yield ""


def _moved(markdown: str, path: str) -> str:
    """Text from the file at `path`, with its links made to work from the root."""

    def from_root(link: re.Match[str]) -> str:
        if is_external(url := link[1]):
            return link[0]
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(path), url))
        return f"]({path + url if url.startswith('#') else beside})"

    return re.sub(r"\]\(([^)]+)\)", from_root, markdown)


def _scorecard() -> Iterator[str]:
    yield f"| paper | claims on | {' | '.join(HEADINGS)} | beyond chance |"
    yield f"|---|---|{'--:|' * len(HEADINGS)}---|"
    for plan in _plans():
        if plan.claims and (path := ROOT / plan.outputs(plan.claims)[0]).exists():
            for number, score in enumerate(by_role(read_claims(path, plan.paper))):
                paper = "" if number else markdown_text(title(plan.paper))
                entries = [ROLE_NAMES[score["role"]], *count_texts(score)]
                yield f"| {paper} | {' | '.join(entries)} | {tables_beyond_chance(score)} |"


def _terms() -> Iterator[str]:
    return (f"- **{term}.** {MEANINGS[term]}" for term in _TERMS)


def _exhibits() -> Iterator[str]:
    yield from ("| paper | exhibit | command, which names the file |", "|---|---|---|")
    for plan, exhibit in main_text_exhibits():
        label = markdown_text(short_title(exhibit.caption))
        command = f"snakemake -c all {plan.outputs(exhibit)[0].as_posix()}"
        yield f"| {markdown_text(title(plan.paper))} | {label} | `{command}` |"


if __name__ == "__main__":
    path = ROOT / "README.md"
    write_text(path, with_generated_tables(path.read_text(encoding="utf-8")))
    for page in (path, *(ROOT / "docs").rglob("*.md")):
        write_text(page, with_excerpts(page.read_text(encoding="utf-8")))
