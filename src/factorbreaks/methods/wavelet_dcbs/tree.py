"""Stage 2 of Barigozzi, Cho and Fryzlewicz (2018): grow a tree of splits, then prune it (D.3.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from factorbreaks._core.arrays import Floats, Ints
from factorbreaks._core.parallel import map_threads
from factorbreaks.inference import resampling
from factorbreaks.methods.wavelet_dcbs.parts import Part
from factorbreaks.methods.wavelet_dcbs.scan import Scales, Segment, WaveletScan, lag
from factorbreaks.search.binary_segmentation import Node, binary_segmentation


@dataclass(frozen=True, kw_only=True)
class WaveletSplit:
    """The test of one segment. Threshold and p-value are NaN where only a decision was asked."""

    start: int
    end: int
    depth: int
    scales: Scales
    position: int
    statistic: float
    significant: bool
    threshold: float = np.nan
    p_value: float = np.nan
    marginal: bool = False


@dataclass(frozen=True, kw_only=True)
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
        return resampling.tolerated_draws(self.draws, self.level, plain=True)

    def is_searchable(self, start: int, end: int, scales: Scales) -> bool:
        """D.3.1: a segment is split only if it has more than 4·d_T rows of coefficients."""
        return end - max(start, lag(scales)) > 4 * self.min_spacing

    def searched(self, split: WaveletSplit) -> tuple[int, int]:
        """The first and the last position that were candidates in the split's segment."""
        first_row = max(split.start, lag(split.scales))
        return first_row + self.min_spacing + 1, split.end - self.min_spacing

    def stops_short(self, split: WaveletSplit) -> bool:
        """Whether only `max_depth` keeps a side of this split from being searched."""
        sides = pairwise([split.start, split.position, split.end])
        return split.depth == self.max_depth and any(
            self.is_searchable(start, end, split.scales) for start, end in sides
        )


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


def contenders(
    part: Part, candidates: Sequence[int], search: TreeSettings
) -> dict[int, list[WaveletSplit]]:
    """What `segment` finds for the largest candidate, and for those with more breaks than that.

    No other can be k*, and most show it within a few draws. The search must not be sequential.
    """
    found = segment(part, [most := max(candidates)], search)
    others = {k: [(0, search.n_obs)] for k in candidates if k != most}
    needed = len(positions(found[most])) + 1
    return found | _grow_and_prune(part, others, search.scales, search, False, needed)


def segment(
    part: Part, candidates: Sequence[int], search: TreeSettings, thresholds: bool = False
) -> dict[int, list[WaveletSplit]]:
    """Every test made for each candidate number of factors, level by level.

    The decisions are the same with or without `thresholds`, but without them a test stops once
    it is decided, and a draw is only compared with the observed statistic.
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
        self.lasted = np.zeros(len(nodes), dtype=np.int64)
        """For a node that has failed, the draws that it took."""
        start, end = self.segments.T
        self.within = (start[:, None] >= start) & (end[:, None] <= end)
        np.fill_diagonal(self.within, False)
        self._prune()

    def record(self, draw: int, nodes: Ints, statistics: Floats) -> None:
        self.resampled[draw, nodes] = statistics
        above = statistics > self.observed[nodes]
        if above.any():
            self.lasted[nodes[~self.failed[nodes]]] = draw + 1
            self.exceeded[nodes] += above
            self._prune()

    def _prune(self) -> None:
        self.failed = (self.exceeded > self.search.tolerated) | (self.observed <= 0)
        self.reached = ~(self.within & self.failed).any(axis=1)
        # This only ever shrinks, so a node that ends up in it has missed no draw, on any thread.
        self.wanted = np.flatnonzero(self.reached & (self.thresholds | ~self.failed))

    def is_decided(self, draws_left: int) -> bool:
        """Whether no node could still fail, even if all the draws that are left exceeded it."""
        room = self.search.tolerated - draws_left
        if self.thresholds or room < 0:
            return False
        return bool((self.exceeded[self.wanted] <= room).all())

    def splits(self, scales: Scales) -> list[WaveletSplit]:
        return [self._split(index, scales) for index in np.flatnonzero(self.reached).tolist()]

    def _split(self, index: int, scales: Scales) -> WaveletSplit:
        node, search = self.nodes[index], self.search
        split = WaveletSplit(
            start=node.start,
            end=node.end,
            depth=node.depth,
            scales=scales,
            position=node.decision.position,
            statistic=node.decision.statistic,
            significant=not self.failed[index],
        )
        if self.thresholds:
            test = resampling.judge(
                self.resampled[:, index], split.statistic, search.level, plain=True
            )
            p_value = test.p_value if split.statistic > 0 else 1.0
            return replace(split, threshold=test.threshold, p_value=p_value, marginal=test.marginal)
        if split.significant or split.statistic <= 0:
            return split
        # The test stopped as it failed, so its p-value is known only from the draws until then.
        share = (search.tolerated + 1) / self.lasted[index]
        return replace(split, marginal=resampling.near_level(share, search.draws, search.level))


def _grow(scan: WaveletScan, root: Segment, search: TreeSettings) -> list[Node[_Candidate]]:
    """Split without testing, as long as a segment is long enough."""
    origin, trim = root[0], search.min_spacing

    def best_split(start: int, end: int) -> _Candidate | None:
        start, end = origin + start, origin + end
        if not search.is_searchable(start, end, scan.scales):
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
    needed: int = 0,
) -> dict[int, list[WaveletSplit]]:
    """A tree is given up, and left out, once it cannot have the `needed` number of breaks."""
    if not roots:
        return {}
    trees = {
        k: _Tree(
            [node for root in roots[k] for node in _grow(scan, root, search)], search, thresholds
        )
        for k, scan in zip(roots, part.scans(list(roots), scales), strict=True)
    }

    def resample(draw: int) -> list[tuple[_Tree, Ints, Floats]]:
        wanted = {
            k: nodes for k, tree in trees.items() if len(nodes := tree.wanted) >= max(needed, 1)
        }
        if not wanted:
            return []
        outcomes = []
        for k, scan in zip(wanted, part.scans(list(wanted), scales, draw), strict=True):
            tree, nodes = trees[k], wanted[k]
            maxima, _ = scan.maxima(
                tree.segments, search.min_spacing, tree.floors, only=nodes, rivals=False
            )
            outcomes.append((tree, nodes, maxima[:, 0]))
        return outcomes

    task = f"{part.name} part: {'thresholds' if thresholds else 'screening'}"
    for draw, outcomes in enumerate(
        map_threads(resample, range(search.draws), search.threads, task)
    ):
        for tree, nodes, statistics in outcomes:
            tree.record(draw, nodes, statistics)
        if all(tree.is_decided(search.draws - draw - 1) for tree in trees.values()):
            break
    return {k: tree.splits(scales) for k, tree in trees.items() if len(tree.wanted) >= needed}
