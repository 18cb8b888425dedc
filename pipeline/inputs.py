"""What an exhibit is built from, and the statement of it that every exhibit carries."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from factorbreaks.montecarlo.design import ByScale, Design, at_scale
from factorbreaks.montecarlo.outcomes import joined, outcome_frame
from pipeline.applications import Analysis, Application, read_analysis
from pipeline.store.experiment import Experiment

Use = Design | Application


@dataclass(frozen=True)
class Provenance:
    scale: str
    replications: str
    data: str

    def __str__(self) -> str:
        return f"Scale: {self.scale}. Replications: {self.replications}. Data: {self.data}."


class Inputs:
    """The stored outcomes and analyses that one exhibit declared."""

    def __init__(self, plan: Experiment, uses: Sequence[Use]) -> None:
        self._plan = plan
        self.scale = plan.scale
        self._outcomes = {
            use: outcome_frame(joined([study.outcomes() for study in studies]))
            for use in uses
            if isinstance(use, Design) and (studies := plan.studies(use))
        }
        self._analyses = {
            use: read_analysis(plan.analysis_path(use))
            for use in uses
            if isinstance(use, Application)
        }
        for design, frame in self._outcomes.items():
            for name, errors in frame.groupby("estimator")["error"]:
                if errors.notna().all():
                    raise RuntimeError(
                        f"Every replication of {name!r} on {design.name!r} failed: {errors.iloc[0]}"
                    )

    def outcomes(self, design: Design) -> pd.DataFrame:
        """One row an outcome, with a column for each parameter and `design` for the design's name.

        Failed replications are left out here and counted in `provenance`.
        """
        frame = self._outcomes[design]
        return frame[frame["error"].isna()].assign(design=design.name)

    def has(self, design: Design) -> bool:
        """Whether there are `outcomes` of a design that the exhibit uses only once archived."""
        return design in self._outcomes

    def analysis(self, app: Application) -> Analysis:
        return self._analyses[app]

    @cached_property
    def published(self) -> pd.DataFrame:
        """The paper's published.csv."""
        return pd.read_csv(self._plan.published, dtype={"table": str})

    @property
    def missing(self) -> str:
        """What data is absent, and how to get it; empty if none is."""
        return " ".join(dict.fromkeys(a.missing for a in self._analyses.values() if a.missing))

    @cached_property
    def provenance(self) -> Provenance:
        studies = [study for design in self._outcomes for study in self._plan.studies(design)]
        data = [design.data for design in self._outcomes]
        for study in studies:
            if study.calibration:
                used = read_analysis(study.calibration).data
                data.append(f"calibrated on {' and '.join(used)}")
        lines = [line for analysis in self._analyses.values() for line in analysis.data]
        data += [line for line in lines if not any(line in named for named in data)]
        replications = "none"
        if studies:
            failed = sum(int(frame["error"].notna().sum()) for frame in self._outcomes.values())
            counts = " or ".join(map(str, sorted({study.replications for study in studies})))
            replications = f"{counts} a cell, {failed or 'none'} failed"
        options = [study.estimator.options for study in studies]
        options += [app.options for app, found in self._analyses.items() if not found.missing]
        listed = _set_by_scale(options, self.scale)
        scale = f"{self.scale} ({listed})" if listed else self.scale
        return Provenance(scale, replications, "; ".join(dict.fromkeys(data)) or "none")


def _set_by_scale(options: Iterable[Mapping[str, Any]], scale: str) -> str:
    pairs = (
        f"{name} = {at_scale(value, scale)}"
        for each in options
        for name, value in each.items()
        if isinstance(value, ByScale)
    )
    return ", ".join(dict.fromkeys(pairs))
