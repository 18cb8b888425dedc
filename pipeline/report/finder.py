"""The page that searches the ledger, and the data that its script reads."""

from collections.abc import Iterable
from typing import Any

from pipeline.claims import COLUMNS
from pipeline.report.pages import Site
from pipeline.report.paper_page import PaperPage
from pipeline.report.printed import parameters

_PRINTED = [
    *("id", "label", "setting", "measure", "method_meaning"),
    *("theirs", "ours", "other", "standing"),
]


def write_finder(site: Site, pages: Iterable[PaperPage]) -> None:
    rows: list[list[Any]] = []
    links: list[dict[str, Any]] = []
    for page in pages:
        # Hundreds of rows share their links, which are stored once.
        places: dict[tuple[Any, ...], int] = {}
        for claim in page.claims.to_dict("records"):
            cell = parameters(claim["cell"])
            key = (
                *map(claim.get, ("label", "method", "kind")),
                cell.get("design"),
                cell.get("cell"),
            )
            if key not in places:
                places[key] = len(links)
                links.append(
                    {"table": page.address(claim["label"]), "source": page.claim_links(claim)}
                )
            entries = [claim[column] for column in (*COLUMNS, *_PRINTED)]
            rows.append([*entries, page.explanation(claim), places[key]])
    names = [*COLUMNS, *_PRINTED, "explanation", "links"]
    stored = {"names": names, "columns": COLUMNS, "rows": rows, "links": links}
    site.write("ledger.html", "ledger.html", stored=stored)
