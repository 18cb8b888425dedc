"""A study is one estimator on one design at one scale. It is cut into shards, one a job."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from factorbreaks.montecarlo.design import ByScale, Cell, Design, Estimator, at_scale
from factorbreaks.montecarlo.outcomes import read_about
from factorbreaks.montecarlo.run import run_replications
from factorbreaks.montecarlo.seeds import cell_key
from pipeline.store.digest import code_digest, short_hash

SHARD_SECONDS = ByScale(smoke=30.0, quick=30.0, full=60.0)
"""Long against a job's start-up of two seconds, and short enough to keep all cores busy."""
Piece = tuple[Cell, range]


@dataclass(frozen=True, eq=False)
class Study:
    """Its files are named by a hash of all that decides their content, so none is ever stale."""

    paper: str
    design: Design
    estimator: Estimator
    scale: str
    calibration: Path | None
    """The stored result of the application that the design is calibrated on."""

    @property
    def name(self) -> str:
        return f"{self.paper}/{self.design.name}.{self.estimator.name}"

    @cached_property
    def cells(self) -> list[Cell]:
        return self.design.cells_at(self.scale, self.estimator)

    @property
    def replications(self) -> int:
        return self.design.replications_at(self.scale, self.estimator)

    @cached_property
    def options(self) -> dict[str, Any]:
        return self.estimator.options_at(self.scale)

    @cached_property
    def digest(self) -> str:
        """Identifies what one replication computes."""
        code = (self.design.generate, self.estimator.run, run_replications)
        return code_digest(*code, self.options, self.calibration and self.calibration.name)

    @cached_property
    def key(self) -> str:
        return short_hash(self.digest, [cell_key(cell) for cell in self.cells], self.replications)

    @property
    def path(self) -> Path:
        return Path(f"results/{self.scale}/outcomes/{self.name}.{self.key}.parquet")

    @property
    def archive(self) -> Path:
        return Path(f"archive/{self.name}.parquet")

    @cached_property
    def shards(self) -> dict[Path, list[Piece]]:
        shards = {}
        for pieces in self._packed():
            spans = [(cell_key(cell), numbers.start, numbers.stop) for cell, numbers in pieces]
            key = short_hash(self.digest, spans)
            shards[Path(f"results/{self.scale}/shards/{self.name}.{key}.parquet")] = pieces
        return shards

    def is_archived(self) -> bool:
        """Whether archive/ holds this very study."""
        stored = self.scale == "full" and self.archive.exists()
        return stored and read_about(self.archive)["key"] == self.key

    def stored(self) -> Path | None:
        """The file that already holds the study's outcomes, if any does."""
        if self.path.exists():
            return self.path
        return self.archive if self.is_archived() else None

    def parts(self) -> list[Path]:
        """The files that the study's outcomes are collected from."""
        return [self.archive] if self.is_archived() else list(self.shards)

    def seconds(self, cell: Cell) -> float:
        cost = self.estimator.seconds
        return max(cost(cell, **self.options) if callable(cost) else cost, 1e-4)

    def _packed(self) -> Iterator[list[Piece]]:
        pieces: list[Piece] = []
        room = length = at_scale(SHARD_SECONDS, self.scale)
        for cell in self.cells:
            cost, done = self.seconds(cell), 0
            while done < self.replications:
                if pieces and cost > room:
                    yield pieces
                    pieces, room = [], length
                count = min(self.replications - done, max(1, int(room / cost)))
                pieces.append((cell, range(done, done + count)))
                done, room = done + count, room - count * cost
        if pieces:
            yield pieces
