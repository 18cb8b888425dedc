"""The static report. It shows whatever exhibits of one scale are on disk, and names the others."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from factorbreaks._core.errors import InputError
from pipeline.catalog import experiment_names, title
from pipeline.claims import about, in_short
from pipeline.claims.papers import anchor
from pipeline.files import write_text
from pipeline.plan import Plan
from pipeline.report.comparison import SUFFIX, mark
from pipeline.report.finder import write_finder
from pipeline.report.glossary import COUNTS, GLOSSARY, MEANINGS, ROLE_NAMES
from pipeline.report.ledger import not_judged, read_ledger
from pipeline.report.library import Library
from pipeline.report.pages import TEMPLATES, Site
from pipeline.report.paper_page import PaperPage, paper_address
from pipeline.report.pictures import BARS, bar_parts, draw_overview
from pipeline.report.printed import printed, words_of
from pipeline.report.provenance import write_provenance
from pipeline.report.scorecard import by_role, scorecard_markdown

_ASSETS = ("style.css", "tables.css", "site.js", "search.js", "ledger.js")
_HELPERS = {
    **{"glossary": GLOSSARY, "meanings": MEANINGS, "role_names": ROLE_NAMES, "counts": COUNTS},
    **{each.__name__: each for each in (about, anchor, bar_parts, by_role, in_short, mark)},
    **{"paper_address": paper_address, "bar_names": list(BARS)},
}


def build_report(scale: str, data: Path) -> None:
    """Write the site under report/, and beside the exhibits what the repository keeps of it.

    That is the ledger, the scorecard, its picture, and each paper's tables beside ours.
    """
    plans = [Plan(paper, scale, data) for paper in experiment_names()]
    titles = {plan.paper: title(plan.paper) for plan in plans}
    ledger, waiting = read_ledger(plans), not_judged(plans)
    claims_file = Path(f"tables/{scale}/claims.csv")
    write_text(claims_file, ledger.to_csv(index=False, lineterminator="\n"))
    scorecard = scorecard_markdown(ledger, titles, scale, waiting)
    write_text(Path(f"tables/{scale}/scorecard.md"), scorecard)
    draw_overview(ledger, titles, scale, Path(f"figures/{scale}/agreement.png"))

    papers = list(ledger["paper"].unique())
    site = Site(Path("report", scale), scale=scale, titles=titles, papers=papers, **_HELPERS)
    library = Library(site, _shown(plans))
    site.offer(document=library.address)
    for asset in (*(TEMPLATES / name for name in _ASSETS), claims_file):
        site.copy(asset, asset.name)
    pages = []
    for plan in plans:
        claims = printed(ledger[ledger["paper"] == plan.paper], words_of(plan.paper))
        pages.append(PaperPage(plan, claims, site, library))
        pages[-1].write()
    write_finder(site, pages)
    write_provenance(site, library, plans)
    site.write("index.html", "index.html", pages=pages, waiting=waiting)
    library.write()


def write_compared(plan: Plan, name: str) -> None:
    """One table beside the paper's, as `build_report` writes it, but without the site."""
    claims = printed(read_ledger([plan]), words_of(plan.paper))
    with TemporaryDirectory() as scratch:
        site = Site(Path(scratch, "site"), **_HELPERS)
        page = PaperPage(plan, claims, site, Library(site, {}))
        (section,) = (each for each in page.sections if each.name == name)
        if not page.comparison_files(name, section.comparison):
            raise InputError(f"No number of {plan.paper}/{name} is run at the {plan.scale} scale.")


def _shown(plans: Iterable[Plan]) -> dict[str, str]:
    """The addresses of what the documents link to in the repository, and the site shows itself."""
    shown = {
        **dict.fromkeys(
            ("README", "tables/full/scorecard", "figures/full/agreement"), "index.html"
        ),
        "tables/full/claims": "ledger.html",
    }
    for plan in plans:
        shown[f"tables/full/{plan.paper}/claims"] = f"ledger.html#paper={plan.paper}"
        for name in plan.exhibits:
            stem = f"full/{plan.paper}/{name}"
            paths = (f"figures/{stem}", f"tables/{stem}", f"tables/{stem}{SUFFIX}")
            shown |= dict.fromkeys(paths, paper_address(plan.paper, name))
    return shown
