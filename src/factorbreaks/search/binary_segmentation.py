"""Binary segmentation around any test of one segment."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar


class Decision(Protocol):
    """What a test of the rows ``start:end`` must say."""

    @property
    def position(self) -> int:
        """The best split, as the number of rows of the whole sample before it."""

    @property
    def significant(self) -> bool: ...


Tested = TypeVar("Tested", bound=Decision)


@dataclass(frozen=True)
class Node(Generic[Tested]):
    """One tested segment. The whole sample has depth 1."""

    start: int
    end: int
    depth: int
    decision: Tested


def binary_segmentation(
    n_obs: int, test: Callable[[int, int], Tested | None], max_depth: int | None = None
) -> list[Node[Tested]]:
    """Split wherever ``test(start, end)`` is significant; list every test, level by level.

    `test` returns None for a segment too short to be split.
    """
    nodes = []
    waiting = deque([(0, n_obs, 1)])
    while waiting:
        start, end, depth = waiting.popleft()
        decision = test(start, end)
        if decision is None:
            continue
        nodes.append(Node(start, end, depth, decision))
        if decision.significant and depth != max_depth:
            split = decision.position
            waiting.extend([(start, split, depth + 1), (split, end, depth + 1)])
    return nodes
