"""Running stored replications again, and comparing."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factorbreaks.montecarlo.outcomes import WARNING_COLUMNS, Row, outcome_table
from factorbreaks.montecarlo.run import draw_sample, run_replications
from pipeline.applications import Analysis, read_analysis
from pipeline.store.studies import Study

LEAST_REPLICATIONS = 30
MOST_REPLICATIONS = 1000
SPARE_SECONDS = 1.0
"""A cheap study is replayed on as many replications as took this long."""
# Some kernels work in single precision, and processors order their sums differently.
RELATIVE_TOLERANCE = 1e-4
PANEL_TOLERANCE = 1e-7
_NOT_COMPARED = {"seconds", *WARNING_COLUMNS}


class Replay:
    """Today's code against the stored outcomes of one study."""

    def __init__(self, study: Study, outcomes: pa.Table) -> None:
        self.study, self.outcomes = study, outcomes

    @cached_property
    def calibration(self) -> Analysis | None:
        return read_analysis(self.study.calibration) if self.study.calibration else None

    def sample(self) -> dict[str, list[int]]:
        """Replications by cell, spread evenly. Each fingerprint draws others."""
        rng = np.random.default_rng(int(self.study.fingerprint, 16))
        cells = self.outcomes["cell"].unique().to_pylist()
        stored = len(self.outcomes["replication"].unique())
        seconds = max(pc.sum(self.outcomes["seconds"]).as_py(), 1e-9) / (len(cells) * stored)
        affordable = min(int(SPARE_SECONDS / seconds), MOST_REPLICATIONS)
        each, more = divmod(max(LEAST_REPLICATIONS, len(cells), affordable), len(cells))
        counts = each + (rng.permutation(len(cells)) < more)
        return {
            cell: sorted(rng.permutation(stored)[:count].tolist())
            for cell, count in zip(cells, counts, strict=True)
        }

    def differences(self, picks: Mapping[str, Sequence[int]]) -> Iterator[str]:
        study = self.study
        for key, numbers in picks.items():
            in_cell = self.outcomes.filter(pc.field("cell") == key)
            for number in numbers:
                stored = in_cell.filter(pc.field("replication") == number).to_pylist()
                again = run_replications(
                    study.design,
                    study.estimator,
                    study.options,
                    study.cells[key],
                    [number],
                    self.calibration,
                )
                if difference := _difference(stored, outcome_table(again).to_pylist()):
                    yield f"cell {key}, replication {number}: {difference}"

    def panel_differences(self, marks: Mapping[str, float | None]) -> Iterator[str]:
        """An estimator may give the same breaks on a slightly different panel. This sees it."""
        for key, mark in marks.items():
            if mark is not None and key in self.study.cells:
                values = self._first_panel(key)
                if abs(_mark(values) - mark) > PANEL_TOLERANCE * np.linalg.norm(values):
                    yield f"cell {key}, replication 0: the design draws another panel"

    def marks(self) -> dict[str, float | None]:
        return {key: _mark(self._first_panel(key)) for key in self.study.cells}

    def _first_panel(self, key: str) -> np.ndarray:
        return draw_sample(self.study.design, self.study.cells[key], 0, self.calibration).values


def _mark(values: np.ndarray) -> float:
    """A sum of all the values, with weights that follow no pattern a design could share."""
    weights = np.cos(np.arange(values.size, dtype=float) ** 2)
    return float(f"{np.sum(values.ravel() * weights):.12g}")


def _difference(stored: list[Row], again: list[Row]) -> str | None:
    old_error, new_error = (rows[0]["error"] if rows else None for rows in (stored, again))
    if bool(old_error) != bool(new_error):
        return f"it now fails with {new_error}" if new_error else "it failed, and no longer does"
    if len(again) != len(stored):
        return f"{len(stored)} outcomes are stored and {len(again)} were computed"
    for old, new in zip(stored, again, strict=True):
        for name in sorted((old.keys() | new.keys()) - _NOT_COMPARED - {"error"}):
            if not _same(old.get(name), new.get(name)):
                return f"{name} is stored as {old.get(name)} and computed as {new.get(name)}"
    return None


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_same(old.get(name), new.get(name)) for name in old.keys() | new.keys())
    if isinstance(old, float) and isinstance(new, float):
        return bool(np.isclose(old, new, rtol=RELATIVE_TOLERANCE, atol=1e-9, equal_nan=True))
    return bool(old == new)
