"""An experiment's page, and the links that lead from each of its claims to more."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.catalog import description, is_one_file, source_of
from pipeline.files import write_text
from pipeline.plan import Plan
from pipeline.render.tables import HTML_CHARSET
from pipeline.render.write import OURS_ONLY
from pipeline.report import prose
from pipeline.report.comparison import SUFFIX, Claim, Comparison, write_comparison
from pipeline.report.library import Library
from pipeline.report.pages import Site
from pipeline.report.pictures import draw_agreement
from pipeline.report.scorecard import by_role
from pipeline.report.sections import Section, Sources, command, sections, sources
from pipeline.report.sources import definitions

_FORMATS = {
    "pdf": "PDF",
    "png": "PNG",
    "csv": "CSV",
    "md": "Markdown",
    "tex": "LaTeX",
    "html": "HTML",
}
Links = dict[str, list[tuple[str, str]]]
"""The name and the address of each function, by its job."""


def paper_address(paper: str, section: str = "") -> str:
    return f"paper-{paper}.html" + (f"#{section}" if section else "")


@dataclass(frozen=True)
class PaperPage:
    plan: Plan
    claims: pd.DataFrame
    """As printed."""
    site: Site
    library: Library

    @cached_property
    def sections(self) -> list[Section]:
        return sections(self.plan, self.claims)

    @cached_property
    def section_of(self) -> dict[str, Section]:
        """By the label of the claims in it."""
        return {label: each for each in self.sections for label in each.claims["label"].unique()}

    @cached_property
    def notes(self) -> str | None:
        """The address of the experiment's README."""
        return self.library.address(self._readme) if self._readme.endswith(".md") else None

    @property
    def topics(self) -> list[prose.Heading]:
        """The README's sections, but for the one that this page repeats."""
        found = prose.headings(description(self.plan.paper)) if self.notes else []
        return [each for each in found if each.level == 2 and each.text != "In short"]

    def html(self, markdown: str, here: str) -> str:
        """Of a part of the README, for another page than the README's own."""
        return self.library.html(markdown, self._readme, self.notes or here)

    def address(self, label: str) -> str:
        return paper_address(self.plan.paper, self.section_of[label].name)

    def explanation(self, claim: Claim) -> str:
        """The address of the paragraph that explains a claim, if one does."""
        return f"{self.notes}#{claim['anchor']}" if claim["anchor"] and self.notes else ""

    def claim_links(self, claim: Claim) -> Links:
        uses = self.section_of[claim["label"]].uses
        found = sources(uses, claim["cell"], claim["method"], claim["kind"])
        if claim["kind"] == "statement" and self.plan.claims:
            found["check"] = list(definitions(self.plan.claims.build))
        return self._links(found)

    def write(self) -> None:
        address = paper_address(self.plan.paper)
        text = description(self.plan.paper).partition("\n")[2]
        self.site.write(
            address,
            "paper.html",
            page=self,
            about_it="" if len(self.claims) else self.library.html(text, self._readme, address),
            views=[self._view(section) for section in self.sections],
        )

    @property
    def _readme(self) -> str:
        paper = self.plan.paper
        return source_of(paper, "") if is_one_file(paper) else f"experiments/{paper}/README.md"

    def _links(self, found: Sources) -> Links:
        return {
            job: [(each.name, self.library.definition(each)) for each in functions]
            for job, functions in found.items()
            if functions
        }

    def _view(self, section: Section) -> dict[str, Any]:
        """All that the template shows of a section. Its files are written on the way."""
        stem = f"{self.plan.paper}/{section.name}"
        downloads = {
            _FORMATS[suffix]: self.site.copy(path, f"{stem}.{suffix}")
            for suffix, path in section.files.items()
        }
        table = ""
        if "html" in section.files:
            table = section.files["html"].read_text(encoding="utf-8").removeprefix(HTML_CHARSET)
            whole = self.site.render("download.html", caption=section.caption, table=table)
            write_text(self.site.folder / downloads["HTML"], whole)
        plot = f"{stem}-against-published.png"
        drawn = section.comparison and draw_agreement(section.claims, self.site.folder / plot)
        made_by = {
            "exhibit": [
                replace(each, name=section.exhibit.name)
                for each in definitions(section.exhibit.build)
            ]
        }
        return {
            "section": section,
            "scores": by_role(section.claims),
            "reasons": self._reasons(section.claims),
            "downloads": downloads,
            "picture": "png" in section.files and _picture(section.files["png"], downloads["PNG"]),
            "table": table,
            "ours_only": "values only" in table and OURS_ONLY,
            "compared": self.comparison_files(section.name, section.comparison),
            "plot": drawn and _picture(self.site.folder / plot, plot),
            "command": command(self.plan, section.exhibit),
            "links": self._links(sources(section.uses) | made_by),
        }

    def _reasons(self, claims: pd.DataFrame) -> list[dict[str, Any]]:
        """Each paragraph that explains some of these claims, the most important first."""
        reason = claims["cause"].mask(claims["standing"] == "large gap", "large gap")
        reason = reason.mask(claims["no_evidence"] != "", claims["no_evidence"])
        explained = claims.assign(reason=reason)[~reason.isin(["", "tie"])]
        titles = {each.anchor: each.text for each in prose.headings(description(self.plan.paper))}
        reasons = [
            {
                "standing": standing,
                "count": len(rows),
                "methods": [name for name in rows["method_name"].unique() if name],
                "reason": reason,
                "title": titles.get(anchor, ""),
                "address": self.explanation(rows.iloc[0]),
            }
            for (standing, reason, anchor), rows in explained.groupby(
                ["standing", "reason", "anchor"]
            )
        ]
        return sorted(reasons, key=lambda each: (each["standing"] != "differs", -each["count"]))

    def comparison_files(self, name: str, comparison: Comparison | None) -> dict[str, str]:
        """Write them beside the exhibit's own, copy them to the site, and give their addresses."""
        stem = Path("tables", self.plan.scale, self.plan.paper, name + SUFFIX)
        paths = [stem.with_suffix(f".{suffix}") for suffix in ("csv", "md", "tex", "html")]
        if comparison is None:
            return {}
        write_comparison(stem, comparison)
        table = self.site.render("comparison.html", comparison=comparison, linked=False)
        whole = self.site.render("download.html", caption=comparison.caption, table=table)
        write_text(stem.with_suffix(".html"), whole)
        return {
            _FORMATS[path.suffix[1:]]: self.site.copy(path, f"{self.plan.paper}/{path.name}")
            for path in paths
        }


def _picture(path: Path, address: str) -> dict[str, Any]:
    """With its size the page keeps room for it, so that a link lands where it should."""
    from PIL import Image

    with Image.open(path) as image:
        return {"src": address, "width": image.width, "height": image.height}
