"""The description of a Monte Carlo study."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from factorbreaks._core.arrays import Floats

Cell = Mapping[str, Any]
"""One point of a design's grid: parameter names with numbers, strings or booleans."""

SCALES = ("smoke", "quick", "full")


@dataclass(frozen=True)
class ByScale:
    """A setting that differs between the three scales."""

    smoke: Any
    quick: Any
    full: Any


def at_scale(setting: Any, scale: str) -> Any:
    """The value that `setting`, a `ByScale` or a plain value, has at `scale`."""
    return getattr(setting, scale) if isinstance(setting, ByScale) else setting


def grid(**values: Iterable[Any]) -> list[Cell]:
    """Every combination of the parameters' values, the last varying fastest."""
    return [dict(zip(values, point, strict=True)) for point in product(*values.values())]


@dataclass(frozen=True, eq=False)
class Sample:
    """One simulated panel, rows being time, with the truth about it."""

    values: Floats
    breaks: Sequence[int] = ()
    """The number of observations before each true break."""
    components: Sequence[str] | None = None
    """The component of each break; all are "common" by default."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    """What an oracle or a metric needs, such as the true factors. It is not stored."""
    cell: Cell = field(default_factory=dict)
    """The parameters that the panel was drawn with; filled in before an estimator sees it."""


@dataclass(frozen=True, eq=False)
class Estimator:
    """One procedure to run on every sample.

    ``run(sample, rng, **options)`` returns an outcome or a list of them. An outcome is a `Result`,
    or a dict of numbers, strings and lists, each of which becomes a column. By convention `breaks`
    and `components` list what was found, and `method` tells apart the outcomes of one list.
    """

    name: str
    run: Callable[..., Any]
    options: Mapping[str, Any] = field(default_factory=dict)
    """Keyword arguments of `run`; a value may be a `ByScale`."""
    seconds: float | Callable[..., float] = 0.1
    """Rough cost of a replication, or ``seconds(cell, **options)``. It only sizes the jobs."""
    replications: int | ByScale | None = None
    """Replaces the design's number; 0 leaves the estimator out."""
    only: Callable[[Cell], bool] | None = None
    """Restricts the estimator to some of the cells."""
    revision: int = 0
    """Raise it to have the stored outcomes computed again, whatever a replay would find."""

    def options_at(self, scale: str) -> dict[str, Any]:
        return {name: at_scale(value, scale) for name, value in self.options.items()}


@dataclass(frozen=True, eq=False)
class Design:
    """A data-generating process ``generate(rng, **cell) -> Sample``, its grid and estimators."""

    name: str
    generate: Callable[..., Sample]
    cells: Sequence[Cell] | ByScale
    """A plain list is cut to its first cell at the smoke scale."""
    estimators: Sequence[Estimator]
    replications: int | ByScale = ByScale(smoke=2, quick=20, full=100)
    supplement: bool = False
    """Whether the workflow runs this design only when asked to."""
    calibration: str | None = None
    """An application of the same experiment, whose result `generate` gets as `calibration`."""
    revision: int = 0
    """As an estimator's, for all the studies of this design."""
    data: str = "simulated"
    """What its exhibits say that they ran on."""

    def cells_at(self, scale: str, estimator: Estimator) -> list[Cell]:
        cells = list(at_scale(self.cells, scale))
        if scale == "smoke" and not isinstance(self.cells, ByScale):
            cells = cells[:1]
        return [cell for cell in cells if estimator.only is None or estimator.only(cell)]

    def replications_at(self, scale: str, estimator: Estimator) -> int:
        own = estimator.replications
        return int(at_scale(self.replications if own is None else own, scale))
