"""Partitions of a sample that minimise the sum of their segments' costs.

Bai and Perron (2003), doi:10.1002/jae.659: the dynamic programme, and one break at a time.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.parallel import map_threads

# Costs are asked for in tiles that stay in the cache. A tile has no more starts than ends.
_TILE_STARTS, _TILE_ENDS = 128, 512


class SegmentCost(Protocol):
    """The cost of the rows ``start:end`` of a sample."""

    @property
    def n_obs(self) -> int: ...

    def __call__(self, starts: range, ends: range) -> Floats:
        """A new array, one row a start and one column an end; arbitrary unless start < end."""


@dataclass(frozen=True)
class Partition:
    """Breaks in increasing order, and the summed cost of the segments that they leave."""

    positions: tuple[int, ...]
    cost: float


def joint_partitions(cost: SegmentCost, min_length: int, max_breaks: int) -> list[Partition]:
    """The cheapest partition with 0, 1, … breaks, up to `max_breaks` or as many as fit."""
    n_obs = cost.n_obs
    max_breaks = min(max_breaks, n_obs // min_length - 1)
    # least[b, s] is the least cost of the rows from s on with b breaks; first[b, s] its first.
    least = np.full((max_breaks + 1, n_obs + 1), np.inf)
    first = np.zeros(least.shape, dtype=np.int64)
    last_start = n_obs - min_length
    least[0, : last_start + 1] = cost(range(last_start + 1), _only(n_obs))[:, 0]

    def extend(starts: range) -> None:
        every_end = range(starts.start + min_length, last_start + 1)
        rows, numbers = slice(starts.start, starts.stop), np.arange(len(starts))
        # The nearest ends come last, since they may be among these very starts.
        for ends in _pieces_from_right(every_end, _TILE_ENDS):
            costs = cost(starts, ends)
            if ends.start == every_end.start:
                costs[np.tri(len(starts), len(ends), -1, dtype=bool)] = np.inf
            most = min(max_breaks - (starts.start > 0), (n_obs - ends.start) // min_length)
            for breaks in range(1, most + 1):
                totals = costs + least[breaks - 1, ends.start : ends.stop]
                best = totals.argmin(axis=1)
                lowest = totals[numbers, best]
                better = lowest <= least[breaks, rows]
                np.copyto(least[breaks, rows], lowest, where=better)
                np.copyto(first[breaks, rows], ends.start + best, where=better)

    # Each block needs those to its right, hence one thread; the map gives the progress bar.
    list(map_threads(extend, _start_blocks(n_obs, min_length, max_breaks), 1, "Dating breaks"))
    return [Partition(_trace(first, b), float(least[b, 0])) for b in range(max_breaks + 1)]


def sequential_partitions(cost: SegmentCost, min_length: int, max_breaks: int) -> list[Partition]:
    """Partitions with 0, 1, … breaks: each adds to the last the split that saves the most."""
    partitions = [Partition((), float(cost(_only(0), _only(cost.n_obs))[0, 0]))]
    while len(partitions) <= max_breaks:
        last = partitions[-1]
        splits = []
        for start, end in pairwise([0, *last.positions, cost.n_obs]):
            if end - start >= 2 * min_length:
                positions, savings = split_savings(cost, start, end, min_length)
                splits.append((float(savings.max()), int(positions[savings.argmax()])))
        if not splits:
            break
        saving, position = max(splits)
        partitions.append(Partition(tuple(sorted([*last.positions, position])), last.cost - saving))
    return partitions


def split_savings(cost: SegmentCost, start: int, end: int, min_length: int) -> tuple[Ints, Floats]:
    """Every admissible split of the rows ``start:end``, and how much it lowers their cost."""
    splits = range(start + min_length, end - min_length + 1)
    whole = cost(_only(start), _only(end))[0, 0]
    parts = cost(_only(start), splits)[0] + cost(splits, _only(end))[:, 0]
    return np.arange(splits.start, splits.stop), whole - parts


def _only(position: int) -> range:
    return range(position, position + 1)


def _start_blocks(n_obs: int, min_length: int, max_breaks: int) -> list[range]:
    """From right to left, the starts of segments that another segment follows."""
    if max_breaks == 0:
        return []
    inner = range(min_length, n_obs - 2 * min_length + 1) if max_breaks > 1 else range(0)
    return [*_pieces_from_right(inner, _TILE_STARTS), _only(0)]


def _pieces_from_right(positions: range, size: int) -> list[range]:
    return [positions[at : at + size] for at in reversed(range(0, len(positions), size))]


def _trace(first: Ints, n_breaks: int) -> tuple[int, ...]:
    positions = [0]
    for remaining in range(n_breaks, 0, -1):
        positions.append(int(first[remaining, positions[-1]]))
    return tuple(positions[1:])
