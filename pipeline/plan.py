"""The exhibits of one experiment at one scale: their files, and what each is made from."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from factorbreaks.montecarlo.design import Design
from pipeline.catalog import (
    defined_in,
    is_one_file,
)
from pipeline.exhibits import Exhibit
from pipeline.inputs import Use
from pipeline.store.experiment import Experiment
from pipeline.store.studies import Study
from pipeline.summary import summary_of

FIGURE_SUFFIXES = (".pdf", ".png")
TABLE_SUFFIXES = (".csv", ".md", ".tex", ".html")


@dataclass(frozen=True)
class Plan(Experiment):
    @cached_property
    def exhibits(self) -> dict[str, Exhibit]:
        """Its own; and the standard summary, unless it is a folder with exhibits."""
        own = defined_in(self.paper, "exhibits", Exhibit)
        own = {name: self._with_archived(each) for name, each in own.items() if name != "claims"}
        if self.designs and (is_one_file(self.paper) or not own):
            return {"summary": summary_of(*self.designs.values()), **own}
        return own

    @cached_property
    def claims(self) -> Exhibit | None:
        declared = defined_in(self.paper, "claims", Exhibit).get("claims")
        return declared and self._with_archived(declared)

    def _with_archived(self, exhibit: Exhibit) -> Exhibit:
        whole = [
            design
            for design in exhibit.once_archived
            if all(study.is_archived() for study in self.studies(design))
        ]
        return replace(exhibit, uses=(*exhibit.uses, *whole)) if whole else exhibit

    def exhibit(self, name: str) -> Exhibit:
        if name == "claims" and self.claims:
            return self.claims
        return self._named("exhibit", self.exhibits, name)

    def studies_of(self, exhibit: Exhibit) -> list[Study]:
        return [s for use in exhibit.uses if isinstance(use, Design) for s in self.studies(use)]

    def is_made_unasked(self, exhibit: Exhibit) -> bool:
        """Without supplement=true. A supplement's exhibit is, once the archive has its studies."""
        return not exhibit.supplement or all(
            study.is_archived() for study in self.studies_of(exhibit) if study.design.supplement
        )

    def analyses(self, exhibit: Exhibit) -> list[Path]:
        """The files of its applications, and of those that its designs are calibrated on."""
        own = [self.analysis_path(use) for use in exhibit.uses if not isinstance(use, Design)]
        calibrations = [each.calibration for each in self.studies_of(exhibit) if each.calibration]
        return list(dict.fromkeys(own + calibrations))

    def obstacle(self, exhibit: Exhibit) -> str | None:
        """Why `exhibit` cannot be made from stored outcomes and the best real data, if so."""
        return next(filter(None, map(self.obstacle_to, exhibit.uses)), None)

    def obstacle_to(self, use: Use) -> str | None:
        if isinstance(use, Design):
            if all(study.stored() for study in self.studies(use)):
                return None
            calibrated = " for the real data at hand" if use.calibration else ""
            return f"the outcomes of {use.name} are not stored{calibrated}"
        for best, *_ in use.data.values():
            if not best.source.is_present(self.data):
                return f"the data folder lacks {best.source.title}"
        return None

    def outputs(self, exhibit: Exhibit) -> list[Path]:
        stem = f"{self.scale}/{self.paper}/{exhibit.name}"
        figures = [Path(f"figures/{stem}{suffix}") for suffix in FIGURE_SUFFIXES]
        tables = [Path(f"tables/{stem}{suffix}") for suffix in TABLE_SUFFIXES]
        by_kind = {"figure": figures, "table": tables, "figure_with_table": figures + tables}
        return by_kind.get(exhibit.kind, tables[:1])
