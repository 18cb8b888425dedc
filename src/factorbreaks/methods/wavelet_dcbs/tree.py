"""Stage 2 of Barigozzi, Cho and Fryzlewicz (2018): grow a tree of splits, then prune it (D.3.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.parallel import map_threads
from factorbreaks.methods.wavelet_dcbs.parts import Part
from factorbreaks.methods.wavelet_dcbs.scan import Scales, Segment, WaveletScan, lag
from factorbreaks.search.binary_segmentation import Node, binary_segmentation


@dataclass(frozen=True)
class TreeSettings:
    """How a part with `n_obs` observations is segmented."""

    n_obs: int
    n_scales: int
    min_spacing: int
    max_depth: int
    level: float
    draws: int
    sequential: bool = False
    threads: int | None = 1

    @property
    def scales(self) -> Scales:
        return tuple(range(1, self.n_scales + 1))

    @property
    def tolerated(self) -> int:
        """How many draws may exceed a statistic that is above their (1 − level) quantile."""
        return int(self.level * self.draws + 1e-9)


@dataclass(frozen=True)
class WaveletSplit:
    """The test of one segment. Threshold and p-value are NaN where only a decision was asked."""

    start: int
    end: int
    depth: int
    scales: Scales
    position: int
    statistic: float
    significant: bool
    threshold: float
    p_value: float


def default_scales(n_obs: int) -> int:
    """J = ⌊log₂ log₂ T⌋."""
    return int(np.log2(np.log2(n_obs)))


def default_depth(n_obs: int) -> int:
    """log₂(T)/2 to the nearest integer: rounding down would exclude a break of Table 2."""
    return round(float(np.log2(n_obs)) / 2)


def positions(splits: Sequence[WaveletSplit]) -> list[int]:
    """The breaks, in order of time."""
    return sorted(split.position for split in splits if split.significant)


def screened(found: Mapping[int, Sequence[WaveletSplit]]) -> int:
    """k* of section 4.3: the largest of the candidates with the most breaks."""
    return max(found, key=lambda n_factors: (len(positions(found[n_factors])), n_factors))


def segment(
    part: Part, candidates: Sequence[int], search: TreeSettings, thresholds: bool = False
) -> dict[int, list[WaveletSplit]]:
    """Every test made for each candidate number of factors, level by level.

    The decisions are the same with or without `thresholds`, but without them a test stops once
    it cannot be significant, and a draw is only compared with the observed statistic.
    """
    if not search.sequential:
        whole = {n_factors: [(0, search.n_obs)] for n_factors in candidates}
        return _grow_and_prune(part, whole, search.scales, search, thresholds)
    found: dict[int, list[WaveletSplit]] = {n_factors: [] for n_factors in candidates}
    going = list(candidates)
    for scale in search.scales:  # Appendix D.2
        roots = {k: list(pairwise([0, *positions(found[k]), search.n_obs])) for k in going}
        added = _grow_and_prune(part, roots, (scale,), search, thresholds)
        for n_factors, splits in added.items():
            found[n_factors] += splits
        going = [n_factors for n_factors in going if scale == 1 or positions(added[n_factors])]
        if not going:
            break
    return found


class _Candidate(NamedTuple):
    position: int
    statistic: float
    significant: bool


class _Tree:
    """The untested splits of one panel, and the bootstrap statistics gathered for them."""

    def __init__(
        self, nodes: list[Node[_Candidate]], search: TreeSettings, thresholds: bool
    ) -> None:
        self.nodes, self.search, self.thresholds = nodes, search, thresholds
        self.segments = np.array([(node.start, node.end) for node in nodes]).reshape(-1, 2)
        self.observed = np.array([node.decision.statistic for node in nodes])
        self.floors = np.zeros(len(nodes)) if thresholds else self.observed
        self.resampled = np.zeros((search.draws, len(nodes)))
        self.exceeded = np.zeros(len(nodes), dtype=np.int64)
        start, end = self.segments.T
        self.within = (start[:, None] >= start) & (end[:, None] <= end)
        np.fill_diagonal(self.within, False)
        self._prune()

    def record(self, draw: int, nodes: Ints, statistics: Floats) -> None:
        self.resampled[draw, nodes] = statistics
        above = statistics > self.observed[nodes]
        if above.any():
            self.exceeded[nodes] += above
            self._prune()

    def _prune(self) -> None:
        self.failed = (self.exceeded > self.search.tolerated) | (self.observed <= 0)
        self.reached = ~(self.within & self.failed).any(axis=1)
        # This only ever shrinks, so a node that ends up in it has had every draw, on any thread.
        self.wanted = np.flatnonzero(self.reached & (self.thresholds | ~self.failed))

    def splits(self, scales: Scales) -> list[WaveletSplit]:
        threshold = p_value = np.full(len(self.nodes), np.nan)
        if self.thresholds:
            threshold = np.sort(self.resampled, axis=0)[-1 - self.search.tolerated]
            p_value = np.where(self.observed > 0, self.exceeded / self.search.draws, 1.0)
        return [
            WaveletSplit(
                node.start,
                node.end,
                node.depth,
                scales,
                node.decision.position,
                node.decision.statistic,
                not self.failed[i],
                float(threshold[i]),
                float(p_value[i]),
            )
            for i, node in enumerate(self.nodes)
            if self.reached[i]
        ]


def _grow(scan: WaveletScan, root: Segment, search: TreeSettings) -> list[Node[_Candidate]]:
    """Split without testing, as long as a segment has more than 4·d_T rows (D.3.1)."""
    origin, trim = root[0], search.min_spacing

    def best_split(start: int, end: int) -> _Candidate | None:
        start, end = origin + start, origin + end
        if end - max(start, lag(scan.scales)) <= 4 * trim:
            return None
        maxima, at = scan.maxima([(start, end)], trim)
        if maxima[0, 0] <= 0:
            return _Candidate((start + end) // 2 - origin, 0.0, False)
        return _Candidate(int(at[0, 0]) - origin, float(maxima[0, 0]), True)

    return [
        Node(
            origin + node.start,
            origin + node.end,
            node.depth,
            node.decision._replace(position=origin + node.decision.position),
        )
        for node in binary_segmentation(root[1] - origin, best_split, search.max_depth)
    ]


def _grow_and_prune(
    part: Part,
    roots: Mapping[int, Sequence[Segment]],
    scales: Scales,
    search: TreeSettings,
    thresholds: bool,
) -> dict[int, list[WaveletSplit]]:
    trees = {
        k: _Tree(
            [node for root in roots[k] for node in _grow(scan, root, search)], search, thresholds
        )
        for k, scan in zip(roots, part.scans(list(roots), scales), strict=True)
    }

    def resample(draw: int) -> list[tuple[_Tree, Ints, Floats]]:
        wanted = {k: nodes for k, tree in trees.items() if len(nodes := tree.wanted)}
        if not wanted:
            return []
        outcomes = []
        for k, scan in zip(wanted, part.scans(list(wanted), scales, draw), strict=True):
            tree, nodes = trees[k], wanted[k]
            maxima, _ = scan.maxima(tree.segments[nodes], search.min_spacing, tree.floors[nodes])
            outcomes.append((tree, nodes, maxima[:, 0]))
        return outcomes

    task = f"{part.name} part: {'thresholds' if thresholds else 'screening'}"
    for draw, outcomes in enumerate(
        map_threads(resample, range(search.draws), search.threads, task)
    ):
        for tree, nodes, statistics in outcomes:
            tree.record(draw, nodes, statistics)
    return {n_factors: tree.splits(scales) for n_factors, tree in trees.items()}
