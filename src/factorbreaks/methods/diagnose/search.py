"""Finding any number of breaks: split while a stretch has one, then date each again."""

from dataclasses import dataclass, field

from scipy.special import chdtrc

from factorbreaks._core.arrays import Floats
from factorbreaks.factors.regimes import regime_bounds
from factorbreaks.methods.diagnose.settings import Settings
from factorbreaks.methods.diagnose.stretch import Assessment, Stretch

_MOST_ROUNDS = 3
_DRIFT_LEVEL = 0.02


@dataclass(eq=False)
class Stretches:
    """The stretches of one panel, each tested at most once."""

    values: Floats
    settings: Settings
    seen: dict[tuple[int, int], Stretch] = field(default_factory=dict)

    def between(self, start: int, end: int) -> Stretch:
        if (start, end) not in self.seen:
            self.seen[start, end] = Stretch(self.values, start, end, self.settings)
        return self.seen[start, end]

    def regimes(self, positions: list[int]) -> list[Stretch]:
        """The stretches between `positions` that are long enough to be searched."""
        regimes = (self.between(*bounds) for bounds in regime_bounds(positions, len(self.values)))
        return [regime for regime in regimes if regime.first <= regime.last]

    def around(self, positions: list[int], index: int) -> Stretch:
        """The stretch between the two neighbours of a break."""
        bounds = [0, *positions, len(self.values)]
        return self.between(bounds[index], bounds[index + 2])


@dataclass(frozen=True, eq=False)
class Change:
    """A date, the stretch between its neighbours, and what changes there."""

    position: int
    stretch: Stretch
    assessment: Assessment


def assessed(stretches: Stretches, positions: list[int], searched: bool) -> list[Change]:
    around = (stretches.around(positions, index) for index in range(len(positions)))
    return [
        Change(position, stretch, stretch.assess(position, searched))
        for position, stretch in zip(positions, around, strict=True)
    ]


def drifts(regimes: list[Stretch]) -> bool:
    """Whether the loadings move slowly within the regimes, by the sum of their statistics."""
    return (
        bool(regimes) and chdtrc(len(regimes), sum(each.drift for each in regimes)) < _DRIFT_LEVEL
    )


def split_repeatedly(stretches: Stretches, start: int, end: int) -> list[int]:
    """Binary segmentation."""
    stretch = stretches.between(start, end)
    if not stretch.has_break:
        return []
    position = stretch.dating.position
    before, after = (
        split_repeatedly(stretches, *part) for part in [(start, position), (position, end)]
    )
    return [*before, position, *after]


def confirmed(stretches: Stretches, positions: list[int]) -> list[int]:
    """Date each break between its neighbours, and drop those that are no break there."""
    positions = list(positions)
    while True:
        for _ in range(_MOST_ROUNDS):
            earlier = list(positions)
            for index in range(len(positions)):
                if (stretch := stretches.around(positions, index)).has_break:
                    positions[index] = stretch.dating.position
            if positions == earlier:
                break
        around = [stretches.around(positions, index) for index in range(len(positions))]
        if all(stretch.has_break for stretch in around):
            return positions
        del positions[max(range(len(around)), key=lambda index: around[index].log_p)]
