"""What both procedures of `factor-moments` share: tests of l against l + 1 breaks, in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from factorbreaks.inference.judgement import Judgement
from factorbreaks.methods.factor_moments.dynamic_programme import (
    joint_partitions,
    sequential_partitions,
)

Search = Literal["joint", "sequential"]
SEARCHES: tuple[Search, ...] = get_args(Search)
SEARCH_FUNCTIONS = {"joint": joint_partitions, "sequential": sequential_partitions}

Positions = tuple[int, ...]


@dataclass(frozen=True)
class RegimeTest:
    """The test for one more break in the rows ``start:end``, allowing for the other regimes'."""

    start: int
    end: int
    position: int
    judgement: Judgement


def count_breaks(
    partitions: Sequence[Positions],
    test_regimes: Callable[[Positions], list[RegimeTest]],
    at_least: int = 0,
) -> tuple[int, dict[int, list[RegimeTest]]]:
    """Section 4.4: add a break while some regime rejects. Also returns the tests, by l.

    `partitions` holds the estimates for 0, 1, … breaks.
    """
    stages = {}
    for n_breaks in range(at_least, len(partitions) - 1):
        stages[n_breaks] = test_regimes(partitions[n_breaks])
        if not any(test.judgement.significant for test in stages[n_breaks]):
            return n_breaks, stages
    return len(partitions) - 1, stages


def order_of_entry(partitions: Sequence[Positions]) -> list[int]:
    """The breaks of the last partition, in the order in which the partitions come near them.

    Joint estimates need not be nested: a break may move when another is added.
    """
    waiting, entered = list(partitions[-1]), []
    for earlier in partitions[1:]:
        nearest = min((abs(at - known), at) for at in waiting for known in earlier)[1]
        waiting.remove(nearest)
        entered.append(nearest)
    return entered
