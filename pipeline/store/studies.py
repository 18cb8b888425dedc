"""A study is one estimator on one design at one scale. It is cut into shards, one a job."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from factorbreaks.montecarlo.design import ByScale, Cell, Design, Estimator, at_scale
from factorbreaks.montecarlo.estimators import OptionalEstimator
from factorbreaks.montecarlo.outcomes import read_outcomes
from factorbreaks.montecarlo.seeds import cell_key
from pipeline.catalog import source_of
from pipeline.store.fingerprint import fingerprint, library_version, short_hash
from pipeline.store.records import Record, identity, read_record

SHARD_SECONDS = ByScale(smoke=30.0, quick=30.0, full=60.0)
"""Long against a job's start-up of two seconds, and short enough to keep all cores busy."""
Piece = tuple[Cell, range]


@dataclass(frozen=True, eq=False)
class Study:
    """Its files in results/ are named by a hash of all that decides their content."""

    paper: str
    design: Design
    estimator: Estimator
    scale: str
    calibration: Path | None = None
    """The stored result of the application that the design is calibrated on."""
    fallbacks: int = 0
    """How many data sets that application passes over, because they are absent."""

    @property
    def name(self) -> str:
        return f"{self.paper}/{self.design.name}.{self.estimator.name}"

    @cached_property
    def cells(self) -> dict[str, Cell]:
        return {cell_key(cell): cell for cell in self.design.cells_at(self.scale, self.estimator)}

    @property
    def replications(self) -> int:
        return self.design.replications_at(self.scale, self.estimator)

    @cached_property
    def options(self) -> dict[str, Any]:
        return self.estimator.options_at(self.scale)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """What one replication is, however its code is spelled."""
        revisions = (self.design.revision, self.estimator.revision)
        return identity(self.options, revisions, self.fallbacks)

    @cached_property
    def fingerprint(self) -> str:
        """Of the code, the data files and the libraries that a replication could depend on."""
        needs = {e: e.needs for e in self.design.estimators if isinstance(e, OptionalEstimator)}
        code = fingerprint(source_of(self.paper, "designs"), optional=frozenset(needs.values()))
        own = library_version(needs[self.estimator]) if self.estimator in needs else None
        return short_hash(code, own, self.calibration and self.calibration.name)

    @cached_property
    def key(self) -> str:
        extent = (list(self.cells), self.replications)
        return short_hash(self.name, self.identity, self.fingerprint, extent)

    @property
    def path(self) -> Path:
        return self.file("outcomes", self.key)

    def file(self, folder: str, key: str, suffix: str = "parquet") -> Path:
        return Path(f"results/{self.scale}/{folder}/{self.name}.{key}.{suffix}")

    @property
    def archive(self) -> Path:
        return Path(f"archive/{self.name}.parquet")

    @property
    def record(self) -> Record | None:
        """Of the archive file under its name, whatever that holds."""
        return read_record(self.archive) if self.scale == "full" else None

    @property
    def archived(self) -> Record | None:
        """The record, if the archive holds some replications of this very study."""
        record = self.record
        same = record and record.identity == self.identity and record.cells.keys() & self.cells
        return record if same else None

    def is_archived(self) -> bool:
        """Whether the archive holds all of its replications, certified or not."""
        return not self.pieces(beside=self.archived)

    def unarchived(self) -> int:
        """How many of its replications the archive lacks."""
        return sum(len(numbers) for _, numbers in self.pieces(beside=self.archived))

    def stored(self) -> Path | None:
        """The file that already holds the study's outcomes, if any does."""
        if self.path.exists():
            return self.path
        return self.archive if self.is_archived() else None

    def outcomes(self) -> pa.Table:
        return self.arranged(read_outcomes([self.stored() or self.path]))

    def arranged(self, outcomes: pa.Table) -> pa.Table:
        """Those rows that belong to the study, in the order of its cells and replications."""
        places = {key: place for place, key in enumerate(self.cells)}
        cells = np.array([places.get(key, -1) for key in outcomes["cell"].to_pylist()])
        numbers = outcomes["replication"].to_numpy()
        order = np.lexsort((numbers, cells))
        return outcomes.take(order[((cells >= 0) & (numbers < self.replications))[order]])

    def pieces(self, beside: Record | None = None) -> list[Piece]:
        """Its replications, less those that the record lists."""
        done = dict.fromkeys(beside.cells, beside.replications) if beside else {}
        spans = ((c, range(done.get(key, 0), self.replications)) for key, c in self.cells.items())
        return [(cell, numbers) for cell, numbers in spans if numbers]

    def shards(self, beside: Record | None = None) -> dict[Path, list[Piece]]:
        shards = {}
        for pieces in self._packed(self.pieces(beside)):
            spans = [(cell_key(cell), numbers.start, numbers.stop) for cell, numbers in pieces]
            shards[self.file("shards", short_hash(self.identity, self.fingerprint, spans))] = pieces
        return shards

    def seconds(self, cell: Cell) -> float:
        cost = self.estimator.seconds
        return max(cost(cell, **self.options) if callable(cost) else cost, 1e-4)

    def _packed(self, work: list[Piece]) -> Iterator[list[Piece]]:
        pieces: list[Piece] = []
        room = length = at_scale(SHARD_SECONDS, self.scale)
        for cell, numbers in work:
            cost = self.seconds(cell)
            while numbers:
                if pieces and cost > room:
                    yield pieces
                    pieces, room = [], length
                count = min(len(numbers), max(1, int(room / cost)))
                pieces.append((cell, numbers[:count]))
                numbers, room = numbers[count:], room - count * cost
        if pieces:
            yield pieces
