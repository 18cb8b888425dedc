"""What every test ends in."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Judgement:
    """A statistic against the threshold that it must pass. A test without a p-value gives NaN."""

    statistic: float
    threshold: float
    p_value: float
    marginal: bool = False
    """Whether other random draws could well have given the other decision."""

    @property
    def significant(self) -> bool:
        return self.statistic > self.threshold
